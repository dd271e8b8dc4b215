import { runAction } from '@releng/action';

await runAction('cut-branch');
