import { expect, type Sandbox, startGitHub, test } from '../support/fixture.ts';
import { conflictOnGitHub, HEAD, MAJOR, MINOR, mergeUp, replace, TRUNK, threeLines } from './scenes.ts';

const RESOLVED = { 'index.js': 'exports.answer = 45;\n' };

function stage(clone, files) {
  clone.write(files);
  clone.git('add', '--', ...Object.keys(files));
}

/** Away from GitHub, index.js conflicts, and the lower line has also changed a kept file and the line beside the version. */
function conflictElsewhere(sandbox: Sandbox) {
  const remote = threeLines(sandbox, {
    config: 'merge:\n  keep-target: [deploy.sh]\n',
    files: { 'deploy.sh': 'target\n' },
  });
  remote.commit(MAJOR, { 'index.js': 'exports.answer = 44;\n' });
  remote.commit(MINOR, {
    'index.js': 'exports.answer = 43;\n',
    'deploy.sh': 'lower\n',
    'package.json': replace('A widget', 'A fixed widget'),
  });
  return remote;
}

test('resolve leaves only the real conflict, refuses each unfinished state, and pushes the merge to the line', async ({
  sandbox,
}) => {
  const remote = conflictElsewhere(sandbox);
  const parents = [MAJOR, MINOR].map(remote.sha);
  const clone = remote.clone();
  const before = clone.state();
  expect(JSON.parse((await clone.cli('resolve --dry-run --json').exits(0)).stdout).result).toBe('planned');
  expect(clone.state()).toEqual(before);

  const started = await clone.cli('resolve --json').exits(0);
  expect(JSON.parse(started.stdout)).toEqual({ conflicts: ['index.js'], result: 'conflict' });
  expect(clone.git('status', '--porcelain')).toBe('UU index.js\nM  package.json');
  const refusal = async (args = 'resolve --continue') => (await clone.cli(args).exits(1)).stderr;
  expect(await refusal('resolve')).toContain('is being resolved in this checkout already');
  expect(await refusal()).toContain('index.js: This file still conflicts.');
  clone.git('add', 'index.js');
  expect(await refusal()).toContain('index.js:1: "<<<<<<<" is a conflict marker.');
  stage(clone, { ...RESOLVED, 'package.json': remote.read(MINOR, 'package.json') });
  expect(await refusal()).toContain(`The version is 1.0.1-SNAPSHOT, but ${MAJOR} has to stay at 1.1.0-SNAPSHOT.`);
  await clone.cli('version --set 1.1.0-SNAPSHOT').exits(0);
  expect(await refusal()).toContain('package.json: This file has changes that are not staged.');
  clone.git('add', '--all');

  expect((await clone.cli('resolve --continue').exits(0)).stdout).toContain(`releng merge-up --from ${MAJOR}`);
  expect(clone.state()).toEqual(before);
  expect(remote.parents(MAJOR)).toEqual(parents);
  expect(remote.changed(MAJOR)).toEqual(['index.js', 'package.json']);
  expect(remote.message(MAJOR)).toContain('keep-target: deploy.sh');
  expect((await clone.cli('resolve').exits(0)).stdout).toContain('No conflict waits');
});

test("resolve does not start on uncommitted work, and --abort puts the checkout back with the person's own files", async ({
  sandbox,
}) => {
  const remote = conflictElsewhere(sandbox);
  remote.commit(MINOR, { '.github/releng.yml': 'build: lower\n' });
  remote.commit(MAJOR, { '.github/releng.yml': 'build: target\n' });
  const clone = remote.clone();
  clone.write({ 'index.js': 'mine\n', 'notes.txt': 'mine\n' });
  expect((await clone.cli('resolve').exits(1)).stderr).toContain('uncommitted changes in index.js');
  expect((await clone.cli('resolve --abort').exits(1)).stderr).toContain('Nothing is being resolved');
  clone.git('restore', 'index.js');
  const [before, refs] = [clone.state(), remote.refs()];

  await clone.cli('resolve').exits(0);
  clone.git('add', '--all');
  await clone.cli('resolve --abort').exits(0);
  expect([clone.state(), clone.read('notes.txt')]).toEqual([before, 'mine\n']);

  // What git has thrown away must not go up as a merge that keeps nothing.
  await clone.cli('resolve').exits(0);
  clone.git('merge', '--abort');
  expect((await clone.cli('resolve --continue').exits(1)).stderr).toContain('no longer holds');
  await clone.cli('resolve --abort').exits(0);
  expect([clone.state(), remote.refs()]).toEqual([before, refs]);
});

