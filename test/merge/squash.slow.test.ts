import { expect, type Sandbox, startGitHub, test } from '../support/fixture.ts';
import { conflictOnGitHub, follow, HEAD, MAJOR, MINOR, mergeUp, replace, TRUNK, threeLines } from './scenes.ts';

const CODE = 'one\ntwo\nthree\n';

/** A fix of code.txt has gone up in a pull request, which was squashed. */
async function squashedFix(sandbox: Sandbox, { method = 'squash', more = {} } = {}) {
  const remote = threeLines(sandbox, { files: { 'code.txt': CODE } });
  const github = await startGitHub(remote, { deleteBranchOnMerge: true });
  const fix = remote.commit(MINOR, { 'code.txt': replace('two', 'fixed'), ...more });
  await mergeUp(remote, { via: 'pull-request' }).exits(0);
  github.mergePull(1, method);
  return { remote, github, fix };
}

const createVersion = (remote, line = MAJOR) =>
  remote.checkout(line).action('create-version', { cut: true, build: 'none', 'dry-run': true });

test('a squash that was reverted in the target is merged again, and until then the fix counts as missing', async ({
  sandbox,
}) => {
  const { remote } = await squashedFix(sandbox);
  remote.commit(MAJOR, { 'code.txt': CODE }, { message: 'Revert the squash' });
  expect((await createVersion(remote).exits(1)).errors.join()).toContain('would lose a fix');

  const { summary } = await mergeUp(remote).exits(0);
  expect(summary).toContain('no longer stands');
  expect([MAJOR, TRUNK].map((line) => remote.read(line, 'code.txt'))).toEqual(Array(2).fill('one\nfixed\nthree\n'));
});

test('a revert below reaches the trunk, although the squashed pull request has left no branch behind', async ({
  sandbox,
}) => {
  const { remote } = await squashedFix(sandbox);
  remote.commit(MINOR, { 'code.txt': CODE }, { message: 'Revert the fix' });
  expect((await createVersion(remote).exits(1)).errors.join()).toContain('would lose a fix');

  await mergeUp(remote).exits(0);
  expect([MAJOR, TRUNK].map((line) => remote.read(line, 'code.txt'))).toEqual([CODE, CODE]);
});

test('a change that both lines reverted between two squashes does not come back', async ({ sandbox }) => {
  const { remote, github } = await squashedFix(sandbox);
  remote.commit(MAJOR, { 'code.txt': CODE });
  remote.commit(MINOR, { 'code.txt': CODE, 'second.txt': 'second\n' });
  await mergeUp(remote, { via: 'pull-request' }).exits(0);
  github.mergePull(2, 'squash');
  await mergeUp(remote).exits(0);
  expect([remote.read(TRUNK, 'code.txt'), remote.read(TRUNK, 'second.txt')]).toEqual([CODE, 'second\n']);
});

test('a revert beside a later edit is still a revert, also when another squash has followed', async ({ sandbox }) => {
  const { remote, github } = await squashedFix(sandbox);
  remote.commit(MINOR, { 'second.txt': 'second\n' });
  await mergeUp(remote, { via: 'pull-request' }).exits(0);
  github.mergePull(2, 'squash');
  remote.commit(MAJOR, { 'code.txt': 'one\ntwo\nfeature\n' });
  expect((await mergeUp(remote).exits(0)).outputs.conflicts).toBe('["code.txt"]');
});

test('a fix whose line was rewritten is not recorded as merged, also when another squash has followed', async ({
  sandbox,
}) => {
  const { remote, github, fix } = await squashedFix(sandbox);
  remote.commit(MINOR, { 'second.txt': 'second\n' });
  await mergeUp(remote, { via: 'pull-request' }).exits(0);
  github.mergePull(2, 'squash');
  remote.commit(MAJOR, { 'code.txt': replace('fixed', 'rewritten') });
  expect((await mergeUp(remote).exits(0)).outputs.conflicts).toBe('["code.txt"]');
  expect(remote.isAncestor(fix, MAJOR)).toBe(false);
});

