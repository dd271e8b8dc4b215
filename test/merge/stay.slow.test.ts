import { expect, type Remote, startGitHub, test } from '../support/fixture.ts';
import { follow, MAJOR, MINOR, mergeUp, replace, TRUNK, threeLines } from './scenes.ts';

const files = { 'code.txt': 'one\ntwo\nthree\nfour\nfive\nsix\n' };
const STAY = { message: 'Pin it\n\nReleng-Stay: only 1.0 needs it' };
const edit = (before: string, after: string) => ({ 'code.txt': replace(before, after) });
const backportOf = (sha: string) => ({ message: `Fix it\n\n(cherry picked from commit ${sha})` });
const words = (remote: Remote, line: string) => remote.read(line, 'code.txt').trim().replaceAll('\n', ' ');

test('a commit with the trailer is recorded as merged, and no later merge or version misses its change', async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox, { files });
  const pinned = remote.commit(
    MINOR,
    { ...edit('one', 'pinned'), 'package.json': replace('A widget', 'Pinned') },
    STAY,
  );
  await remote.checkout(MAJOR).action('create-version', { cut: true, 'allow-empty': true, 'dry-run': true }).exits(0);

  // The same change, made on purpose above, goes up from there.
  remote.commit(MAJOR, edit('one', 'pinned'));
  remote.commit(MINOR, edit('three', 'fixed'));
  const { summary } = await mergeUp(remote).exits(0);
  expect(summary).toContain('only 1.0 needs it');
  expect(remote.message(MAJOR)).toContain(`left out ${pinned} "Pin it"`);
  expect(remote.isAncestor(pinned, TRUNK)).toBe(true);

  remote.commit(MINOR, edit('six', 'later'));
  await mergeUp(remote).exits(0);
  expect(words(remote, TRUNK)).toBe('pinned two fixed four five later');
  expect([MAJOR, TRUNK].map((line) => JSON.parse(remote.read(line, 'package.json')).description)).toEqual([
    'A widget',
    'A widget',
  ]);
});

test("a listed bot's updates stay, also when they came in a pull request, and conflict with nothing", async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox, { files, config: "merge:\n  stay: ['dependabot[bot]']\n" });
  remote.commit(MAJOR, edit('one', 'newest'));
  const clone = remote.clone(MINOR);
  await clone
    .sh(`bump() { sed "1s/.*/$1/" code.txt > next; mv next code.txt; git commit -am "Bump to $1" --author='dependabot[bot] <bot@example.com>'; }
      bump first
      git switch -c update; bump second; git switch ${MINOR}; git merge --no-ff --no-edit update
      git push origin ${MINOR}`)
    .exits(0);
  remote.commit(MINOR, edit('five', 'fixed'));

  await mergeUp(remote).exits(0);
  expect(words(remote, TRUNK)).toBe('newest two three four fixed six');
  expect(remote.message(MAJOR).match(/dependabot\[bot\] is in merge.stay/g)).toHaveLength(2);
});

test('a change that stays but cannot be told apart from the fixes around it goes to a person', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files });
  const github = await startGitHub(remote);
  remote.commit(MINOR, edit('two', 'fixed'));
  remote.commit(MINOR, edit('fixed', 'fixed-pinned'), STAY);
  remote.commit(MINOR, edit('fixed-pinned', 'fixed-pinned-again'));
  const { outputs, summary } = await mergeUp(remote).exits(0);
  expect(outputs).toMatchObject({ result: 'pull-request', conflicts: '["code.txt"]' });
  expect(summary).toContain('cannot be told apart');

  const { unmerged, finish } = await follow(remote.clone(), github.pulls()[0].body);
  expect(unmerged).toEqual(['code.txt']);
  await finish({ 'code.txt': files['code.txt'].replace('two', 'fixed-again') });
  github.mergePull(1);
  expect((await mergeUp(remote).exits(0)).outputs.result).toBe('done');
  expect(words(remote, TRUNK)).toBe('one fixed-again three four five six');
});

test('the commands printed for another conflict leave out what stays', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files });
  remote.commit(MINOR, { ...edit('one', 'pinned'), 'pin.txt': 'pin\n' }, STAY);
  remote.commit(MINOR, { ...edit('five', 'fixed'), 'index.js': 'lower\n' });
  remote.commit(MAJOR, { 'index.js': 'target\n' });
  const { summary } = await mergeUp(remote).exits(3);
  const { finish } = await follow(remote.clone(), summary.replace(/\n# resolve.*\n/, '\n```\n```sh\n'));
  await finish({ 'index.js': 'both\n' });
  await mergeUp(remote).exits(0);
  expect(words(remote, TRUNK)).toBe('one two three four fixed six');
  expect(remote.files(TRUNK)).not.toContain('pin.txt');
});

test('in a file that really conflicts, the printed commands leave out what stays too', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files });
  remote.commit(MINOR, edit('one', 'pinned'), STAY);
  remote.commit(MINOR, edit('six', 'lower'));
  remote.commit(MAJOR, edit('six', 'upper'));
  const { summary } = await mergeUp(remote).exits(3);
  const clone = remote.clone();
  const { unmerged } = await follow(clone, summary.replace(/\n# resolve.*\n/, '\n```\n```sh\n'));
  expect(unmerged).toEqual(['code.txt']);
  expect(clone.read('code.txt')).toBe(
    'one\ntwo\nthree\nfour\nfive\n<<<<<<< target\nupper\n=======\nlower\n>>>>>>> source\n',
  );
});