test('when the line moves meanwhile, its new conflict is the next round, and the resolution is kept', async ({
  sandbox,
}) => {
  const remote = conflictElsewhere(sandbox);
  const clone = remote.clone();
  await clone.cli(`resolve --from ${MINOR}`).exits(0);
  stage(clone, { ...RESOLVED, 'mine.txt': 'mine\n' });
  remote.commit(MAJOR, { 'index.js': 'exports.answer = 46;\n' });
  expect((await clone.cli('resolve --continue').exits(0)).stdout).toContain('has moved meanwhile');
  expect(clone.read('index.js')).toMatch(/46;\n=======\n.*45;/);

  stage(clone, { 'index.js': 'exports.answer = 47;\n' });
  const moved = remote.commit(MAJOR, { 'feature.txt': 'new\n' });
  await clone.cli('resolve --continue').exits(0);
  expect(remote.parents(MAJOR)).toEqual([moved, remote.sha(MINOR)]);
  expect(remote.changed(MAJOR)).toEqual(['index.js', 'mine.txt', 'package.json']);
});

test("the pull request offers resolve first, which works in a shallow checkout and keeps a colleague's commit", async ({
  sandbox,
}) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  await mergeUp(remote).exits(0);
  const [, command] = /```shell\nreleng (.*)\n```[\s\S]*<details>[\s\S]*git cherry-pick/.exec(github.pulls()[0].body);
  const checkout = remote.checkout(TRUNK, { credential: { token: github.tokens.actions } });
  const options = { env: { RELENG_TOKEN: github.tokens.maintainer } };
  await checkout.cli(command, options).exits(0);
  stage(checkout, RESOLVED);
  const colleague = remote.commit(HEAD, { 'colleague.txt': 'theirs\n' });
  expect((await checkout.cli('resolve --continue', options).exits(0)).stdout).toContain(
    `Pushed the resolution to ${HEAD}`,
  );
  expect((await checkout.cli('resolve', options).exits(0)).stdout).toContain('is resolved already');

  // The target changes the resolved line, so the next round starts from the head.
  remote.commit(MAJOR, { 'index.js': 'exports.answer = 46;\n' });
  await checkout.cli(command, options).exits(0);
  expect(checkout.read('index.js')).toMatch(/46;\n=======\n.*45;/);
  stage(checkout, { 'index.js': 'exports.answer = 47;\n' });
  await checkout.cli('resolve --continue', options).exits(0);
  github.mergePull(1);
  await mergeUp(remote).exits(0);
  expect(remote.isAncestor(colleague, TRUNK)).toBe(true);
  expect(remote.read(TRUNK, 'index.js') + remote.read(TRUNK, 'colleague.txt')).toBe('exports.answer = 47;\ntheirs\n');
});

test.for(['its pull request', 'the line'])(
  'a backport is resolved too, and goes to %s',
  async (destination, { sandbox }) => {
    const remote = threeLines(sandbox, { config: 'fixes: backport\n' });
    const github = destination === 'the line' ? undefined : await startGitHub(remote);
    remote.commit(MAJOR, { 'index.js': 'exports.answer = 44;\n' });
    const fix = remote.commit(
      TRUNK,
      { 'index.js': 'exports.answer = 43;\n', 'package.json': replace('A widget', 'Fixed') },
      { message: 'Fix it' },
    );
    const { summary } = await remote
      .checkout(TRUNK)
      .action('backport', { commit: fix, to: MAJOR })
      .exits(github ? 0 : 3);
    const [, command] = /releng (resolve [^`\n]*)/.exec(github ? github.pulls()[0].body : summary);

    const clone = remote.clone();
    await clone.cli(command).exits(0);
    expect(clone.git('status', '--porcelain')).toBe('UU index.js\nM  package.json');
    stage(clone, RESOLVED);
    await clone.cli('resolve --continue').exits(0);
    github?.mergePull(1, 'rebase');
    expect(remote.message(MAJOR)).toMatch(new RegExp(`^Fix it\n\n\\(cherry picked from commit ${fix}\\)`));
    expect(remote.changed(MAJOR)).toEqual(['index.js', 'package.json']);
    expect(remote.version(MAJOR)).toBe('1.1.0-SNAPSHOT');
  },
);

test('a backport is resolved as it was offered, although its line has made a version since', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  const github = await startGitHub(remote);
  remote.commit(MINOR, { 'index.js': 'exports.answer = 44;\n' });
  const fix = remote.commit(MAJOR, { 'index.js': 'exports.answer = 43;\n' });
  await remote.checkout().action('backport', { commit: fix, to: MINOR }).exits(0);
  await remote.checkout(MINOR).action('create-version', { build: 'none', 'merge-up': false }).exits(0);

  const [clone, asPerson] = [remote.clone(), { token: github.tokens.app }];
  await clone.cli(['resolve', '--from', github.pulls()[0].head], asPerson).exits(0);
  stage(clone, RESOLVED);
  await clone.cli('resolve --continue', asPerson).exits(0);
  github.mergePull(1, 'squash');
  expect([remote.version(MINOR), remote.read(MINOR, 'index.js')]).toEqual(['1.0.2-SNAPSHOT', RESOLVED['index.js']]);
});