test.for(['squash', 'merge'])(
  'a fix that goes up again by a %s does not bring back what a later squash had reverted',
  async (method, { sandbox }) => {
    const { remote, github } = await squashedFix(sandbox, { more: { 'second.txt': 'second\n' } });
    remote.commit(MINOR, { 'second.txt': null, 'third.txt': 'third\n' });
    await mergeUp(remote, { via: 'pull-request' }).exits(0);
    github.mergePull(2, 'squash');
    remote.commit(MAJOR, { 'code.txt': 'one\ntwo\nfeature\n' });
    await mergeUp(remote).exits(0);
    await (await follow(remote.clone(), github.pulls()[2].body)).finish({ 'code.txt': 'one\nfixed\nfeature\n' });
    github.mergePull(3, method);
    remote.commit(MINOR, { 'third.txt': null });

    expect((await mergeUp(remote).exits(0)).outputs.result).toBe('done');
    expect(remote.read(TRUNK, 'code.txt')).toBe('one\nfixed\nfeature\n');
    expect(remote.files(TRUNK).filter((path) => path.endsWith('.txt'))).toEqual(['code.txt']);
  },
);

test('a squashed revert of a squashed fix troubles nobody, also beside an edit of the target', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files: { 'code.txt': CODE } });
  const github = await startGitHub(remote);
  remote.commit(MAJOR, { 'code.txt': 'one\ntwo\nfeature\n' });
  for (const [index, word] of ['fixed', 'two'].entries()) {
    remote.commit(MINOR, { 'code.txt': `one\n${word}\nthree\n` });
    await mergeUp(remote, { via: 'pull-request' }).exits(0);
    await (await follow(remote.clone(), github.pulls()[index].body)).finish({ 'code.txt': `one\n${word}\nfeature\n` });
    github.mergePull(index + 1, 'squash');
  }
  expect((await mergeUp(remote).exits(0)).outputs.result).toBe('done');
  expect(remote.read(TRUNK, 'code.txt')).toBe('one\ntwo\nfeature\n');
});

test('a revert that arrives in the same run is merged after the squash that is made again', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  const github = await startGitHub(remote);
  remote.commit(MINOR, { 'first.txt': 'first\n', 'second.txt': 'second\n' });
  await mergeUp(remote, { until: MAJOR }).exits(0);
  await remote.checkout(MAJOR).action('merge-up', { via: 'pull-request' }).exits(0);
  github.mergePull(1, 'squash');
  remote.commit(TRUNK, { 'first.txt': null });
  remote.commit(MINOR, { 'second.txt': null });
  await mergeUp(remote).exits(0);
  expect(remote.files(TRUNK).filter((path) => path.endsWith('.txt'))).toEqual(['first.txt']);
});

test('when each line has reverted its own part of a squash, both parts end up as the lower line has them', async ({
  sandbox,
}) => {
  const { remote } = await squashedFix(sandbox, { more: { 'second.txt': 'second\n' } });
  remote.commit(MAJOR, { 'code.txt': CODE });
  remote.commit(MINOR, { 'second.txt': null });
  await mergeUp(remote).exits(0);
  expect(remote.read(TRUNK, 'code.txt')).toContain('fixed');
  expect(remote.files(TRUNK)).not.toContain('second.txt');
});

test('a squash is still found after a line was cut from its target, and an edit beside it is no revert', async ({
  sandbox,
}) => {
  const { remote, fix } = await squashedFix(sandbox);
  remote.commit(MAJOR, { 'code.txt': replace('three', 'feature') });
  await remote.checkout(MAJOR).action('cut-branch', { 'merge-up': false }).exits(0);

  expect((await mergeUp(remote).exits(0)).summary).toContain('ancestry is restored');
  expect(remote.isAncestor(fix, 'releng/1.1')).toBe(true);
  expect(remote.read(TRUNK, 'code.txt')).toBe('one\nfixed\nfeature\n');
});

const retire = (remote, branch) =>
  remote.checkout(TRUNK).action('retire-branch', { branch, 'allow-unreleased-changes': true }).exits(0);

