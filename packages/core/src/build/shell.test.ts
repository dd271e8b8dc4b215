import { expect, test } from 'vitest';
import { shellFor } from './shell.ts';

test('on Windows, cmd.exe gets the lines as typed, and the first that fails ends them', () => {
  expect(shellFor('npm ci\r\n\r\n"my tool.cmd" %RELENG_VERSION%\r\n', 'win32', { ComSpec: 'C:\\cmd.exe' })).toEqual([
    'C:\\cmd.exe',
    '/d',
    '/s',
    '/c',
    '"npm ci && "my tool.cmd" %RELENG_VERSION%"',
  ]);
});

test('without bash, sh runs the command, less its carriage returns', () => {
  expect(shellFor('a\r\nb', 'linux', { PATH: import.meta.dirname })).toEqual(['/bin/sh', '-e', '-c', 'a\nb']);
});
