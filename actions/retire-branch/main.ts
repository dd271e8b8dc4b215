import { runAction } from '@releng/action';

await runAction('retire-branch');
