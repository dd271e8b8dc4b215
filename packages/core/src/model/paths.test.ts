import { expect, test } from 'vitest';
import { joinPath, leavesRoot } from './paths.ts';

test.for([
  [[], ''],
  [['', ''], ''],
  [['', 'a', '', 'b/c'], 'a/b/c'],
  [['.github', '..a', 'b.', '...'], '.github/..a/b./...'],
  [['.'], ''],
  [['./a', 'b/'], 'a/b'],
  [['a/', '/b'], 'a/b'],
  [['a//b', '.'], 'a/b'],
  [['a', '..'], ''],
  [['a/b', '../../../c'], '../c'],
  [['/a', 'b'], '/a/b'],
])('the parts %j join to %j', ([parts, joined]) => expect(joinPath(...parts)).toBe(joined));

test.for([
  ['a/b', '', false],
  ['..a', '', false],
  ['../b', 'a', false],
  ['..', '', true],
  ['../', '', true],
  ['b/../../..', 'a', true],
  ['..\\..\\b', 'a', true],
  ['/b', 'a', true],
  ['C:b', '', true],
])('whether %j leaves the repository from the folder %j: %j', ([path, prefix, leaves]) =>
  expect(leavesRoot(path, prefix)).toBe(leaves),
);
