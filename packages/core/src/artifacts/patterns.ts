import { posix, win32 } from 'node:path';

/**
 * A pattern as the glob library wants it. On Windows a backslash separates folders. An absolute path into the user's
 * `workingFolder` stands for the same place in the fresh checkout.
 */
export function portablePattern(pattern: string, workingFolder: string, platform: NodeJS.Platform): string {
  const paths = platform === 'win32' ? win32 : posix;
  const bare = pattern.replace(/^!/, '');
  const relative = paths.isAbsolute(bare) ? paths.relative(workingFolder, bare) : bare;
  return (bare === pattern ? '' : '!') + relative.replaceAll(paths.sep, '/').replace(/^\.\//, '');
}

/** Whether `name` holds `version` itself, and not a longer number or a pre-release of it. */
export function namesVersion(name: string, version: string, snapshot: string): boolean {
  const literal = (text: string) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  const qualifier = `[-._]?(?:${literal(snapshot)}|dev|alpha|beta|rc)(?![a-z])`;
  return new RegExp(
    String.raw`(?<!\d|(?<![a-z]\d*)\d\.)${literal(version)}(?!\d|\.\d+(?![a-z\d])|${qualifier})`,
    'i',
  ).test(name);
}
