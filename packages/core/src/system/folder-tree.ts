import { randomUUID } from 'node:crypto';
import { type Dirent, statSync } from 'node:fs';
import { lstat, readdir, readFile, realpath } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { tooLarge } from '../model/limits.ts';
import { joinPath, leavesRoot } from '../model/paths.ts';
import { refuseUsage } from '../model/refusal.ts';
import type { Entry, FolderOutline, Tree } from '../model/tree.ts';

/** The project in the folder `prefix` below `root`, as it is on disk. */
export function folderTree(root: string, prefix = ''): Tree {
  const realRoot = realpath(root);

  async function locate(path: string): Promise<string | undefined> {
    if (leavesRoot(path, prefix)) return undefined;
    const plain = join(await realRoot, joinPath(prefix, path));
    // A path that resolves to another one runs through a symlink.
    return (await realpath(plain).catch(() => undefined)) === plain ? plain : undefined;
  }

  return {
    prefix,
    async list(folder) {
      const found = await locate(folder);
      if (!found || !(await lstat(found)).isDirectory()) return [];
      const entries = await readdir(found, { withFileTypes: true });
      return entries.filter(({ name }) => name !== '.git').map((entry) => ({ name: entry.name, kind: kindOf(entry) }));
    },
    async read(path, limit) {
      const found = await locate(path);
      const stats = found ? await lstat(found) : undefined;
      if (!found || !stats?.isFile()) return undefined;
      if (stats.size > limit) throw tooLarge(path, stats.size, limit);
      return readFile(found);
    },
    identify: async () => undefined,
    // No command adds or removes a manifest or a lockfile on disk between two reads, so one search serves them all.
    outline: { ...outlineOnDisk(root), id: randomUUID() },
  };
}

/** A search enters only what is listed as a folder, so it need not ask of each path whether it runs through a symlink. */
function outlineOnDisk(folder: string): FolderOutline {
  async function open(fileNames: string[]) {
    const entries = await readdir(folder, { withFileTypes: true }).catch(noEntriesIfOutOfReach);
    const named = (kind: Entry['kind']) =>
      entries.filter((entry) => kindOf(entry) === kind && entry.name !== '.git').map(({ name }) => name);
    return {
      files: named('file').filter((name) => fileNames.includes(name)),
      folders: named('folder').map((name) => ({ name, outline: outlineOnDisk(join(folder, name)) })),
    };
  }
  return { id: undefined, open };
}

/** A folder that the user may not read, such as a container's data, or that is gone by now, is no part of the repository. */
function noEntriesIfOutOfReach(error: NodeJS.ErrnoException): Dirent[] {
  if (['EACCES', 'EPERM', 'ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(String(error.code))) return [];
  throw error;
}

function kindOf(entry: Dirent): Entry['kind'] {
  if (entry.isSymbolicLink()) return 'symlink';
  return entry.isDirectory() ? 'folder' : 'file';
}

export function workingFolder(workingDirectory: string): string {
  const folder = resolve(workingDirectory);
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return folder;
  return refuseUsage(`\`working-directory\` is ${workingDirectory}, but there is no such folder.`);
}
