import { runAction } from '@releng/action';

await runAction('check');
