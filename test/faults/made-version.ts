import { expect } from 'vitest';
import { FIGURE_2, type Remote } from '../support/index.ts';
import { LINE } from './scenes.ts';

/** Passes only on the version's own files, all of them, with their bytes as committed. */
export const CHECK =
  'printf "1.0.1\\n" | cmp - VERSION && printf "fixed\\n" | cmp - fix.txt && git diff --exit-code HEAD';

/** What create-version must leave on the remote of `withFix`, wherever it ran. */
export function expectVersion(remote: Remote) {
  expect(remote.tags()).toEqual(['v1.0.0', 'v1.0.1']);
  expect(remote.versions()).toEqual({ ...FIGURE_2, [LINE]: '1.0.2-SNAPSHOT' });
  expect(remote.changed('v1.0.1')).toEqual(['VERSION']);
  expect(remote.read('v1.0.1', 'VERSION')).toBe('1.0.1\n');
  expect(remote.read('master', 'fix.txt')).toBe('fixed\n');
  expect(remote.isAncestor(LINE, 'master')).toBe(true);
}
