import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRemote, expect, FIGURE_2, plainProject, type Sandbox, startGitHub, test } from '../support/fixture.ts';

const LOWEST = 'releng/1.0';

function project(modules: number) {
  return (version: string) => ({
    'package.json': JSON.stringify({ name: 'root', version, workspaces: ['packages/*'] }),
    ...Object.fromEntries(
      Array.from({ length: modules }, (_, index) => [
        `packages/${index}/package.json`,
        JSON.stringify({ name: `m${index}`, version }),
      ]),
    ),
  });
}

/** Every line has changed the file that the fix changes, so each hop has lines to merge. */
function withFix(sandbox: Sandbox, lineCount: number, modules = 2) {
  const minors = Array.from({ length: lineCount - 1 }, (_, minor) => [`releng/1.${minor}`, `1.${minor}.1-SNAPSHOT`]);
  const files = (version: string) => ({
    ...project(modules)(version),
    'code.txt': `top\n\n\n\n${version.slice(0, 3)}\n`,
  });
  const remote = createRemote(sandbox, {
    lines: { ...Object.fromEntries(minors), master: '2.0.0-SNAPSHOT' },
    project: files,
  });
  return { remote, fix: () => remote.commit(LOWEST, { 'code.txt': (text) => text.replace('top', 'fixed') }) };
}

/** Each call to the remote starts with one advertisement. */
const callsTo = (github) => github.named('git/advertise').length;

test.for([
  ['merge-up', 4],
  ['create-version --build none', 7],
])('from a full clone, %s calls the remote at most %i times', async ([command, most], { sandbox }) => {
  const { remote, fix } = withFix(sandbox, 8);
  const github = await startGitHub(remote);
  fix();
  const clone = remote.clone(LOWEST);
  remote.commit('master', { 'news.txt': 'since the clone\n' });
  await clone.cli(command).exits(0);
  expect(remote.read('master', 'code.txt')).toContain('fixed');
  expect(callsTo(github)).toBeLessThanOrEqual(most);
  expect(github.requests.filter(({ name }) => !name.startsWith('git/'))).toEqual([]);
});

test('from a shallow checkout, the calls do not grow with the lines, and nothing needless is fetched', async ({
  sandbox,
}) => {
  const calls = [];
  for (const lineCount of [3, 9]) {
    const { remote, fix } = withFix(sandbox, lineCount);
    const github = await startGitHub(remote);
    const large = () => Buffer.from(crypto.getRandomValues(new Uint8Array(60_000)));
    remote.commit('master', { 'old.bin': large(), 'new.bin': large() });
    remote.commit('master', { 'old.bin': null });
    remote.commit('feature/large', { 'feature.bin': large() }, { from: 'master' });
    fix();
    await remote.checkout(LOWEST).action('create-version', { build: 'none' }).exits(0);
    expect(remote.read('master', 'code.txt')).toContain('fixed');
    expect(github.requests.reduce((sum, { sent }) => sum + sent, 0)).toBeLessThan(50_000);
    calls.push(callsTo(github));
  }
  expect(calls[1]).toBeLessThanOrEqual(calls[0]);
});

test('the guard on a line fetches nothing', async ({ sandbox }) => {
  const { remote } = withFix(sandbox, 3);
  const github = await startGitHub(remote);
  await remote.checkout(LOWEST).action('guard-no-publish-from-feature').exits(0);
  expect(callsTo(github)).toBe(1);
});

test("with a config, the guard fetches the top line's tip in one call, to learn which lines have ended", async ({
  sandbox,
}) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2, project: plainProject, config: 'build: none\n' });
  remote.commit('master', { 'feature.txt': 'new\n' });
  const github = await startGitHub(remote);
  await remote.checkout('releng/1.0').action('guard-no-publish-from-feature').exits(0);
  expect(callsTo(github)).toBe(2);
});

async function startsOfGit(sandbox: Sandbox, clone, command: string) {
  const trace = join(sandbox.folder(), 'trace');
  await clone.cli(command, { env: { GIT_TRACE2_EVENT: trace } }).exits(0);
  // What git starts in turn has a slash in its session id.
  const starts = [...readFileSync(trace, 'utf8').matchAll(/"event":"start","sid":"[^"/]+"/g)].length;
  expect(starts).toBeGreaterThan(0);
  return starts;
}

test('git starts as often for 200 modules as for 2', async ({ sandbox }) => {
  const starts = [];
  for (const modules of [2, 200]) {
    const { remote, fix } = withFix(sandbox, 3, modules);
    fix();
    starts.push(await startsOfGit(sandbox, remote.clone(LOWEST), 'create-version --build none'));
    expect(JSON.parse(remote.read('v1.0.1', `packages/${modules - 1}/package.json`)).version).toBe('1.0.1');
  }
  expect(starts[1]).toBe(starts[0]);
});

test('the commands that read the history start git as often for 300 tags as for 3', async ({ sandbox }) => {
  const commands = ['status', 'check', 'init --dry-run', 'create-version --build none --dry-run'];
  const starts = [];
  for (const tags of [3, 300]) {
    const { remote, fix } = withFix(sandbox, 3);
    const commit = remote.sha('v1.0.0');
    const old = Array.from({ length: tags }, (_, minor) => `create refs/tags/v0.${minor}.0 ${commit}\n`);
    execFileSync('git', ['update-ref', '--stdin'], { cwd: remote.dir, env: sandbox.env, input: old.join('') });
    fix();
    const clone = remote.clone(LOWEST);
    const counts = [];
    for (const command of commands) counts.push(await startsOfGit(sandbox, clone, command));
    starts.push(counts);
  }
  expect(starts[1]).toEqual(starts[0]);
});

test('200 modules written at once reach the trial build and the remote, from a shallow checkout', async ({
  sandbox,
}) => {
  const { remote, fix } = withFix(sandbox, 3, 200);
  await startGitHub(remote);
  fix();
  const build = `test "$(grep -l '"1.0.1"' packages/*/package.json | wc -l)" -eq 200`;
  await remote.checkout(LOWEST).action('create-version', { build }).exits(0);
  const versionAt = (ref: string) => JSON.parse(remote.read(ref, 'packages/199/package.json')).version;
  expect(['v1.0.1', LOWEST, 'master'].map(versionAt)).toEqual(['1.0.1', '1.0.2-SNAPSHOT', '2.0.0-SNAPSHOT']);
  expect(remote.read('master', 'code.txt')).toContain('fixed');
});
