import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '../support/fixture.ts';
import { ANSWER, BACKPORTS, NEW, OLD, onGitHub, propose, TRUNK, threeLines } from './scenes.ts';

const pickedFrom = (subject: string, sha: string) => ({ message: `${subject}\n\n(cherry picked from commit ${sha})` });
const VERSION = { build: 'none' };

test('a version may not skip a fix, however it was backported, and the remedies work', async ({ sandbox }) => {
  const { remote, github } = await onGitHub(sandbox);
  const byLine = remote.commit(TRUNK, { 'a.txt': 'a\n' }, { message: 'Known by its line' });
  remote.commit(OLD, { 'a.txt': 'a, adapted\n' }, pickedFrom('Adapted', byLine));
  const byPatch = remote.commit(TRUNK, ANSWER, { message: 'Known by its patch' });
  remote.commit(OLD, ANSWER, { message: 'Typed in again' });
  propose(remote, github, { Work: { 'c.txt': 'c\n' } }, { title: 'Known by its pull request' });
  const byPull = github.mergePull(1, 'squash');
  remote.commit('by-hand', { 'c.txt': 'c, adapted\n' }, { from: OLD });
  github.openPull({ head: 'by-hand', base: OLD, title: 'Old line', body: 'Backport of #1 to the old line.' });
  github.mergePull(2, 'squash');
  remote.commit(OLD, { 'own.txt': 'only the old line needs this\n' });
  remote.commit(TRUNK, { 'feature.txt': 'new\n' });
  remote.commit(NEW, { 'other.txt': 'other\n' });
  const before = remote.refs();

  const status = await remote.checkout().action('status').exits(0);
  const fixes = JSON.parse(status.outputs.fixes);
  expect(fixes.map(({ sha }) => sha).sort()).toEqual([byLine, byPatch, byPull].sort());
  for (const fix of fixes) expect(fix).toMatchObject({ lines: [OLD, TRUNK], missing: [NEW] });
  expect(status.log).toContain(`"Known by its patch" is on ${OLD}, ${TRUNK}; missing from ${NEW}`);
  expect(status.log).not.toMatch(/merge.up/i);

  const refused = await remote.checkout(NEW).action('create-version', VERSION).exits(1);
  const reasons = refused.errors.join('\n');
  expect(reasons).toContain(
    `"Known by its line" was backported to ${OLD}, but ${NEW} lacks it, so v1.1.1 would lose a fix.`,
  );
  expect(reasons).toContain(`${NEW} lacks 3 fixes that were backported below it since v1.1.0`);
  expect(remote.refs()).toEqual(before);

  const checkout = remote.checkout();
  for (const [, command] of reasons.matchAll(/`releng (backport [^`]+)`/g)) {
    await checkout.cli(command, { token: github.tokens.app }).exits(0);
  }
  const made = await remote.checkout(NEW).action('create-version', VERSION).exits(0);
  expect(remote.files('v1.1.1')).toEqual(expect.arrayContaining(['a.txt', 'c.txt']));
  expect(remote.sha(TRUNK)).toBe(before['refs/heads/master']);
  expect(made.log).not.toMatch(/merge.up/i);
});

test('a fix counts as present when the line has it in another form, or when it was taken back below', async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox);
  const reworked = remote.commit(TRUNK, ANSWER, { message: 'Fix the answer' });
  remote.commit(OLD, ANSWER, pickedFrom('Fix the answer', reworked));
  remote.commit(NEW, ANSWER, { message: 'Typed in again' });
  remote.commit(NEW, { 'index.js': 'exports.answer = 6 * 7 + 1;\n' });

  const swallowed = remote.commit(TRUNK, { 'b.txt': 'b\n' }, { message: 'Add b' });
  remote.commit(OLD, { 'b.txt': 'b\n' }, pickedFrom('Add b', swallowed));
  remote.commit(NEW, { 'b.txt': 'b\n', 'more.txt': 'more\n' });

  const needless = remote.commit(TRUNK, { 'c.txt': 'c\n' }, { message: 'Add c' });
  remote.commit(OLD, { 'c.txt': 'c\n' }, pickedFrom('Add c', needless));
  remote.commit(NEW, {}, pickedFrom('This line does not need c', needless));

  const mistake = remote.commit(TRUNK, { 'd.txt': 'd\n' }, { message: 'Add d' });
  const copy = remote.commit(OLD, { 'd.txt': 'd\n' }, pickedFrom('Add d', mistake));
  const revert = remote.commit(
    TRUNK,
    { 'd.txt': null },
    { message: `Revert "Add d"\n\nThis reverts commit ${mistake}.` },
  );
  remote.commit(OLD, { 'd.txt': null }, pickedFrom(`Revert "Add d"\n\nThis reverts commit ${copy}.`, revert));

  await remote.checkout(NEW).cli('create-version --build none').exits(0);
  expect(remote.tags()).toContain('v1.1.1');
});

test('a skip that was allowed once does not block the next version, and the work does not grow with the history', async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox);
  const skip = (name: string) => {
    remote.commit(TRUNK, { [`${name}.txt`]: `${name}\n` }, { message: `Fix ${name}` });
    remote.commit(OLD, { [`${name}.txt`]: `${name}\n` }, { message: `Copy ${name}` });
  };
  const gitCalls = async () =>
    (await remote.checkout().cli('status --verbose').exits(0)).log.match(/\bgit [a-z-]+ /g)?.length;
  skip('first');
  remote.commit(NEW, { 'other.txt': 'other\n' });
  const few = await gitCalls();
  for (let index = 0; index < 15; index++) {
    for (const line of [TRUNK, NEW, OLD])
      remote.commit(line, { [`${index}.txt`]: 'fixed\n' }, { message: `${index} on ${line}` });
  }
  // How many fetches share a call depends on timing.
  expect(await gitCalls()).toBeLessThanOrEqual(Number(few) + 3);

  // A commit's time is in whole seconds.
  await sleep(1100);
  await remote.checkout(NEW).cli('create-version --build none').exits(1);
  await remote.checkout(NEW).cli('create-version --build none --allow-unmerged').exits(0);
  remote.commit(NEW, { 'other.txt': 'again\n' });
  await remote.checkout(NEW).cli('create-version --build none').exits(0);
  expect(remote.tags()).toContain('v1.1.2');
});

test('a skip from before the adoption is no problem for status, but a version still has to answer for it', async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox, { config: undefined });
  const fix = remote.commit(TRUNK, ANSWER, { message: 'Fix it' });
  remote.commit(OLD, ANSWER, pickedFrom('Fix it', fix));
  for (const line of [OLD, NEW, TRUNK]) remote.commit(line, { '.github/releng.yml': BACKPORTS });

  const status = await remote.checkout().cli('status --strict --json').exits(0);

  expect(status.outputs.fixes).toContainEqual({ sha: fix, subject: 'Fix it', lines: [OLD, TRUNK], missing: [NEW] });
  const refused = await remote.checkout(NEW).cli('create-version --build none').exits(1);
  expect(refused.log).toContain('would lose a fix');
  expect(refused.log).toContain('allow-unmerged');
});

test('a fix that a retired line has released may not be skipped either', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  const fix = remote.commit(TRUNK, ANSWER, { message: 'Fix the answer' });
  remote.commit(OLD, ANSWER, pickedFrom('Fix the answer', fix));
  await remote.checkout(OLD).action('create-version', VERSION).exits(0);
  await remote.checkout(TRUNK).action('retire-branch', { branch: OLD }).exits(0);
  remote.commit(NEW, { 'other.txt': 'other\n' });

  const refused = await remote.checkout(NEW).action('create-version', VERSION).exits(1);
  expect(refused.errors.join()).toContain(`"Fix the answer" was backported to ${OLD}, but ${NEW} lacks it`);
  await remote.checkout().cli(`backport --commit ${fix} --to ${NEW}`).exits(0);
  await remote.checkout(NEW).action('create-version', VERSION).exits(0);
});
