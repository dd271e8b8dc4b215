import { runAction } from '@releng/action';

await runAction('guard-no-publish-from-feature');
