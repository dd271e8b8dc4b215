import { SCENARIOS } from './sweep/scenarios.ts';
import { sweep, writes } from './sweep/sweep.ts';

// test/toolchains/faults-sweep.test.ts strikes the reading calls too.
sweep(SCENARIOS, { 'a refusal': writes, 'a lost answer': writes, 'a kill': writes });
