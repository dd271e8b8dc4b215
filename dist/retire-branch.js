import { runAction } from './index.js';

await runAction('retire-branch');