/** The fix was squashed into the trunk, and only then was releng/2 cut from an earlier commit of the trunk. */
async function squashPastNewLine(sandbox: Sandbox) {
  const lines = { [MINOR]: '1.0.0-SNAPSHOT', [TRUNK]: '2.0.0-SNAPSHOT' };
  const remote = threeLines(sandbox, { lines, files: { 'code.txt': CODE } });
  const github = await startGitHub(remote);
  remote.commit(MINOR, { 'code.txt': replace('two', 'fixed') });
  await mergeUp(remote, { via: 'pull-request' }).exits(0);
  await remote.checkout(TRUNK).action('cut-branch', { 'merge-up': false }).exits(0);
  github.mergePull(1, 'squash');
  remote.commit(MINOR, { 'code.txt': CODE }, { message: 'Revert the fix' });
  return { remote, github };
}

test('a squash is still found when a new line has come between its two lines', async ({ sandbox }) => {
  const { remote } = await squashPastNewLine(sandbox);
  await mergeUp(remote).exits(0);
  expect(['releng/2', TRUNK].map((line) => remote.read(line, 'code.txt'))).toEqual([CODE, CODE]);
});

test('such a squash is found behind newer pull requests, and those from before its commits are not read', async ({
  sandbox,
}) => {
  const { remote, github } = await squashPastNewLine(sandbox);
  const pulls = github.pulls();
  function closeOthers(count: number, updatedAt?: string) {
    const unrelated = { ...pulls[0], head: 'feature', mergedAt: null, mergeCommit: null, updatedAt };
    for (let closed = 0; closed < count; closed++) pulls.push({ ...unrelated, number: pulls.length + 1 });
  }
  closeOthers(150);
  closeOthers(200, '2001-01-01T00:00:00Z');
  await mergeUp(remote).exits(0);
  expect(remote.read(TRUNK, 'code.txt')).toBe(CODE);
  const listings = github.requests.filter(({ url }) => url.searchParams.get('sort') === 'updated');
  expect([...new Set(listings.map(({ url }) => url.searchParams.get('page')))]).toEqual(['1', '2']);
});

test('a revert reaches the trunk after two squashes, although the line between them is retired', async ({
  sandbox,
}) => {
  const { remote, github } = await squashedFix(sandbox);
  await mergeUp(remote, { via: 'pull-request' }).exits(0);
  github.mergePull(2, 'squash');
  await retire(remote, MAJOR);
  remote.commit(MINOR, { 'code.txt': CODE }, { message: 'Revert the fix' });
  expect((await createVersion(remote, TRUNK).exits(1)).errors.join()).toContain('would lose a fix');

  await mergeUp(remote).exits(0);
  expect(remote.read(TRUNK, 'code.txt')).toBe(CODE);
});

test('a squash that two lines share is their history, so that the higher one may revert it', async ({ sandbox }) => {
  const { remote } = await squashedFix(sandbox);
  await remote.checkout(MAJOR).action('merge-up').exits(0);
  remote.commit(TRUNK, { 'code.txt': CODE }, { message: 'The trunk does not need the fix' });
  await mergeUp(remote).exits(0);
  expect([MAJOR, TRUNK].map((line) => remote.read(line, 'code.txt'))).toEqual(['one\nfixed\nthree\n', CODE]);
});

test('a squash whose very lines were rewritten goes to a person, once', async ({ sandbox }) => {
  const { remote, github } = await squashedFix(sandbox);
  remote.commit(MAJOR, { 'code.txt': replace('fixed', 'rewritten') });
  remote.commit(MINOR, { 'later.txt': 'later\n' });
  expect((await mergeUp(remote).exits(0)).outputs.conflicts).toBe('["code.txt"]');

  await (await follow(remote.clone(), github.pulls()[1].body)).finish({ 'code.txt': 'one\nboth\nthree\n' });
  github.mergePull(2, 'squash');
  expect((await mergeUp(remote).exits(0)).outputs.result).toBe('done');
  expect(remote.read(TRUNK, 'code.txt') + remote.read(TRUNK, 'later.txt')).toBe('one\nboth\nthree\nlater\n');
});

