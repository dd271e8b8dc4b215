import {
  createRemote,
  type GitHub,
  plainProject,
  type Remote,
  type Sandbox,
  startGitHub,
} from '../../support/index.ts';
import type { Inputs } from '../../support/runner.ts';
import { addCandidate, BUILD, hosted, LINE } from '../scenes.ts';

export interface Scenario {
  name: string;
  command: string;
  /** What is checked out. */
  on: string;
  /** Of the checkout, which is shallow by default. */
  depth?: number;
  inputs?: Inputs;
  env?: Record<string, string>;
  /** The writing calls of an undisturbed run, in order. */
  writes: string[];
  /** Each push is for a line of its own, and is made even if the one before was refused. */
  independentPushes?: boolean;
  prepare(sandbox: Sandbox): Promise<{ remote: Remote; github: GitHub }>;
}

const [PUSH, UPLOAD, UPDATE] = ['git/push', 'repos/upload-release-asset', 'repos/update-release'];
const WORKFLOW = { '.github/workflows/publish.yml': 'on: workflow_dispatch\njobs: {}\n' };

async function withCandidate(sandbox: Sandbox) {
  const scene = await hosted(sandbox, {}, { immutableReleases: true });
  addCandidate(scene.github);
  return scene;
}

/** A merged pull request with a label, whose fix conflicts with `conflicting`, if that line is given. */
async function withLabelledFix(sandbox: Sandbox, config: string, conflicting?: string) {
  const { remote, github } = await hosted(sandbox, { config });
  if (conflicting) remote.commit(conflicting, { 'late.txt': 'fixed otherwise\n' });
  remote.commit('topic', { 'late.txt': 'fixed\n' }, { from: 'master' });
  github.openPull({ head: 'topic', base: 'master', labels: [`backport ${LINE}`] });
  github.mergePull(1, 'squash');
  remote.deleteBranch('topic');
  return { remote, github };
}

export const SCENARIOS: Scenario[] = [
  {
    name: 'cut-branch',
    command: 'cut-branch',
    on: 'master',
    inputs: { to: 'minor' },
    writes: [PUSH, PUSH],
    prepare: hosted,
  },
  {
    name: 'create-version with a dispatch and a merge up',
    command: 'create-version',
    on: LINE,
    inputs: { build: 'none', 'publish-workflow': 'publish.yml' },
    writes: [PUSH, 'actions/create-workflow-dispatch', PUSH],
    prepare: (sandbox) => hosted(sandbox, { files: WORKFLOW }),
  },
  { name: 'merge-up', command: 'merge-up', on: LINE, writes: [PUSH], prepare: hosted },
  {
    name: 'merge-up into a conflict',
    command: 'merge-up',
    on: LINE,
    writes: [PUSH, PUSH, 'pulls/create'],
    async prepare(sandbox) {
      const scene = await hosted(sandbox);
      scene.remote.commit('master', { 'fix.txt': 'fixed otherwise\n' });
      return scene;
    },
  },
  {
    name: 'publish-from-tag',
    command: 'publish-from-tag',
    on: 'v1.0.0',
    inputs: { publish: 'echo publish >> "$OUTSIDE"' },
    writes: ['repos/create-release', UPLOAD, UPLOAD, UPDATE, 'issues/update-milestone'],
    async prepare(sandbox) {
      const scene = await hosted(sandbox, { config: BUILD });
      scene.github.addMilestone('1.0.0');
      return scene;
    },
  },
  {
    name: 'promote with floating tags',
    command: 'promote',
    on: 'v1.0.0',
    inputs: { deliver: 'echo deliver >> "$OUTSIDE"', 'floating-tags': true },
    writes: [UPDATE, UPDATE, PUSH],
    prepare: withCandidate,
  },
  {
    name: 'reject',
    command: 'promote',
    on: 'v1.0.0',
    inputs: { reject: 'It loses data' },
    writes: [UPDATE],
    prepare: withCandidate,
  },
  {
    name: 'retire-branch',
    command: 'retire-branch',
    on: 'master',
    inputs: { branch: 'releng/1' },
    writes: [PUSH],
    prepare: hosted,
  },
];

/** The rarer ways through the same commands. */
export const VARIANTS: Scenario[] = [
  {
    name: 'backport to each line, one of which conflicts',
    command: 'backport',
    on: 'master',
    inputs: { 'pull-request': 1 },
    writes: [PUSH, 'pulls/create', PUSH, 'issues/create-comment'],
    independentPushes: true,
    prepare: (sandbox) => withLabelledFix(sandbox, 'fixes: backport\n', 'releng/1'),
  },
  {
    name: 'backport with a merge up',
    command: 'backport',
    on: 'master',
    inputs: { 'pull-request': 1 },
    writes: [PUSH, PUSH, 'issues/create-comment'],
    prepare: (sandbox) => withLabelledFix(sandbox, 'fixes: merge-up\n'),
  },
  {
    name: 'a first pre-release, with its cuts',
    command: 'create-version',
    on: 'master',
    inputs: { build: 'none', cut: true, prerelease: 'rc' },
    writes: [PUSH, PUSH],
    async prepare(sandbox) {
      const remote = createRemote(sandbox, { project: plainProject });
      return { remote, github: await startGitHub(remote) };
    },
  },
  {
    name: 'merge-up by a pull request that merges itself',
    command: 'merge-up',
    on: LINE,
    inputs: { via: 'pull-request' },
    writes: [PUSH, 'pulls/create', 'graphql'],
    async prepare(sandbox) {
      const scene = await hosted(sandbox, {}, { allowAutoMerge: true });
      scene.github.protect('releng/1', 'required_status_checks');
      return scene;
    },
  },
  {
    name: 'reject with no candidate',
    command: 'promote',
    on: 'v1.0.0',
    inputs: { reject: 'It does not build' },
    writes: ['repos/create-release'],
    prepare: hosted,
  },
];
