import { runAction } from '@releng/action';

await runAction('publish-from-tag');
