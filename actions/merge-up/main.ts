import { runAction } from '@releng/action';

await runAction('merge-up');