test('a backport reaches the line between, and leaves the trunk as it has been reworked', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files });
  const origin = remote.commit(TRUNK, edit('two', 'fixed'));
  remote.commit(TRUNK, edit('fixed', 'reworked'));
  remote.commit(MINOR, edit('two', 'fixed'), backportOf(origin));
  remote.commit(MINOR, edit('five', 'later'));

  await mergeUp(remote).exits(0);
  expect(words(remote, MAJOR)).toBe('one fixed three four later six');
  expect(words(remote, TRUNK)).toBe('one reworked three four later six');
  expect(remote.message(TRUNK)).toContain(`the target has its origin, ${origin.slice(0, 7)}`);
});

test('work on top of a backport goes up, and so does a backport that is made again after a revert', async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox, { files });
  const origin = remote.commit(MAJOR, edit('two', 'fixed'));
  remote.commit(MINOR, edit('two', 'fixed'), backportOf(origin));
  remote.commit(MINOR, edit('fixed', 'better'));
  await mergeUp(remote).exits(0);
  expect(words(remote, TRUNK)).toContain('one better three');

  remote.commit(MINOR, edit('better', 'two'), { message: 'Revert both' });
  await mergeUp(remote).exits(0);
  remote.commit(MINOR, edit('two', 'fixed'), backportOf(origin));
  await mergeUp(remote).exits(0);
  expect(words(remote, TRUNK)).toContain('one fixed three');
});

test('a commit that stayed below does not wait for a version on the lines above', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files });
  const waitingOnMajor = async () => {
    const { outputs } = await remote.checkout(TRUNK).action('status').exits(0);
    return JSON.parse(outputs.lines).find(({ branch }) => branch === MAJOR).unreleased;
  };
  remote.commit(MINOR, edit('five', 'earlier'));
  await mergeUp(remote).exits(0);
  const before = await waitingOnMajor();

  remote.commit(MINOR, edit('one', 'pinned'), STAY);
  remote.commit(MINOR, edit('three', 'fixed'));
  await mergeUp(remote).exits(0);
  expect(await waitingOnMajor()).toBe(before + 1);
});

/**
 * The minor line pins something twice, and the trunk makes the same change for itself. The line between them is away
 * while the pins go up, and then comes back as it was. Both it and the trunk have work that the minor line lacks.
 */
async function pinnedWhileMajorWasAway(sandbox, { onTrunk = true } = {}) {
  const remote = threeLines(sandbox, { files });
  const before = remote.commit(MAJOR, edit('six', 'feature'));
  await mergeUp(remote).exits(0);
  remote.deleteBranch(MAJOR);
  remote.commit(MINOR, edit('one', 'first'), STAY);
  remote.commit(MINOR, edit('first', 'pinned'), STAY);
  if (onTrunk) remote.commit(TRUNK, edit('one', 'pinned'));
  await mergeUp(remote).exits(0);
  remote.branch(MAJOR, before);
  remote.commit(MINOR, edit('four', 'fixed'));
  return remote;
}

test.for([
  [true, 'pinned two three fixed five feature'],
  [false, 'one two three fixed five feature'],
])(
  'a reopened line that leaves a change out does not alter it on the trunk, which has it: %s',
  async ([onTrunk, expected], { sandbox }) => {
    const remote = await pinnedWhileMajorWasAway(sandbox, { onTrunk });
    await mergeUp(remote).exits(0);
    expect(words(remote, MAJOR)).toBe('one two three fixed five feature');
    expect(words(remote, TRUNK)).toBe(expected);
  },
);

test.for(['merge', 'squash', 'rebase'])(
  'the trunk keeps that change through a pull request too, by %s',
  async (method, { sandbox }) => {
    const remote = await pinnedWhileMajorWasAway(sandbox);
    const github = await startGitHub(remote);
    await mergeUp(remote, { until: MAJOR }).exits(0);
    await remote.checkout(MAJOR).action('merge-up', { via: 'pull-request' }).exits(0);
    github.mergePull(1, method);
    await mergeUp(remote).exits(0);
    expect(words(remote, TRUNK)).toBe('pinned two three fixed five feature');
  },
);

test("a reopened line's own fix does not silently replace that change on the trunk", async ({ sandbox }) => {
  const remote = await pinnedWhileMajorWasAway(sandbox);
  await mergeUp(remote, { until: MAJOR }).exits(0);
  remote.commit(MAJOR, edit('one', 'mended'));
  const { outputs } = await remote.checkout(MAJOR).action('merge-up').exits(3);
  expect(JSON.parse(outputs.conflicts)).toEqual(['code.txt']);
  expect(words(remote, TRUNK)).toBe('pinned two three four five feature');
});

test("a reopened line's revert of its own copy of that change goes up", async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files });
  const before = remote.commit(MAJOR, edit('one', 'pinned'));
  await mergeUp(remote).exits(0);
  remote.deleteBranch(MAJOR);
  remote.commit(MINOR, edit('one', 'pinned'), STAY);
  await mergeUp(remote).exits(0);
  remote.branch(MAJOR, before);
  remote.commit(MAJOR, edit('pinned', 'one'));
  await mergeUp(remote).exits(0);
  expect(words(remote, TRUNK)).toBe('one two three four five six');
});
