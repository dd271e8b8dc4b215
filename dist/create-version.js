import { runAction } from './index.js';

await runAction('create-version');
