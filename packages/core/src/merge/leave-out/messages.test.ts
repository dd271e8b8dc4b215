import { expect, test } from 'vitest';
import { leftOutBy, leftOutLine } from '../../repository/left-out.ts';
import { isMarked, isScaffolding, partsOf } from './messages.ts';

const [A, B] = ['a'.repeat(40), 'b'.repeat(40)];
const picked = (sha) => `(cherry picked from commit ${sha})`;
const ORDINARY = { stays: undefined, origins: [] };

test.for([
  ['Pin it\n\nReleng-Stay: only 1.0 needs it\n', 'only 1.0 needs it'],
  ['Pin it\r\n\r\nreleng-stay:  old JDK \r\nSigned-off-by: A <a@example.com>\r\n', 'old JDK'],
  ['Pin it (#7)\n\nReleng-Stay: old JDK\n\n---------\n\nCo-authored-by: A <a@example.com>', 'old JDK'],
  ['Pin it\n\nReleng-Stay:\n', 'no reason given'],
  ['Releng-Stay: explain the trailer\n', undefined],
  ['Document it\n\nWrite Releng-Stay: REASON, as in\n\n    Releng-Stay: old JDK\n', undefined],
])('the reason to stay in %j is %j', ([message, stays]) => {
  expect(partsOf(message)).toEqual([{ stays, origins: [] }]);
});

test("a squashed backport has the origins of its picks, and its pull request's empty first commit does not count", () => {
  const start = '* Start to pick aaaaaaa onto releng/1.0\n\nReleng-From: x';
  const message = `Fix (#7)\n\n${start}\n\n* Fix\n\n${picked(A)}\n${picked(B)}\n`;
  expect(partsOf(message)).toEqual([{ stays: undefined, origins: [A, B] }]);
});

test("a squash's trailer speaks for the commit that had it, and not for the others", () => {
  const parts = partsOf('Two things (#7)\n\n* Fix the leak\n\n* Pin it\n\nReleng-Stay: old JDK\n');
  expect(parts).toEqual([ORDINARY, { stays: 'old JDK', origins: [] }]);
});

test('the squash of a merge up holds nothing of what stayed below', () => {
  const message =
    'Merge a into b (#7)\n\n* Pin it\n\nReleng-Stay: old\n\n* Fix\n\n* Merge a into b\n\nReleng-Step: merge\n';
  expect([partsOf(message), isScaffolding(message)]).toEqual([[ORDINARY], false]);
});

test("only releng's merges record what was left out", () => {
  const line = `- ${leftOutLine(A, 'Pin it', 'old JDK')}`;
  expect(leftOutBy(`Merge\n\n${line}\n\nReleng-Step: merge\n`)).toEqual([A]);
  expect(leftOutBy(`Quote a merge\n\n${line}\n`)).toEqual([]);
});

test('the pick of a squash is one change, but a squash of a pick and of other work is two', () => {
  const original = 'Fix (#7)\n\n* Add a test\n\n* Mend the parser';
  expect(partsOf(`${original}\n\n${picked(A)}`, [original])).toEqual([{ stays: undefined, origins: [A] }]);
  const withMore = `Two things (#8)\n\n* Tune the cache\n\n* Mend the parser\n\n${picked(A)}`;
  expect(partsOf(withMore, [original])).toEqual([ORDINARY, { stays: undefined, origins: [A] }]);
});

test("a squash that kept only a backport's title has its origin there, and its revert has none", () => {
  const subject = '[releng/1.0] Fix (#7) (backport ending in aaaaaaa) (#8)';
  expect(partsOf(`${subject}\n`)).toEqual([{ stays: undefined, origins: ['aaaaaaa'] }]);
  expect(partsOf(`Revert "${subject}" (#9)\n`)).toEqual([ORDINARY]);
});

test.for([
  ['Fix it\n\nReleng-Stay: only here\n', true],
  ['Fix it\n\n(cherry picked from commit 1234567)\n', true],
  ['Fix it (backport of 1234567) (#5)\n', true],
  ['Two (#5)\n\n* One\n\n* Other (backport of 1234567) (#4)\n', true],
  ['Fix it\n\nIt was not cherry picked from commit 1234567.\n', false],
])('whether %j is marked: %s', ([message, marked]) => {
  expect(isMarked(message)).toBe(marked);
});
