import { expect, startGitHub, test } from '../support/fixture.ts';
import { conflictOnGitHub, follow, HEAD, MAJOR, MINOR, mergeUp, replace, TRUNK, threeLines } from './scenes.ts';

const RESOLVED = { 'index.js': 'exports.answer = 45;\n' };

test('away from GitHub, the printed commands obey the rules and keep the version', async ({ sandbox }) => {
  const config = "merge:\n  keep-target: ['ci/**']\n  union: [NEWS.md]\n";
  const remote = threeLines(sandbox, { config, files: { 'ci/deploy.sh': 'target\n', 'NEWS.md': '' } });
  const news = "it's \\n fixed\tin 100% of cafés\r\n";
  remote.commit(MAJOR, { 'index.js': 'exports.answer = 44;\n', 'NEWS.md': 'feature\r\n' });
  remote.commit(MINOR, {
    'index.js': 'exports.answer = 43;\n',
    'ci/deploy.sh': 'lower\n',
    'ci/[new].sh': 'lower\n',
    'NEWS.md': news,
    'package.json': replace('A widget', 'A fixed widget'),
  });
  const { summary } = await mergeUp(remote).exits(3);

  const { unmerged, finish } = await follow(remote.clone(), summary.replace(/\n# resolve.*\n/, '\n```\n```sh\n'));
  expect(unmerged).toEqual(['index.js']);
  await finish(RESOLVED);
  expect(remote.changed(MAJOR)).toEqual(['NEWS.md', 'index.js', 'package.json']);
  expect(remote.read(MAJOR, 'NEWS.md')).toBe(`feature\r\n${news}`);
  expect(JSON.parse(remote.read(MAJOR, 'package.json'))).toMatchObject({
    version: '1.1.0-SNAPSHOT',
    description: 'A fixed widget',
  });
  expect(remote.message(MAJOR)).toContain('keep-target: ci/deploy.sh');
});

test('the commands printed for a backport obey the rules, and keep each commit with its origin', async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox, {
    config: 'merge:\n  keep-target: [deploy.sh]\n',
    files: { 'deploy.sh': 'old\n' },
  });
  remote.commit(MINOR, { 'index.js': 'exports.answer = 44;\n' });
  const first = remote.commit(MAJOR, { 'new.js': 'new\n' });
  remote.commit(MAJOR, { 'feature.js': 'feature\n' });
  const second = remote.commit(MAJOR, { 'index.js': 'exports.answer = 43;\n', 'deploy.sh': 'new\n' });
  const { summary } = await remote
    .checkout(MAJOR)
    .action('backport', { commit: `${first},${second}`, to: MINOR })
    .exits(3);

  await (await follow(remote.clone(), summary.replace(/\n# resolve.*\n/, '\n```\n```sh\n'))).finish(RESOLVED);
  expect([remote.changed(`${MINOR}^`), remote.changed(MINOR)]).toEqual([['new.js'], ['index.js']]);
  expect(remote.message(`${MINOR}^`)).toContain(`(cherry picked from commit ${first})`);
  expect(remote.message(MINOR)).toContain(`(cherry picked from commit ${second})`);
});

test("the head of a conflict holds the target's copy of each kept file", async ({ sandbox }) => {
  const options = { config: 'merge:\n  keep-target: [deploy.sh]\n', files: { 'deploy.sh': 'target\n' } };
  const { remote } = await conflictOnGitHub(sandbox, options);
  remote.commit(MINOR, { 'deploy.sh': 'lower\n' });
  await mergeUp(remote).exits(0);
  expect(remote.read(HEAD, 'deploy.sh')).toBe('target\n');
});

test('after a pull request was closed, the next one starts afresh, and says where the old work is', async ({
  sandbox,
}) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  await mergeUp(remote).exits(0);
  await (await follow(remote.clone(), github.pulls()[0].body)).finish({ 'index.js': 'wrong\n' });
  const wrong = remote.sha(HEAD);
  github.pulls()[0].state = 'closed';

  await mergeUp(remote).exits(0);
  await mergeUp(remote).exits(0);
  const [, fresh] = github.pulls();
  expect(remote.isAncestor(wrong, HEAD)).toBe(false);
  expect(fresh.body).toContain('git fetch origin pull/1/head');
  expect(remote.sha('refs/pull/1/head')).toBe(wrong);
  expect((await follow(remote.clone(), fresh.body)).unmerged).toEqual(['index.js']);
});

test('when the target changes a resolved line again, the commands raise that conflict alone', async ({ sandbox }) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  remote.commit(MINOR, { 'other.txt': 'lower\n' });
  remote.commit(MAJOR, { 'other.txt': 'target\n' });
  await mergeUp(remote).exits(0);
  await (await follow(remote.clone(), github.pulls()[0].body)).finish({ ...RESOLVED, 'other.txt': 'both\n' });
  const resolved = remote.sha(HEAD);
  remote.commit(MAJOR, { 'index.js': 'exports.answer = 46;\n' });

  await mergeUp(remote).exits(0);
  const clone = remote.clone();
  const { unmerged, finish } = await follow(clone, github.pulls()[0].body);
  expect(unmerged).toEqual(['index.js']);
  expect(clone.read('index.js')).toMatch(/46;\n=======\n.*45;/);
  await finish({ 'index.js': 'exports.answer = 47;\n' });
  github.mergePull(1);
  await mergeUp(remote).exits(0);
  expect(remote.isAncestor(resolved, TRUNK)).toBe(true);
  expect(remote.read(TRUNK, 'index.js') + remote.read(TRUNK, 'other.txt')).toBe('exports.answer = 47;\nboth\n');
});

test('a fix that lands below while a person is resolving joins their work', async ({ sandbox }) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  await mergeUp(remote).exits(0);
  const { finish } = await follow(remote.clone(), github.pulls()[0].body);
  const later = remote.commit(MINOR, { 'later.txt': 'later\n' });
  await mergeUp(remote).exits(0);

  await finish(RESOLVED);
  github.mergePull(1);
  expect(remote.isAncestor(later, MAJOR)).toBe(true);
  expect(remote.read(MAJOR, 'index.js') + remote.read(MAJOR, 'later.txt')).toBe(`${RESOLVED['index.js']}later\n`);
  expect(remote.version(MAJOR)).toBe('1.1.0-SNAPSHOT');
});

