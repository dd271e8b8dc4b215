import { expect, type Remote, startGitHub, test } from '../support/fixture.ts';
import { MAJOR, MINOR, mergeUp, replace, TRUNK, threeLines } from './scenes.ts';

const edit = (before: string, after: string) => ({ 'ci/steps.txt': replace(before, after) });
const steps = (remote: Remote, line: string) => remote.read(line, 'ci/steps.txt').trim().replaceAll('\n', ' ');
const mergeMajorUp = (remote: Remote, inputs = {}) => remote.checkout(MAJOR).action('merge-up', inputs);

/** The major line keeps its own copy of everything in ci/, and the trunk has dropped that rule. */
function keptOnMajorAlone(sandbox) {
  const remote = threeLines(sandbox, {
    files: { 'ci/steps.txt': 'one\ntwo\nthree\nfour\nfive\n', 'ci/old.txt': 'old\n' },
    config: "build: none\nmerge:\n  keep-target: ['ci/**']\n",
  });
  remote.commit(TRUNK, { '.github/releng.yml': 'build: none\n' });
  return remote;
}

/** A fix in ci/ goes from the minor line to the trunk while the major line is away. That line then turns it away. */
async function fixedWhileMajorWasAway(sandbox) {
  const remote = keptOnMajorAlone(sandbox);
  const before = remote.commit(MAJOR, edit('three', 'own'));
  await mergeMajorUp(remote).exits(0);
  remote.deleteBranch(MAJOR);
  remote.commit(MINOR, { ...edit('one', 'fixed'), 'ci/old.txt': null, 'ci/new.txt': 'something else\n' });
  await mergeUp(remote).exits(0);
  remote.branch(MAJOR, before);
  remote.commit(MINOR, { 'fix.txt': 'fix\n' });
  await mergeUp(remote, { until: MAJOR }).exits(0);
  expect(steps(remote, MAJOR)).toBe('one two own four five');
  expect(steps(remote, TRUNK)).toBe('fixed two own four five');
  return remote;
}

test("a fix that a reopened line's keep-target turns away stays on the trunk", async ({ sandbox }) => {
  const remote = await fixedWhileMajorWasAway(sandbox);
  await mergeMajorUp(remote).exits(0);
  expect(remote.changed(TRUNK)).toEqual(['fix.txt']);

  remote.commit(MAJOR, edit('five', 'later'));
  await mergeMajorUp(remote).exits(0);
  expect(steps(remote, TRUNK)).toBe('fixed two own four later');
});

test.for(['merge', 'squash', 'rebase'])(
  "the trunk keeps that fix, and gets the line's own, through a pull request by %s",
  async (method, { sandbox }) => {
    const remote = await fixedWhileMajorWasAway(sandbox);
    const github = await startGitHub(remote);
    remote.commit(MAJOR, edit('five', 'later'));
    await mergeMajorUp(remote, { via: 'pull-request' }).exits(0);
    github.mergePull(1, method);
    await mergeUp(remote).exits(0);
    expect(steps(remote, TRUNK)).toBe('fixed two own four later');
    expect(remote.read(TRUNK, 'ci/new.txt')).toBe('something else\n');
  },
);

test("the line's own change to the same place goes to a person", async ({ sandbox }) => {
  const remote = await fixedWhileMajorWasAway(sandbox);
  remote.commit(MAJOR, edit('one', 'mended'));
  const { outputs } = await mergeMajorUp(remote).exits(3);
  expect(JSON.parse(outputs.conflicts)).toEqual(['ci/steps.txt']);
  expect(steps(remote, TRUNK)).toBe('fixed two own four five');
});

test('a revert in a kept file goes up, also when `git pull` has merged the reverted commit', async ({ sandbox }) => {
  const remote = keptOnMajorAlone(sandbox);
  const clone = remote.clone(MAJOR);
  remote.commit(MAJOR, edit('one', 'mistaken'));
  await mergeMajorUp(remote).exits(0);
  expect(steps(remote, TRUNK)).toBe('mistaken two three four five');

  clone.write({ 'fix.txt': 'fix\n' });
  await clone.sh(`git add fix.txt && git commit -m Fix && git pull --no-rebase origin ${MAJOR}`).exits(0);
  await clone.sh(`git push origin HEAD:${MAJOR}`).exits(0);
  remote.commit(MAJOR, edit('mistaken', 'one'));
  await mergeMajorUp(remote).exits(0);
  expect(steps(remote, TRUNK)).toBe('one two three four five');
});
