import { COMMON_INPUTS, DRY_RUN, declare, RELEASE_INPUTS, RELEASE_OUTPUTS, RESULT } from '../declaration.ts';
import { flag, text } from '../inputs.ts';

export const declaration = declare({
  name: 'promote',
  summary: 'Certify a stored candidate, deliver those very bytes and make it a release; or burn it.',
  action: true,
  inputs: {
    ...RELEASE_INPUTS,
    certify: text(
      'command',
      "Runs on the stored artifacts, and stops the promotion by failing. Default: the config's `certify`.",
    ),
    deliver: text('command', "Runs on the stored artifacts once they are certified. Default: the config's `deliver`."),
    reject: { ...text('reason', 'Burn the version for this reason, in place of promoting it.'), neverEmpty: true },
    'floating-tags': flag(false, 'Move the tags vX and vX.Y to this version, forward only.'),
    ...DRY_RUN,
    ...COMMON_INPUTS,
  },
  outputs: { ...RELEASE_OUTPUTS, result: RESULT },
  examples: [
    ['--tag v1.2.0', 'release the candidate'],
    ['--tag v1.2.0 --certify ./smoke.sh', 'release it if the smoke test passes'],
    ["--tag v1.2.0 --reject 'fails on arm64'", 'burn the version'],
  ],
});