test('with auto-merge, the summary says what to do when the token cannot start the next run', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  const github = await startGitHub(remote, { allowAutoMerge: true });
  github.protect('**', 'required_status_checks');
  remote.commit(MINOR, { 'fix.txt': 'fix\n' });
  const byDefault = await mergeUp(remote, { via: 'pull-request' }).exits(0);
  expect(byDefault.summary).toContain(`start no workflow. Once it is merged, run merge-up from ${MINOR} yourself`);

  github.mergePull(1);
  const byApp = await mergeUp(remote, { via: 'pull-request', token: github.tokens.app }).exits(0);
  expect(byApp.summary).toContain('The next merge-up carries on');
});

test('resume carries up what waits above a hop that needs a person', async ({ sandbox }) => {
  const { remote } = await conflictOnGitHub(sandbox);
  const { outputs } = await remote.checkout(TRUNK).action('resume').exits(0);
  expect(outputs).toMatchObject({ result: 'pull-request', merged: '["master"]' });
  expect(remote.read(TRUNK, 'index.js')).toBe('exports.answer = 44;\n');
});

test.for([
  ['fixes: backport\n', 'fixes are copied down'],
  ["branches:\n  supported: '>=1.1'\n", `${MINOR} has ended`],
])('with the config %j, merge-up does nothing and says why', async ([config, reason], { sandbox }) => {
  const remote = threeLines(sandbox, { config });
  remote.commit(MINOR, { 'fix.txt': 'fix\n' });
  const refs = remote.refs();
  const { outputs, summary } = await mergeUp(remote).exits(0);
  expect([outputs.result, remote.refs()]).toEqual(['skipped', refs]);
  expect(summary).toContain(reason);
});

test("via defaults to the config's, and another project's pull request into the trunk is left alone", async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox, { config: 'via: pull-request\n' });
  await startGitHub(remote);
  const foreign = 'merge-up/web-1-into-master';
  remote.branch(foreign, MAJOR);
  await mergeUp(remote).exits(0);
  expect(remote.branches()).toContain(foreign);
  remote.commit(MINOR, { 'fix.txt': 'fix\n' });
  expect((await mergeUp(remote).exits(0)).outputs.result).toBe('pull-request');
});

test("the commands finish a backport whose conflict is resolved to the line's own copy", async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  const github = await startGitHub(remote);
  remote.commit(MINOR, { 'index.js': 'fixed in its own way\n' });
  const fix = remote.commit(TRUNK, { 'index.js': 'fixed\n' });
  await remote.checkout().action('backport', { commit: fix, to: MINOR }).exits(0);
  const [pull] = github.pulls();
  const { finish } = await follow(remote.clone(), pull.body);
  await finish({ 'index.js': 'fixed in its own way\n' });
  expect(remote.message(pull.head)).toContain(`cherry picked from commit ${fix}`);
});

test('away from GitHub too, the commands finish a backport that is resolved to no change', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  remote.commit(MINOR, { 'index.js': 'fixed in its own way\n' });
  const fix = remote.commit(MAJOR, { 'index.js': 'fixed\n' });
  const { summary } = await remote.checkout(MAJOR).action('backport', { commit: fix, to: MINOR }).exits(3);
  const { finish } = await follow(remote.clone(), summary.replace(/\n# resolve.*\n/, '\n```\n```sh\n'));
  await finish({ 'index.js': 'fixed in its own way\n' });
  expect(remote.message(MINOR)).toContain(`cherry picked from commit ${fix}`);
});
