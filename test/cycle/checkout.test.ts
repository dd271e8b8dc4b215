import { readdirSync } from 'node:fs';
import { expect, startGitHub, test } from '../support/fixture.ts';
import { LINE, withFix } from './waiting-fix.ts';

const BUILD = 'build: cp VERSION "widget-$RELENG_VERSION.txt"\nartifacts: [widget-*.txt]\n';

const COMMANDS = [
  { command: 'cut-branch', on: 'releng/1' },
  { command: 'create-version', on: LINE },
  { command: 'merge-up', on: LINE },
  { command: 'publish-from-tag', on: 'v1.0.0' },
];

test.for(['v5', 'v6'])('the token input beats a credential left in the style of %s', async (style, { sandbox }) => {
  const remote = withFix(sandbox);
  const github = await startGitHub(remote);
  const checkout = remote.checkout(LINE, { credential: { token: github.tokens.reader, style } });
  const token = github.addToken({}, 'made-up/token+with@odd:characters');
  const { config } = checkout.state();

  const run = await checkout.action('create-version', { token }).exits(0);

  expect(remote.tags()).toContain('v1.0.1');
  expect(new Set(github.requests.map((request) => request.token))).toEqual(new Set([token]));
  expect(checkout.state().config).toBe(config);
  const shown = run.log + run.summary + JSON.stringify(run.outputs);
  for (const form of [token, encodeURIComponent(token), btoa(`x-access-token:${token}`)]) {
    expect(shown).not.toContain(form);
  }
});

test('a token that may only read is refused, though the checkout could push', async ({ sandbox }) => {
  const remote = withFix(sandbox);
  const github = await startGitHub(remote);
  const refs = remote.refs();
  const checkout = remote.checkout(LINE, { credential: { token: github.tokens.admin } });
  const run = await checkout.action('create-version', { token: github.tokens.reader }).exits(1);
  expect(run.errors.join()).toContain('contents: write');
  expect(remote.refs()).toEqual(refs);
});

test("the CLI takes its token from the environment, or leaves git to the user's credentials", async ({ sandbox }) => {
  const remote = withFix(sandbox);
  const github = await startGitHub(remote);
  const { app, reader, maintainer } = github.tokens;
  await remote.clone(LINE).cli('merge-up').exits(0);
  await remote
    .clone('master')
    .cli('cut-branch', { token: app, env: { GH_TOKEN: reader } })
    .exits(0);
  expect(github.named('git/push').map((request) => request.token)).toEqual([maintainer, app]);
});

test.for(COMMANDS)('$command leaves the checkout alone, and nothing behind', async ({ command, on }, { sandbox }) => {
  const remote = withFix(sandbox, { config: BUILD });
  await startGitHub(remote);
  const checkout = remote.checkout(on);
  checkout.write({ 'README.md': 'edited\n', 'staged.txt': 'staged\n', 'untracked.txt': 'untracked\n' });
  checkout.git('add', 'staged.txt');
  const before = checkout.state();

  expect((await checkout.action(command).exits(0)).outputs.result).toBe('done');

  expect(checkout.state()).toEqual(before);
  expect(remote.git('log', '--all', '--format=%H', '--', 'staged.txt', 'untracked.txt')).toBe('');
  expect(readdirSync(sandbox.tmp)).toEqual([]);
  expect(readdirSync(checkout.temp).filter((name) => !name.startsWith('step-'))).toEqual([]);
});

test.for(COMMANDS)('a dry run of $command writes nothing', async ({ command, on }, { sandbox }) => {
  const remote = withFix(sandbox, { config: BUILD });
  const github = await startGitHub(remote);
  const refs = remote.refs();

  const { outputs } = await remote.checkout(on).action(command, { 'dry-run': true }).exits(0);
  expect(outputs.result).toBe('planned');
  expect(remote.refs()).toEqual(refs);
  expect(github.requests.filter(({ method, name }) => method !== 'GET' && name !== 'git/fetch')).toEqual([]);

  const real = await remote.checkout(on).action(command).exits(0);
  const plan = ({ branch, version, tag, created, merged }) => ({ branch, version, tag, created, merged });
  expect(plan(outputs)).toEqual(plan(real.outputs));
});
