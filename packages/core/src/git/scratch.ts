import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Host } from '../system/host.ts';
import { temporaryFolder } from '../system/temporary.ts';
import type { Access } from './access.ts';
import type { Checkout } from './checkout.ts';
import { type Git, type Setting, withSettings } from './git.ts';
import { openWriter, type Writer } from './writer.ts';

/**
 * A temporary bare repository that borrows the checkout's objects. Everything is fetched into it and made in it, so
 * the checkout stays as it is.
 */
export interface Scratch {
  folder: string;
  url: string;
  objectFormat: string;
  /** History is fetched as bare commits, and trees and files only when they are needed. */
  partial: boolean;
  /** A commit that is borrowed from the checkout may lack its history. */
  shallow: boolean;
  /** Fetches a missing object by itself, as a last resort. */
  git: Git;
  /** Reports a missing object instead of fetching it. */
  offline: Git;
  /** Where fetches go. */
  inbox: Git;
  /** Where a commit goes that is fetched without its history. In `inbox` it would pass for one that has it. */
  tipsInbox: Git;
  writer: Writer;
  /** Commits whose whole history is here. */
  fetched: Set<string>;
}

/** Files in this folder of a throwaway tree are merged by git's union driver. */
export const UNION_FOLDER = '.releng-union';

const DEFAULTS: Setting[] = [
  ['user.name', 'github-actions[bot]'],
  ['user.email', '41898282+github-actions[bot]@users.noreply.github.com'],
  ['gc.auto', '0'],
  ['maintenance.auto', 'false'],
  ['core.fsync', 'none'],
  ['core.attributesFile', ''],
  ['fetch.unpackLimit', '1'],
  // Git's own bounds are gigabytes.
  ['core.deltaBaseCacheLimit', '32m'],
  ['core.packedGitLimit', '96m'],
  ['pack.windowMemory', '64m'],
  // One object may be a chain of fifty deltas from all over a pack. If their windows do not fit into the limit above
  // together, git maps each of them again for every object, which is many times slower.
  ['core.packedGitWindowSize', '1m'],
];

const PROMISOR: Setting[] = [
  ['remote.origin.promisor', 'true'],
  ['remote.origin.partialclonefilter', 'blob:none'],
];

const PARTIAL: Setting[] = [
  // The refs of a shallow checkout would tell the remote that we have history that we lack.
  ['core.alternateRefsPrefixes', 'refs/releng-none/'],
  // The sparse walk takes a renamed file for a new one, and would fetch it only to send it back.
  ['pack.useSparse', 'false'],
];

const BARE = { head: 'ref: refs/heads/none', config: '[core]\nbare = true\n' };

export function createScratch(host: Host, checkout: Checkout, access: Access): Scratch {
  const folder = temporaryFolder();
  const { objectFormat, incomplete: partial, shallow } = checkout;
  // Since 2.48, git copies every local object that a filtered fetch links to, which is the whole checkout. So such
  // fetches go to a repository that cannot see the checkout, and the scratch repository borrows from both.
  const inboxFolder = join(folder, 'inbox');
  const tipsFolder = join(folder, 'tips');
  const inboxes = partial ? [inboxFolder, tipsFolder] : [];
  for (const inbox of inboxes) writeRepository(inbox, { ...BARE, objectFormat, borrowsFrom: '' });
  const lenders = [checkout.objects, ...inboxes.map((inbox) => join(inbox, 'objects'))];
  writeRepository(folder, { ...BARE, objectFormat, borrowsFrom: lenders.join('\n') });

  const trusted = checkout.settings.filter(([key]) => key === 'safe.directory');
  writeFiles(folder, {
    'info/attributes': `/${UNION_FOLDER}/* merge=union\n`,
    // Git honours safe.directory only in a file; a remote on the same disk may need it.
    'global-config': `[safe]\n${trusted.map(([, path]) => `directory = ${JSON.stringify(path)}\n`).join('')}`,
  });
  const env = {
    GIT_DIR: folder,
    GIT_CONFIG_GLOBAL: join(folder, 'global-config'),
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_ATTR_NOSYSTEM: '1',
    // Into a pipe, git would write each commit of a walk by itself, which takes as long as the walk.
    GIT_FLUSH: '0',
  };
  const settings = [...DEFAULTS, ...access.settings, ...(partial ? PARTIAL : [])];
  const plain: Git = { host, cwd: folder, env, settings };
  const writer = openWriter(plain, objectFormat);
  const offline: Git = { ...plain, beforeStart: writer.flush };
  const git = partial ? withSettings(offline, PROMISOR) : offline;
  // A remote that is itself shallow names commits that it cannot send. A fetch that may fetch what it misses then
  // starts another for them, and that one a third, without end.
  const inboxAt = (path: string) => withSettings(plain, PROMISOR, { GIT_DIR: path, GIT_NO_LAZY_FETCH: '1' });
  const inbox = partial ? inboxAt(inboxFolder) : git;
  const tipsInbox = inboxAt(tipsFolder);
  const fetched = new Set<string>();
  return { folder, url: access.url, objectFormat, partial, shallow, git, offline, inbox, tipsInbox, writer, fetched };
}

interface Layout {
  objectFormat: string;
  /** Folders of objects, one a line. */
  borrowsFrom: string;
  head: string;
  config: string;
}

/** What `git init` makes, without the user's templates and hooks. */
export function writeRepository(folder: string, { objectFormat, borrowsFrom, head, config }: Layout): void {
  const format =
    objectFormat === 'sha1'
      ? '[core]\nrepositoryformatversion = 0\n'
      : `[core]\nrepositoryformatversion = 1\n[extensions]\nobjectformat = ${objectFormat}\n`;
  mkdirSync(join(folder, 'refs'), { recursive: true });
  writeFiles(folder, { HEAD: `${head}\n`, config: format + config, 'objects/info/alternates': `${borrowsFrom}\n` });
}

export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}
