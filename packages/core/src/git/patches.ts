import { createHash } from 'node:crypto';
import { remember } from '../model/memo.ts';
import { gitFailure, tryGit } from './git.ts';
import { treeOf } from './history.ts';
import type { LoggedCommit } from './log.ts';
import type { Objects } from './objects.ts';

/** A commit that changes more files is not compared, as its files would take long to fetch. */
const MOST_FILES = 200;
const COMMIT_ID = /^[0-9a-f]{40,64}$/;
const CHANGED_FILE = /^:(\d+) (\d+) (\w+) (\w+) \w+\t(.*)$/s;

/**
 * The sets of commits that make the same change, where one of them is a suspect and the rest are suspects or `others`.
 * However many commits there are, it takes two git processes and two fetches.
 *
 * Only the lines that a commit adds and removes count, since the lines around them differ from branch to branch.
 * `git patch-id` would not do, because it takes two patches that differ in their indentation for the same.
 */
export async function findSamePatches<Commit extends LoggedCommit>(
  objects: Objects,
  suspects: Commit[],
  others: Commit[],
): Promise<Commit[][]> {
  const isSuspect = new Set(suspects);
  const commits = [...new Set([...suspects, ...others])].filter(({ parents }) => parents.length === 1);
  if (suspects.length === 0 || commits.length < 2) return [];
  const setsBy = (among: Commit[], keyOf: (sha: string) => string | undefined) => {
    const sets = new Map<string, Commit[]>();
    for (const commit of among) {
      const key = keyOf(commit.sha);
      if (key) remember(sets, key, () => []).push(commit);
    }
    return [...sets.values()].filter((set) => set.length > 1 && set.some((commit) => isSuspect.has(commit)));
  };

  // Trees alone show which files a commit changes. That rules most commits out before any file is fetched.
  const parentTrees = await Promise.all(commits.flatMap(({ parents }) => parents.map((sha) => treeOf(objects, sha))));
  await objects.ensure([...commits.map(({ tree }) => tree), ...parentTrees]);
  const files = await diffCommits(objects, commits, ['--raw']);
  const inSameFiles = setsBy(commits, (sha) => pathsOf(files.get(sha))).flat();
  if (inSameFiles.length === 0) return [];

  await objects.ensure(inSameFiles.flatMap(({ sha }) => files.get(sha) ?? []).flatMap(blobsOf));
  const patches = await diffCommits(objects, inSameFiles, ['--patch', '--unified=0', '--full-index']);
  return setsBy(inSameFiles, (sha) => digestOf(patches.get(sha)));
}

/** The lines that git prints for each commit. An empty commit has no entry. */
async function diffCommits(objects: Objects, commits: LoggedCommit[], flags: string[]): Promise<Map<string, string[]>> {
  const args = ['diff-tree', '--stdin', '-r', '--no-renames', '--ignore-submodules=none', ...flags];
  const ran = await tryGit(objects.scratch.git, args, { input: commits.map(({ sha }) => `${sha}\n`).join('') });
  if (ran.code !== 0) throw gitFailure(args, ran);

  const byCommit = new Map<string, string[]>();
  let lines: string[] = [];
  // Latin-1 keeps every byte, whatever the encoding of the files.
  for (const line of ran.stdout.toString('latin1').split('\n')) {
    if (COMMIT_ID.test(line)) lines = remember(byCommit, line, () => []);
    else if (line) lines.push(line);
  }
  return byCommit;
}

function pathsOf(changedFiles: string[] = []): string | undefined {
  if (changedFiles.length > MOST_FILES) return undefined;
  return changedFiles.map((line) => CHANGED_FILE.exec(line)?.[5]).join('\n');
}

function blobsOf(changedFile: string): string[] {
  const [, oldMode, newMode, oldOid, newOid] = CHANGED_FILE.exec(changedFile) ?? [];
  const sides = [
    [oldMode, oldOid],
    [newMode, newOid],
  ];
  return sides.flatMap(([mode, oid]) => (oid && mode !== '000000' && mode !== '160000' ? oid : []));
}

function digestOf(patch: string[] | undefined): string | undefined {
  if (!patch) return undefined;
  const hash = createHash('sha1');
  for (const [index, line] of patch.entries()) {
    // The ids of a file's two states differ between branches, but they are all that git prints of a binary file.
    const namesBinaryFile = patch[index + 1]?.startsWith('Binary files');
    if (line.startsWith('@@') || (line.startsWith('index ') && !namesBinaryFile)) continue;
    hash.update(`${line}\n`);
  }
  return hash.digest('hex');
}
