import { runAction } from '@releng/action';

await runAction('create-version');
