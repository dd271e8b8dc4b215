import { COMMON_INPUTS, DRY_RUN, declare, RELEASE_INPUTS, RELEASE_OUTPUTS, RESULT } from '../declaration.ts';
import { flag, list, text } from '../inputs.ts';

export const declaration = declare({
  name: 'publish-from-tag',
  summary: 'Build a version from its tag, in a fresh checkout, and store the artifacts as its candidate.',
  action: true,
  inputs: {
    ...RELEASE_INPUTS,
    build: text('command', "The build, or `none`. Default: the config's `build`, else the build system's usual one."),
    artifacts: list(
      'pattern',
      "The files to store, a pattern a line. Default: the config's `artifacts`, else what the usual build packages.",
    ),
    publish: text(
      'command',
      "Runs once the candidate is stored, to stage it elsewhere. Default: the config's `publish`.",
    ),
    'allowed-signers': text(
      'file|text',
      'Require a tag signed by one of these: an SSH allowed-signers list or armoured GPG public keys, as text or a file.',
    ),
    promote: flag(false, 'Go on to promote the candidate at once.'),
    ...DRY_RUN,
    ...COMMON_INPUTS,
  },
  outputs: {
    ...RELEASE_OUTPUTS,
    artifacts: 'The names of the stored artifacts, as a list.',
    checksums: 'The text of SHA256SUMS.',
    result: RESULT,
  },
  examples: [
    ['--tag v1.2.0', 'store the candidate as a draft GitHub release'],
    ['--tag v1.2.0 --release-dir ../store', 'store it in a folder'],
    ['--tag v1.2.0 --promote', 'store it and release it'],
  ],
});
