import { COMMON_INPUTS, declare } from '../declaration.ts';
import { choice } from '../inputs.ts';

export const declaration = declare({
  name: 'guard-no-publish-from-feature',
  alias: 'guard',
  summary: "Allow publishing from a line's snapshot or a proper version tag, and from nothing else.",
  action: true,
  inputs: {
    'on-refusal': choice(['fail', 'skip'], 'Whether a refusal fails the step, or only sets `allowed` to false.'),
    ...COMMON_INPUTS,
  },
  outputs: {
    allowed: 'Whether this commit may be published.',
    kind: '`snapshot`, `version` or `refused`.',
    reason: 'Why, in a sentence.',
    version: 'The version; empty when refused.',
    channel:
      '`snapshot`, `snapshot-X` or `snapshot-X.Y` for a line, or `snapshot-at-COMMIT` in a re-run that the line has passed; `latest`, `release-X.Y` or `next` for a tag.',
  },
  examples: [
    ['&& mvn -B deploy', 'publish only from a line or a version tag'],
    ['--on-refusal skip --json', 'ask without failing'],
  ],
});
