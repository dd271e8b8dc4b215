import { runAction } from './index.js';

await runAction('cut-branch');
