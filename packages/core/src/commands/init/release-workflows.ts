import { type Parts, passOn } from './parts.ts';
import { quote } from './quote.ts';

const publish = ({ tags, checkOutAndSetUp, action }: Parts) =>
  `# Builds a version from its tag and stores the candidate, as a draft release.
name: Publish a candidate

on:
  push:
    tags: ${tags}
  # create-version starts it this way. If this file is broken at a tag, run it on a line and name the tag.
  workflow_dispatch:
    inputs:
      tag:
        description: The version's tag, unless the run is on it
        type: string

permissions: {}

# A group for each tag: a waiting run is replaced only by one for the same version.
concurrency:
  group: releng-publish-\${{ inputs.tag || github.ref_name }}

jobs:
  publish:
    runs-on: ubuntu-latest
    permissions:
      contents: write # stores the draft release
      issues: write # closes the version's milestone
    steps:
${checkOutAndSetUp}
${action('publish-from-tag', passOn('tag'))}
`;

const promote = ({ exampleTag, checkOutAndSetUp, action }: Parts) =>
  `# Makes a certified candidate a release, which cannot be undone; or burns it.
name: Promote a candidate

on:
  workflow_dispatch:
    inputs:
      tag:
        description: ${quote(`The version's tag, such as ${exampleTag}`)}
        type: string
        required: true
      reject:
        description: To burn the version instead, the reason
        type: string

permissions: {}

# A group for each tag: a waiting run is replaced only by a later decision on the same version.
concurrency:
  group: releng-promote-\${{ inputs.tag }}

jobs:
  promote:
    runs-on: ubuntu-latest
    environment: release # give it required reviewers, and the secrets that delivery needs
    permissions:
      contents: write # reads the draft release and makes it public
      # id-token: write # for a registry's trusted publishing
    steps:
${checkOutAndSetUp}
${action('promote', passOn('tag', 'reject'))}
`;

const snapshot = ({ linesAndTrunk, checkOutAndSetUp, action }: Parts) =>
  `# The place to publish snapshots from. It publishes nothing until the last step holds your command.
name: Snapshot

on:
  # The default token's pushes, such as merges up, start no workflow: run it by hand then, or use an App's token.
  push:
    branches: ${linesAndTrunk}
  workflow_dispatch:

permissions: {}

# Only a line's newest snapshot matters.
concurrency:
  group: releng-snapshot-\${{ github.ref }}

jobs:
  snapshot:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
${checkOutAndSetUp}
${action('guard-no-publish-from-feature', [], 'id: guard')}
      - name: Replace this step with your publishing command
        if: steps.guard.outputs.kind == 'snapshot'
        env:
          VERSION: \${{ steps.guard.outputs.version }}
          CHANNEL: \${{ steps.guard.outputs.channel }}
        run: echo "::notice::Nothing was published. $VERSION may go to $CHANNEL once releng-snapshot.yml has a command."
`;

export const releaseWorkflows = (parts: Parts) => ({
  publish: publish(parts),
  promote: promote(parts),
  snapshot: snapshot(parts),
});
