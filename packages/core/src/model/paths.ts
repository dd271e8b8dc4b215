import { posix } from 'node:path';

/** Whether `path`, taken from the folder `prefix` of a repository, is absolute or climbs out of the repository. */
export function leavesRoot(path: string, prefix = ''): boolean {
  const slashed = path.replaceAll('\\', '/');
  return /^(\/|[A-Za-z]:)/.test(slashed) || /^\.\.(\/|$)/.test(posix.join(prefix, slashed));
}

/** Joins and normalises; the root is `''`. */
export function joinPath(...parts: string[]): string {
  const joined = posix.join(...parts).replace(/\/$/, '');
  return joined === '.' ? '' : joined;
}

export function folderOf(path: string): string {
  return joinPath(posix.dirname(path));
}

/** The folders that hold `path`, nearest first, ending with the root. */
export function foldersAbove(path: string): string[] {
  const folder = folderOf(path);
  return folder ? [folder, ...foldersAbove(folder)] : [''];
}
