import { SCENARIOS, VARIANTS } from '../faults/sweep/scenarios.ts';
import { sweep, writes } from '../faults/sweep/sweep.ts';

const always = () => true;

sweep(SCENARIOS, { 'a refusal': always, 'a lost answer': always, 'a kill': always, 'a passing error': writes });
sweep(VARIANTS, { 'a refusal': writes, 'a lost answer': writes, 'a kill': writes, 'a passing error': writes });
