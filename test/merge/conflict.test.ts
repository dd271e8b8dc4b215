import { expect, startGitHub, test } from '../support/fixture.ts';
import { conflictOnGitHub, follow, HEAD, MAJOR, MINOR, mergeUp, replace, TRUNK, threeLines } from './scenes.ts';

const LINES = [TRUNK, MAJOR, MINOR];
const RESOLVED = { 'index.js': 'exports.answer = 45;\n' };

test("following the pull request's commands leaves only the real conflict, and the next run carries on", async ({
  sandbox,
}) => {
  const config = "merge:\n  union: [NEWS.md]\n  higher-version-wins: ['*.toml']\n";
  const libs = (a: string, last: string) => `a = ${a}\n\n\n\n\n\n\n\n${last}\n`;
  const { remote, github } = await conflictOnGitHub(sandbox, {
    config,
    files: { 'NEWS.md': '', 'libs.toml': libs('1.0', 'old') },
  });
  remote.commit(MINOR, { 'NEWS.md': 'fix\n', 'libs.toml': libs('1.1', 'lower') });
  remote.commit(MAJOR, { 'NEWS.md': 'feature\n', 'libs.toml': libs('2.0', 'target') });
  const [lower, target, trunk] = [MINOR, MAJOR, TRUNK].map(remote.sha);

  const { outputs } = await mergeUp(remote).exits(0);
  const [pull] = github.pulls();
  expect(outputs).toMatchObject({ result: 'pull-request', merged: '[]', conflicts: '["index.js","libs.toml"]' });
  expect(outputs['pull-request']).toContain(`/pull/${pull.number}`);
  expect(pull).toMatchObject({ head: HEAD, base: MAJOR });
  for (const words of ['Fix the answer', 'index.js', 'merge commit', 'web editor', 'union: NEWS.md'])
    expect(pull.body).toContain(words);
  expect(remote.version(HEAD)).toBe('1.1.0-SNAPSHOT');
  expect([MAJOR, TRUNK].map(remote.sha)).toEqual([target, trunk]);

  const clone = remote.clone();
  const { unmerged, finish } = await follow(clone, pull.body);
  expect(unmerged).toEqual(['index.js', 'libs.toml']);
  expect(clone.read('libs.toml')).toMatch(/^a = 2\.0\n+<<<<<<< .*\ntarget\n=======\nlower\n>>>>>>> .*\n$/);
  await finish({ ...RESOLVED, 'libs.toml': libs('2.0', 'both') });
  expect(remote.parents(HEAD)[1]).toBe(target);
  expect(remote.message(HEAD)).toContain('union: NEWS.md');
  github.mergePull(pull.number);

  expect((await mergeUp(remote).exits(0)).outputs).toMatchObject({ result: 'done', merged: '["master"]' });
  expect(remote.branches()).toEqual(LINES);
  expect(remote.isAncestor(lower, TRUNK)).toBe(true);
  expect(JSON.parse(remote.read(TRUNK, 'package.json'))).toMatchObject({
    version: '2.0.0-SNAPSHOT',
    description: 'A fixed widget',
  });
  expect(remote.read(TRUNK, 'NEWS.md') + remote.read(TRUNK, 'index.js')).toBe(`feature\nfix\n${RESOLVED['index.js']}`);
  expect(remote.git('log', '--format=%B', TRUNK)).not.toContain('throwaway');
});

test('the commands also bring back a deleted file, a binary and a file that both sides added', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files: { 'gone.txt': 'old\n', 'logo.png': Buffer.of(0, 1) } });
  const github = await startGitHub(remote);
  remote.commit(MINOR, { 'gone.txt': 'fixed\n', 'logo.png': Buffer.of(0, 2), "it's né$w.txt": 'a\n' });
  remote.commit(MAJOR, { 'gone.txt': null, 'logo.png': Buffer.of(0, 3), "it's né$w.txt": 'b\n' });
  await mergeUp(remote).exits(0);
  expect((await follow(remote.clone(), github.pulls()[0].body)).unmerged).toEqual([
    'gone.txt',
    "it's né$w.txt",
    'logo.png',
  ]);
});

test('hops below a conflict land, a repeated run changes nothing, and a later fix updates the one pull request', async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox);
  const github = await startGitHub(remote);
  remote.commit(TRUNK, { 'index.js': 'trunk\n' });
  remote.commit(MINOR, { 'index.js': 'fix\n' });
  expect((await mergeUp(remote).exits(0)).outputs).toMatchObject({ result: 'pull-request', merged: '["releng/1"]' });
  const refs = remote.refs();
  await mergeUp(remote).exits(0);
  expect(remote.refs()).toEqual(refs);
  expect(github.named('pulls/update')).toEqual([]);

  const later = remote.commit(MINOR, { 'later.txt': 'later\n' }, { message: 'A later fix' });
  await mergeUp(remote).exits(0);
  const [pull, ...others] = github.pulls();
  expect(others).toEqual([]);
  expect(pull.body).toContain('A later fix');
  expect(remote.isAncestor(later, pull.head)).toBe(true);
});

