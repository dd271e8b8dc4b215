import { runAction } from '@releng/action';

await runAction('status');
