import { COMMON_INPUTS, DRY_RUN, declare, RESULT } from '../declaration.ts';
import { flag, required } from '../inputs.ts';

export const declaration = declare({
  name: 'retire-branch',
  summary: 'End support for a line by deleting its branch, once nothing would be lost. Its tags stay.',
  action: true,
  inputs: {
    branch: required('branch', 'The line to retire.'),
    'allow-unreleased-changes': flag(false, 'Retire it although it has changes that are in none of its versions.'),
    ...DRY_RUN,
    ...COMMON_INPUTS,
  },
  outputs: { sha: "The line's last commit; empty when it was gone already.", result: RESULT },
  examples: [
    ['--branch releng/1.0', 'end support for 1.0.x'],
    ['--branch releng/1 --dry-run', 'see whether releng/1 can go'],
  ],
});
