import * as fc from 'fast-check';
import { createRemote, expect, FIGURE_3, plainProject, startGitHub, test } from '../support/fixture.ts';
import { MINOR, TRUNK, threeLines } from './scenes.ts';

const LINES = Object.keys(FIGURE_3);

test('the chain follows the numbers, and passes by branches that only look like lines', async ({ sandbox }) => {
  const order = ['1.9', '1.10', '1', '2.0', '2', '10'].map((number) => `releng/${number}`);
  const versions = ['1.9.0', '1.10.0', '1.11.0', '2.0.0', '2.1.0', '10.0.0', '11.0.0'];
  const lines = Object.fromEntries(
    [...order, 'master'].map((branch, index) => [branch, `${versions[index]}-SNAPSHOT`]),
  );
  const remote = createRemote(sandbox, { lines, project: plainProject });
  const stray = remote.commit('releng/1.9-old', { 'stray.txt': 'x\n' }, { from: 'releng/1.9' });
  remote.commit('releng/1.9', { 'fix.txt': 'fix\n' });
  const { outputs } = await remote.checkout('releng/1.9').action('merge-up').exits(0);
  expect(JSON.parse(outputs.merged)).toEqual([...order.slice(1), 'master']);
  expect([...order.slice(1), 'master'].map((branch) => remote.parents(branch)[1])).toEqual(order.map(remote.sha));
  expect(remote.sha('releng/1.9-old')).toBe(stray);
});

test('among 150 feature branches, none of 120 minor lines is skipped', async ({ sandbox }) => {
  const minors = Array.from({ length: 120 }, (_, minor) => [`releng/1.${minor}`, `1.${minor}.0-SNAPSHOT`]);
  const lines = { ...Object.fromEntries(minors), master: '2.0.0-SNAPSHOT' };
  const remote = createRemote(sandbox, { lines, project: plainProject });
  const input = Array.from({ length: 150 }, (_, index) => `create refs/heads/feature/${index} master\n`).join('');
  sandbox.gitBytes(remote.dir, ['update-ref', '--stdin'], { input });
  const github = await startGitHub(remote, { pageSize: 10 });
  const fix = remote.commit('releng/1.0', { 'fix.txt': 'fix\n' });
  const { outputs } = await remote.checkout('releng/1.0').action('merge-up').exits(0);
  expect(JSON.parse(outputs.merged)).toEqual(Object.keys(lines).slice(1));
  expect(remote.git('branch', '--contains', fix).split('\n')).toHaveLength(121);
  // Refs, commits, trees, the version files, the changed files, and the push.
  expect(github.named('git/advertise').filter(({ status }) => status === 200).length).toBeLessThanOrEqual(6);
});

test('a line that moves just before the push is merged again', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_3 });
  const github = await startGitHub(remote);
  const commits = [remote.commit(LINES[0], { 'fix.txt': 'fix\n' })];
  github.fault({ on: 'git/push', before: () => commits.push(remote.commit('releng/2', { 'feature.txt': 'new\n' })) });
  await remote.checkout(LINES[0]).action('merge-up').exits(0);
  expect(commits.map((commit) => remote.isAncestor(commit, 'master'))).toEqual([true, true]);
});

test('a line that is retired just before the push is not brought back', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_3 });
  const github = await startGitHub(remote);
  const fix = remote.commit(LINES[0], { 'fix.txt': 'fix\n' });
  github.fault({ on: 'git/fetch', nth: 2, after: () => remote.deleteBranch('releng/2.0') });
  await remote.checkout(LINES[0]).action('merge-up').exits(0);
  expect(remote.branches()).not.toContain('releng/2.0');
  expect(remote.isAncestor(fix, 'master')).toBe(true);
});

test('two runs at once, from different lines, both end well', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_3 });
  const github = await startGitHub(remote);
  const sources = ['releng/1.1', 'releng/2.0'];
  const fixes = sources.map((line, index) => remote.commit(line, { [`fix-${index}.txt`]: 'fix\n' }));
  const { promise: bothPushing, resolve } = Promise.withResolvers();
  const held = github.fault({ on: 'git/push', times: 2, before: () => (held.hits === 2 ? resolve(0) : bothPushing) });
  await Promise.all(
    sources.map((line) => remote.checkout(line)).map((checkout) => checkout.action('merge-up').exits(0)),
  );
  expect(fixes.map((fix) => remote.isAncestor(fix, 'master'))).toEqual([true, true]);
  expect(remote.versions()).toEqual(FIGURE_3);
});

test('random edits on random lines all arrive, or a conflict is reported and the lines above stay', async ({
  sandbox,
}) => {
  const rows = (version: string) => ({
    'package.json': `{\n"a": "",\n"version": "${version}",\n"b": "",\n"_": "",\n"c": "",\n"z": ""\n}\n`,
    'd.txt': '"d": "",\n',
  });
  const edit = fc.record({ line: fc.nat(LINES.length - 1), key: fc.constantFrom('a', 'b', 'c', 'd', 'new') });
  const seen = new Set();
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 5 }), async (edits) => {
    const remote = createRemote(sandbox, { lines: FIGURE_3, project: rows });
    const made = edits.map(({ line, key }, index) => {
      const path = key === 'new' ? `new-${index}.txt` : key === 'd' ? 'd.txt' : 'package.json';
      const mark = `<${index}>`;
      remote.commit(LINES[line], { [path]: key === 'new' ? mark : (text) => text.replace(`"${key}": "`, `$&${mark}`) });
      return { line, path, mark };
    });
    const before = LINES.map(remote.sha);
    const { code, outputs } = await remote.checkout(LINES[0]).action('merge-up');
    seen.add(code);

    // Two lines that edit one row must conflict, at the higher of the two; nothing else may.
    const clashes = edits.filter((a) => a.key !== 'new' && edits.some((b) => b.key === a.key && b.line < a.line));
    const stop = Math.min(LINES.length, ...clashes.map(({ line }) => line));
    expect([code, outputs.result === 'conflict']).toEqual(stop < LINES.length ? [3, true] : [0, false]);
    expect(LINES.slice(stop).map(remote.sha)).toEqual(before.slice(stop));
    expect(remote.versions()).toEqual(FIGURE_3);
    for (const [index, branch] of LINES.slice(0, stop).entries()) {
      const marks = (await sandbox.run('git', ['grep', '-ohE', '<[0-9]>|<<<<<<<', branch], { cwd: remote.dir })).stdout
        .split('\n')
        .filter(Boolean);
      expect(marks.sort()).toEqual(made.filter(({ line }) => line <= index).map(({ mark }) => mark));
    }
  });
  await fc.assert(property, { seed: 20_261_220, numRuns: 12 });
  expect(seen).toEqual(new Set([0, 3]));
});

test('a commit that is not pushed gets a warning, and is not merged', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  const clone = remote.clone(MINOR);
  clone.write({ 'local.txt': '' });
  clone.git('add', '.');
  clone.git('commit', '-m', 'Local');
  expect((await clone.cli('merge-up').exits(0)).stderr).toContain(`${MINOR} has commits that are not pushed`);
  expect(remote.files(TRUNK)).not.toContain('local.txt');
});
