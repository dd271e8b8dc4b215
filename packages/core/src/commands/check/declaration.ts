import { COMMON_INPUTS, declare, FINDING_OUTPUTS } from '../declaration.ts';
import { flag, text } from '../inputs.ts';

export const declaration = declare({
  name: 'check',
  summary: 'Check that the version files agree, hold a snapshot and fit the line that the work is aimed at.',
  action: true,
  inputs: {
    base: text(
      'branch',
      "The line that the work is aimed at. Default: the pull request's base, else the line that the work grew from.",
    ),
    dependencies: flag(false, 'Also look for unreleased dependencies, as create-version will.'),
    ...COMMON_INPUTS,
  },
  outputs: FINDING_OUTPUTS,
  examples: [
    ['', 'check the files as they are on disk'],
    ['--base releng/1.4 --dependencies', 'see whether this branch could become a 1.4.x version'],
  ],
});
