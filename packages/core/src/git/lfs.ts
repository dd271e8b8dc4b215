import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { refuse } from '../model/refusal.ts';
import { type Git, runGit, tryGit, withSettings } from './git.ts';
import { readRemote } from './network.ts';

const LONGEST_POINTER = 1024;

function isPointer(file: string): boolean {
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size > LONGEST_POINTER) return false;
  return readFileSync(file, 'utf8').startsWith('version https://git-lfs.github.com/spec/');
}

/** Replaces the Git LFS pointers in a work tree with their content. */
export async function fetchLargeFiles(git: Git): Promise<void> {
  const paths = (await runGit(git, ['ls-files', '-z', '--', ':(attr:filter=lfs)'])).split('\0').filter(Boolean);
  if (paths.length === 0) return;
  if ((await tryGit(git, ['lfs', 'install', '--local', '--skip-repo'])).code !== 0) {
    refuse(
      'The project keeps files in Git LFS, and git-lfs is not installed, so the build would get pointers instead.',
      'Install git-lfs.',
    );
  }
  const withProgress = withSettings(git, [], { GIT_LFS_FORCE_PROGRESS: '1' });
  await readRemote(withProgress, ['lfs', 'pull', '--include=', '--exclude=', 'origin']);
  // git-lfs exits with 0 after some failures.
  const pointers = paths.filter((path) => isPointer(join(git.cwd, path)));
  if (pointers.length > 0)
    refuse(
      `git-lfs did not fetch ${pointers.slice(0, 20).join(', ')}, so the build would get pointers instead.`,
      'Push the content with `git lfs push --all`, then run again.',
    );
}
