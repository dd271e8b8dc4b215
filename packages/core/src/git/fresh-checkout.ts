import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { refuse } from '../model/refusal.ts';
import { withTemporaryFolder } from '../system/temporary.ts';
import { type Git, runGit, type Setting, tryGit, withSettings } from './git.ts';
import { treeOf } from './history.ts';
import { readRemote } from './network.ts';
import type { Objects } from './objects.ts';
import { tagRef } from './refs.ts';
import { writeFiles, writeRepository } from './scratch.ts';

export interface Source {
  commit: string;
  tag?: { name: string; object: string } | undefined;
}

/** Every file of a commit, with submodules and LFS content, in a repository that holds no credential. */
export function withFreshCheckout<T>(
  objects: Objects,
  { commit, tag }: Source,
  work: (root: string) => Promise<T>,
): Promise<T> {
  return withTemporaryFolder(async (parent) => {
    const { scratch } = objects;
    // Some build tools name the project after its folder.
    const root = join(parent, /([\w-][\w.-]*?)(\.git)?[/\\]*$/.exec(scratch.url)?.[1] ?? 'project');
    const remote = `[remote "origin"]\nurl = ${JSON.stringify(scratch.url)}\nfetch = +refs/heads/*:refs/remotes/origin/*\n`;
    const config = remote + (scratch.partial ? 'promisor = true\npartialclonefilter = blob:none\n' : '');
    const windows = process.platform === 'win32' ? '[core]\nfilemode = false\nlongpaths = true\n' : '';
    const layout = { objectFormat: scratch.objectFormat, borrowsFrom: join(scratch.folder, 'objects'), head: commit };
    writeRepository(join(root, '.git'), { ...layout, config: config + windows });
    if (tag) writeFiles(join(root, '.git'), { [tagRef(tag.name)]: `${tag.object}\n` });

    await scratch.git.host.log.step('Checking out afresh', async () => {
      if (scratch.partial) await fetchFiles(objects, await treeOf(objects, commit));
      const git = gitIn(scratch.offline, root);
      await runGit(git, ['read-tree', '--reset', '-u', commit]);
      const submodules = existsSync(join(root, '.gitmodules')) ? await checkOutSubmodules(git, scratch.url) : [];
      for (const folder of ['', ...submodules]) await fetchLargeFiles({ ...git, cwd: join(root, folder) });
    });
    return work(root);
  });
}

async function fetchFiles(objects: Objects, tree: string): Promise<void> {
  await objects.ensure([tree]);
  const listing = await runGit(objects.scratch.git, ['ls-tree', '-r', '--format=%(objecttype) %(objectname)', tree]);
  await objects.ensure(new Set(listing.match(/(?<=^blob )\w+/gm)));
}

/** Settings in the environment reach submodules too, and those have remotes of their own. */
function gitIn(scratchGit: Git, root: string): Git {
  const settings = scratchGit.settings?.filter(([key]) => !key.startsWith('remote.'));
  return { ...scratchGit, cwd: root, env: { ...scratchGit.env, GIT_DIR: undefined }, settings };
}

async function checkOutSubmodules(git: Git, url: string): Promise<string[]> {
  // Where the project itself comes over HTTPS there is no SSH key, so its neighbours have to come that way too.
  const { origin, hostname } = /^https?:/.test(url) ? new URL(url) : { origin: '', hostname: '' };
  const overHttps: Setting[] = (origin ? [`git@${hostname}:`, `ssh://git@${hostname}/`] : []).map((overSsh) => [
    `url.${origin}/.insteadof`,
    overSsh,
  ]);
  await readRemote(withSettings(git, overHttps), [
    'submodule',
    'update',
    '--init',
    '--recursive',
    '--checkout',
    '--progress',
  ]);
  const paths = await runGit(git, ['submodule', '--quiet', 'foreach', '--recursive', 'printf "%s\\0" "$displaypath"']);
  return paths.split('\0').filter(Boolean);
}

async function fetchLargeFiles(git: Git): Promise<void> {
  if (!(await runGit(git, ['ls-files', '--', ':(attr:filter=lfs)']))) return;
  if ((await tryGit(git, ['lfs', 'install', '--local', '--skip-repo'])).code !== 0) {
    refuse(
      'The project keeps files in Git LFS, and git-lfs is not installed, so the build would get pointers instead.',
      'Install git-lfs.',
    );
  }
  await readRemote(withSettings(git, [], { GIT_LFS_FORCE_PROGRESS: '1' }), [
    'lfs',
    'pull',
    '--include=',
    '--exclude=',
    'origin',
  ]);
}
