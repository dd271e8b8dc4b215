import { runAction } from './index.js';

await runAction('guard-no-publish-from-feature');