test("a person's commit on the head is never overwritten, and the commands keep it", async ({ sandbox }) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  await mergeUp(remote).exits(0);
  const theirs = remote.commit(HEAD, { 'mine.txt': 'half done\n' });
  remote.commit(MINOR, { 'later.txt': 'later\n' });
  await mergeUp(remote).exits(0);
  expect(remote.sha(HEAD)).toBe(theirs);
  const [pull] = github.pulls();
  expect(pull.body).toContain('has later commits');

  await (await follow(remote.clone(), pull.body)).finish(RESOLVED);
  github.mergePull(pull.number);
  await mergeUp(remote).exits(0);
  expect(remote.files(TRUNK)).toEqual(expect.arrayContaining(['mine.txt', 'later.txt']));
});

test('a head that a person amended is theirs too', async ({ sandbox }) => {
  const { remote } = await conflictOnGitHub(sandbox);
  await mergeUp(remote).exits(0);
  const amended = remote.commit('draft', RESOLVED, { from: MINOR, message: remote.message(HEAD) });
  remote.branch(HEAD, amended);
  remote.commit(MINOR, { 'later.txt': 'later\n' });
  await mergeUp(remote).exits(0);
  expect(remote.sha(HEAD)).toBe(amended);
});

test.for([
  ['kept', false],
  ['deleted', true],
])(
  'after a squash, with the head %s, ancestry is restored up to exactly what the pull request held',
  async ([, deleteBranchOnMerge], { sandbox }) => {
    const { remote, github } = await conflictOnGitHub(sandbox, {}, { deleteBranchOnMerge });
    const held = remote.sha(MINOR);
    await mergeUp(remote).exits(0);
    const [pull] = github.pulls();
    await (await follow(remote.clone(), pull.body)).finish(RESOLVED);
    const later = remote.commit(MINOR, { 'later.txt': 'later\n' });
    github.mergePull(pull.number, 'squash');
    const squashed = remote.sha(MAJOR);

    const { outputs, summary } = await mergeUp(remote).exits(0);
    expect(outputs.result).toBe('done');
    expect(summary).toContain('squashed');
    const [restored, second] = remote.parents(MAJOR);
    expect(second).toBe(later);
    expect(remote.parents(restored)).toEqual([squashed, held]);
    expect(remote.message(restored)).toContain(held);
    expect(remote.changed(restored)).toEqual([]);
    expect(remote.read(TRUNK, 'index.js') + remote.read(TRUNK, 'later.txt')).toBe(`${RESOLVED['index.js']}later\n`);
    expect(remote.branches()).toEqual(LINES);
  },
);

test('a conflict that a person removed by other means closes the pull request', async ({ sandbox }) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  await mergeUp(remote).exits(0);
  remote.commit(MAJOR, { 'index.js': replace('44', '43') });
  expect((await mergeUp(remote).exits(0)).outputs.result).toBe('done');
  expect(remote.branches()).toEqual(LINES);
  expect(github.pulls().map(({ state }) => state)).toEqual(['closed']);
});

test("the body stays within GitHub's limit, with its commands", async ({ sandbox }) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  const many = (text: string) =>
    Object.fromEntries(Array.from({ length: 600 }, (_, index) => [`${'long-name-'.repeat(12)}${index}`, text]));
  remote.commit(MINOR, many('a\n'));
  remote.commit(MAJOR, many('b\n'));
  await mergeUp(remote).exits(0);
  const [{ body }] = github.pulls();
  expect(body.length).toBeLessThan(65_536);
  expect(body).toMatch(/and \d+ more[\s\S]*git cherry-pick/);
});

test('on-conflict: fail pushes no branch, and its commands resolve the conflict', async ({ sandbox }) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  const { outputs, summary } = await mergeUp(remote, { 'on-conflict': 'fail' }).exits(3);
  expect(outputs).toMatchObject({ result: 'conflict', conflicts: '["index.js"]' });
  expect([remote.branches(), github.pulls()]).toEqual([LINES, []]);

  const manifest = remote.read(MAJOR, 'package.json').replace('A widget', 'A fixed widget');
  const { finish } = await follow(remote.clone(), summary.replace(/\n# resolve.*\n/, '\n```\n```sh\n'));
  await finish({ ...RESOLVED, 'package.json': manifest });
  expect((await mergeUp(remote).exits(0)).outputs.merged).toBe('["master"]');
});

test('a dry run tells of the conflict and changes nothing', async ({ sandbox }) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  const refs = remote.refs();
  expect((await mergeUp(remote, { 'dry-run': true }).exits(0)).outputs).toMatchObject({
    result: 'planned',
    conflicts: '["index.js"]',
  });
  expect([remote.refs(), github.pulls()]).toEqual([refs, []]);
});
