import { SCENARIOS } from './sweep/scenarios.ts';
import { sweep, writes } from './sweep/sweep.ts';

// A full checkout saves the fetches. test/toolchains/faults-sweep.test.ts starts from a shallow one, and strikes those too.
sweep(
  SCENARIOS.map((scenario) => ({ ...scenario, depth: 0 })),
  { 'a refusal': writes, 'a lost answer': writes, 'a kill': writes },
);