test('a head that a person rebased has its ancestry restored, but not that of a commit which they dropped', async ({
  sandbox,
}) => {
  const { remote, github } = await conflictOnGitHub(sandbox);
  const fix = remote.sha(MINOR);
  remote.commit(MINOR, { 'dropped.txt': 'dropped\n' });
  await mergeUp(remote).exits(0);

  const clone = remote.clone(MAJOR);
  await clone.sh(`git rebase ${MAJOR} ${fix}`).exits(1);
  clone.write({
    'index.js': 'exports.answer = 45;\n',
    'package.json': remote.read(MAJOR, 'package.json').replace('A widget', 'A fixed widget'),
  });
  await clone.sh(`git add --all; GIT_EDITOR=true git rebase --continue; git push -f origin HEAD:${HEAD}`).exits(0);
  github.mergePull(1, 'rebase');

  expect((await mergeUp(remote).exits(0)).outputs.result).toBe('done');
  expect(remote.parents(`${MAJOR}^`)[1]).toBe(fix);
  expect(remote.read(TRUNK, 'index.js') + remote.read(TRUNK, 'dropped.txt')).toBe('exports.answer = 45;\ndropped\n');
});

test('where every pull request is squashed, none is empty, and neither a version nor a retirement is held up', async ({
  sandbox,
}) => {
  const { remote, github } = await conflictOnGitHub(sandbox, {}, { deleteBranchOnMerge: true });
  const run = () => mergeUp(remote, { via: 'pull-request' }).exits(0);
  await run();
  await (await follow(remote.clone(), github.pulls()[0].body)).finish({ 'index.js': 'exports.answer = 45;\n' });
  github.mergePull(1, 'squash');
  await run();
  expect(github.pulls()[1]).toMatchObject({ base: TRUNK });
  github.mergePull(2, 'squash');

  const { outputs, summary } = await run();
  expect([outputs.result, github.pulls().length]).toEqual(['unchanged', 2]);
  expect(summary).toContain('waits for the next merge that does');
  await createVersion(remote, TRUNK).exits(0);
  await retire(remote, MINOR);
});

const picked = (origin: string) => ({ message: `Fix it\n\n(cherry picked from commit ${origin})` });

test('a backport that went up in a squash does not take its origin from the lines above', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  const github = await startGitHub(remote);
  const origin = remote.commit(MAJOR, { 'fix.txt': 'fix\n' });
  await remote.checkout(MAJOR).action('merge-up').exits(0);
  remote.commit(MINOR, { 'fix.txt': 'fix\n' }, picked(origin));
  remote.commit(MINOR, { 'other.txt': 'other\n' });
  await mergeUp(remote, { via: 'pull-request' }).exits(0);
  github.mergePull(1, 'squash');
  await mergeUp(remote).exits(0);
  expect(remote.files(TRUNK)).toEqual(expect.arrayContaining(['fix.txt', 'other.txt']));
});

test('the head of a conflict does not revert a backport, which a rebase would carry into the target', async ({
  sandbox,
}) => {
  const { remote } = await conflictOnGitHub(sandbox);
  remote.commit(MINOR, { 'fix.txt': 'fix\n' }, picked(remote.commit(MAJOR, { 'fix.txt': 'fix\n' })));
  await mergeUp(remote).exits(0);
  expect(remote.changed(HEAD)).toEqual(['package-lock.json', 'package.json']);
});

test('a backport does not take from the trunk a fix that the line between has without a trace', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files: { 'code.txt': CODE } });
  const origin = remote.commit(TRUNK, { 'code.txt': replace('two', 'fixed') });
  remote.commit(MAJOR, { 'code.txt': replace('two', 'fixed') }, { message: 'Fix it by hand' });
  await mergeUp(remote).exits(0);
  remote.commit(MINOR, { 'code.txt': replace('two', 'fixed') }, picked(origin));
  await mergeUp(remote).exits(0);
  expect(remote.read(TRUNK, 'code.txt')).toBe('one\nfixed\nthree\n');
});
