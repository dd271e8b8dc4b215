import { posix } from 'node:path';

/** Whether `path`, taken from the folder `prefix` of a repository, is absolute or climbs out of the repository. */
export function leavesRoot(path: string, prefix = ''): boolean {
  const slashed = path.replaceAll('\\', '/');
  return /^(\/|[A-Za-z]:)/.test(slashed) || /^\.\.(\/|$)/.test(joinPath(prefix, slashed));
}

/** A name that is empty, `.` or `..`. */
const NEEDS_NORMALISING = /(?:^|\/)\.{0,2}(?:\/|$)/;

/** Joins and normalises; the root is `''`. */
export function joinPath(...parts: string[]): string {
  const joined = parts.filter(Boolean).join('/');
  // Nearly all paths are normal already, and a large workspace joins a great many.
  if (!NEEDS_NORMALISING.test(joined)) return joined;
  const normal = posix.normalize(joined).replace(/\/$/, '');
  return normal === '.' ? '' : normal;
}

export function folderOf(path: string): string {
  return joinPath(posix.dirname(path));
}

/** The folders that hold `path`, nearest first, ending with the root. */
export function foldersAbove(path: string): string[] {
  const folder = folderOf(path);
  return folder ? [folder, ...foldersAbove(folder)] : [''];
}
