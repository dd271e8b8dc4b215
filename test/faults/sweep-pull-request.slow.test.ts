import { createRemote, plainProject, startGitHub } from '../support/index.ts';
import type { Scenario } from './sweep/scenarios.ts';
import { sweep, writes } from './sweep/sweep.ts';

const PUSH = 'git/push';
const FILES = { '.github/workflows/publish.yml': 'on: workflow_dispatch\njobs: {}\n' };

async function protectedTrunk(sandbox) {
  const config = 'via: pull-request\nbuild: none\n';
  const remote = createRemote(sandbox, { project: plainProject, files: FILES, config });
  const github = await startGitHub(remote);
  github.protect('master', 'pull_request');
  return { remote, github };
}

async function squashedRequest(sandbox, command: string, inputs) {
  const { remote, github } = await protectedTrunk(sandbox);
  await remote.checkout().action(command, inputs).exits(0);
  github.mergePull(1, 'squash');
  // The sweep strikes the calls of its own run alone.
  github.requests.length = 0;
  return { remote, github };
}

const SCENARIOS: Scenario[] = [
  {
    name: 'cut-branch through a pull request',
    command: 'cut-branch',
    on: 'master',
    writes: [PUSH, 'pulls/create'],
    prepare: protectedTrunk,
  },
  {
    name: 'create-version through a pull request',
    command: 'create-version',
    on: 'master',
    inputs: { cut: true },
    writes: [PUSH, 'pulls/create'],
    prepare: protectedTrunk,
  },
  {
    name: 'cut-branch after its pull request is merged',
    command: 'cut-branch',
    on: 'master',
    inputs: { 'merge-up': false },
    // Only a job that is run again can be told from a request for the next cut.
    env: { GITHUB_RUN_ATTEMPT: '2' },
    writes: ['pulls/update', PUSH, PUSH],
    prepare: (sandbox) => squashedRequest(sandbox, 'cut-branch', {}),
  },
  {
    name: 'resume after that pull request is squashed',
    command: 'resume',
    on: 'master',
    inputs: { 'publish-workflow': 'publish.yml' },
    writes: [PUSH, 'actions/create-workflow-dispatch', PUSH],
    prepare: (sandbox) => squashedRequest(sandbox, 'create-version', { cut: true }),
  },
];

sweep(
  SCENARIOS.map((scenario) => ({ ...scenario, depth: 0 })),
  { 'a refusal': writes, 'a lost answer': writes, 'a kill': writes },
);
