import { APP_TOKEN, type Parts, passOn } from './parts.ts';

const PUSHES = ['contents', 'pull-requests', 'workflows'];

const NO_GROUP = `# No concurrency group, which would cancel a waiting run: the push is atomic, so of two runs on one line
# the slower one changes nothing and says so.`;

const DRY_RUN = `      dry-run:
        description: Only check, and show the plan
        type: boolean`;

const cutBranch = ({ checkOut, appToken, action }: Parts) => `# Run it on the line to cut from.
name: Cut a line

on:
  workflow_dispatch:
    inputs:
      to:
        description: One tier down, or all the way to a minor line
        type: choice
        options: [next, minor]
        default: next
${DRY_RUN}

permissions: {}

${NO_GROUP}
jobs:
  cut-branch:
    runs-on: ubuntu-latest
    permissions:
      contents: write # pushes the lines
      pull-requests: write # carries a merge that cannot be pushed
    steps:
${checkOut}
${appToken(...PUSHES)}
${action('cut-branch', [...passOn('to', 'dry-run'), APP_TOKEN])}
`;

const createVersion = ({ checkOutAndSetUp, appToken, action }: Parts) => `# Run it on the line that makes the version.
name: Create a version

on:
  workflow_dispatch:
    inputs:
      cut:
        description: On the trunk or a major line, first cut down to a minor line
        type: boolean
      prerelease:
        description: A label such as rc, for the next X.Y.Z-rc.N
        type: string
      expect:
        description: Stop unless the line is working towards this X.Y.Z
        type: string
${DRY_RUN}

permissions: {}

${NO_GROUP}
jobs:
  create-version:
    runs-on: ubuntu-latest
    permissions:
      contents: write # pushes the line and the tag
      pull-requests: write # carries a merge that cannot be pushed
      actions: write # starts releng-publish.yml
    steps:
${checkOutAndSetUp}
${appToken(...PUSHES)}
${action('create-version', [
  ...passOn('cut', 'prerelease', 'expect', 'dry-run'),
  "# A tag that the default token pushes starts no workflow. With an App's token it does: delete this input.",
  'publish-workflow: releng-publish.yml',
  APP_TOKEN,
])}
`;

const mergeUp = ({ lines, checkOut, appToken, action }: Parts) => `# Carries each change on a line up to the trunk.
name: Merge up

on:
  push:
    branches: ${lines}
  workflow_dispatch:

permissions: {}

# A run merges the line's present tip, so it does the work of any waiting run that it replaces.
concurrency:
  group: releng-merge-up-\${{ github.ref }}

jobs:
  merge-up:
    runs-on: ubuntu-latest
    permissions:
      contents: write # pushes the merges
      pull-requests: write # carries a conflict
    steps:
${checkOut}
${appToken(...PUSHES)}
${action('merge-up', ['on-conflict: pull-request', APP_TOKEN])}
`;

/** A workflow that only reads. */
const reading = ({ checkOut, action }: Parts, name: string, head: string) => `${head}

permissions: {}

jobs:
  releng-${name}:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
${checkOut}
${action(name)}
`;

const CHECK = `# The version files must agree, hold a snapshot and fit the line that the pull request is aimed at.
name: Check the version

on:
  pull_request:
  merge_group:`;

const STATUS = `# Shows every line, and what waits on it, in the run's summary.
name: Show the lines

on:
  workflow_dispatch:`;

export const lineWorkflows = (parts: Parts) => ({
  'cut-branch': cutBranch(parts),
  'create-version': createVersion(parts),
  'merge-up': mergeUp(parts),
  check: reading(parts, 'check', CHECK),
  status: reading(parts, 'status', STATUS),
});
