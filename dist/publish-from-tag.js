import { runAction } from './index.js';

await runAction('publish-from-tag');
