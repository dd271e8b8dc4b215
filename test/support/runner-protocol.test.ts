import { expect, test } from 'vitest';
import { readLog, readOutputs } from './runner-protocol.ts';

test('commands count where the runner would obey them', () => {
  const { commands, log } = readLog(
    [
      '::add-mask::secret',
      '  ::error file=a%2Cb,line=3::one%0Atwo',
      'text ::warning::only text',
      '::stop-commands::pause',
      '::add-mask::shown',
      '::pause::',
      'text ##[set-output name=x;]legacy',
    ].join('\n'),
  );
  expect(commands).toEqual([
    { name: 'add-mask', properties: {}, message: 'secret' },
    { name: 'error', properties: { file: 'a,b', line: '3' }, message: 'one\ntwo' },
    { name: 'stop-commands', properties: {}, message: 'pause' },
    { name: 'set-output', properties: { name: 'x' }, message: 'legacy' },
  ]);
  expect(log).not.toContain('secret');
  expect(log).toContain('shown');
});

test('outputs are plain lines or blocks, and a block must end', () => {
  expect(readOutputs('a=1<<2\nb<<END\nx=y\n\nEND\nc<<END\n\nEND\n')).toEqual({ a: '1<<2', b: 'x=y\n', c: '' });
  expect(() => readOutputs('b<<END\nx\n')).toThrow('GITHUB_OUTPUT');
});
