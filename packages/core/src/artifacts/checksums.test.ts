import { expect, test } from 'vitest';
import { parseSums } from './checksums.ts';

const SUM = 'a'.repeat(64);

test('checksums that were saved on Windows read the same', () => {
  const expected = { 'a-1.zip': SUM, 'b-1.zip': SUM };
  expect(Object.fromEntries(parseSums('v1', `\uFEFF${SUM}  a-1.zip\r\n\r\n${SUM} *b-1.zip`))).toEqual(expected);
});

test.for(['../a', '..', '.', '/a', 'a/b', 'a\\b', 'C:a', '.npmrc', 'SHA256SUMS'])('%s is no stored name', (name) => {
  expect(() => parseSums('v1', `${SUM}  ${name}\n`)).toThrow('names no artifact');
});

test('checksums that were emptied do not pass for a version without artifacts', () => {
  expect(() => parseSums('v1', '\n')).toThrow('is empty');
});
