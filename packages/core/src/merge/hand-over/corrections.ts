import { throwawayCommit } from '../../git/commits.ts';
import { diffTrees } from '../../git/diff.ts';
import { treeOf } from '../../git/history.ts';
import { type Conflict, DISPLACED, mergeTree } from '../../git/merge-tree.ts';
import type { Objects } from '../../git/objects.ts';
import { patchBetween } from '../../git/patch.ts';
import { editTree, findItem, type Item, kindOf } from '../../git/trees.ts';
import { remember } from '../../model/memo.ts';
import { commandLine } from '../../model/text.ts';
import { sidesOf } from './settled.ts';

/**
 * Plain git knows nothing of the version, the rules or the commits that stay on their line. Where no settled branch
 * can carry releng's result to a person, commands have to: they correct each file that git would leave otherwise.
 */

interface Result {
  tree: string;
  conflicts: Conflict[];
}

/**
 * The commands that turn `plain`, git's own result, into releng's, in every file that does not really conflict.
 * `sources` are commits that the person has fetched, from which files may be taken.
 */
export async function correctionsTo(
  objects: Objects,
  plain: Result,
  merge: Result,
  sources: string[],
): Promise<string[]> {
  const real = new Set(merge.conflicts.map(({ path }) => path.replace(DISPLACED, '')));
  const differing = [...(await diffTrees(objects, plain.tree, merge.tree)), ...plain.conflicts];
  const paths = new Set(differing.map(({ path }) => path).filter((path) => !real.has(path) && !DISPLACED.test(path)));

  const absent: string[] = [];
  const takenFrom = new Map<string, string[]>();
  const patches: string[] = [];
  for (const path of paths) {
    const wanted = await findItem(objects, merge.tree, path);
    if (!wanted) {
      absent.push(path);
      continue;
    }
    const nearest = await nearestCopy(objects, path, wanted, sources);
    if (nearest.commit) remember(takenFrom, nearest.commit, () => []).push(path);
    else absent.push(path);
    if (nearest.patch.length > 0) patches.push(`${printBytes(nearest.patch)} | ${APPLY} --index`);
  }

  const removal = absent.length > 0 ? [git('rm', '--force', '--quiet', '--ignore-unmatch', '--', ...absent)] : [];
  const checkouts = [...takenFrom].map(([commit, files]) => git('checkout', commit, '--', ...files));
  return [...removal, ...checkouts, ...patches];
}

/**
 * In a file that really conflicts, git also raises the version and brings along what should stay. These commands give
 * the work tree releng's copy of such a file, with markers at the real conflicts alone. It stays unmerged in the index.
 */
export async function correctionsInConflicts(
  objects: Objects,
  plain: Result,
  merge: Result,
  targetTip: string,
): Promise<string[]> {
  const contentsOf = ({ sides }: Conflict) =>
    String(
      Object.values(sides)
        .map((side) => side?.oid)
        .sort(),
    );
  const asGitHasIt = new Map(plain.conflicts.map((conflict) => [conflict.path, contentsOf(conflict)]));
  const differing = merge.conflicts.filter(
    (conflict) =>
      conflict.sides.target && conflict.sides.lower && asGitHasIt.get(conflict.path) !== contentsOf(conflict),
  );
  if (differing.length === 0) return [];

  const sides = await sidesOf(objects, merge);
  const base = await throwawayCommit(objects, sides.base);
  const ours = await throwawayCommit(objects, sides.settled, [base]);
  const theirs = await throwawayCommit(objects, sides.source, [base]);
  const marked = await mergeTree(objects, ours, theirs);

  const commands: string[] = [];
  for (const { path } of differing) {
    const before = await findItem(objects, await treeOf(objects, targetTip), path);
    const after = await findItem(objects, marked.tree, path);
    if (!before || !after || kindOf(before) !== 'file' || kindOf(after) !== 'file') continue;
    const patch = await patchOfFile(objects, path, before, after);
    // Git has labelled the markers with the two throwaway commits, which mean nothing to a person.
    const labelled = patch
      .toString('latin1')
      .replace(/^index .*\n/m, '')
      .replaceAll(ours, 'target')
      .replaceAll(theirs, 'source');
    if (!labelled.includes('\n@@ ')) continue;
    commands.push(
      git('restore', `--source=${targetTip}`, '--', path),
      `${printBytes(Buffer.from(labelled, 'latin1'))} | ${APPLY}`,
    );
  }
  return commands;
}

const APPLY = 'git apply --unidiff-zero --whitespace=nowarn';

function git(...words: string[]): string {
  return commandLine(['git', '--literal-pathspecs', ...words]);
}

async function patchOfFile(objects: Objects, path: string, before: Item | undefined, after: Item): Promise<Buffer> {
  const treeWith = (item: Item | undefined) => editTree(objects, undefined, new Map([[path, item]]));
  return patchBetween(objects, await treeWith(before), await treeWith(after));
}

interface Copy {
  /** Undefined when no commit has the file, so that the patch creates it. */
  commit: string | undefined;
  patch: Buffer;
}

/** The commit whose copy of the file takes the shortest patch to become `wanted`. */
async function nearestCopy(objects: Objects, path: string, wanted: Item, commits: string[]): Promise<Copy> {
  const patchFrom = (item: Item | undefined) => patchOfFile(objects, path, item, wanted);
  const copies: Copy[] = [];
  for (const commit of commits) {
    const item = await findItem(objects, await treeOf(objects, commit), path);
    if (item?.oid === wanted.oid && item.mode === wanted.mode) return { commit, patch: Buffer.alloc(0) };
    if (item && kindOf(item) !== 'folder') copies.push({ commit, patch: await patchFrom(item) });
  }
  const [shortest] = copies.sort((a, b) => a.patch.length - b.patch.length);
  return shortest ?? { commit: undefined, patch: await patchFrom(undefined) };
}

/** A command that prints `bytes`. It is one line of plain ASCII, so it survives a terminal, a web page and the clipboard. */
export function printBytes(bytes: Buffer): string {
  const lines = bytes.toString('latin1').replace(/\n$/, '').split('\n');
  const octal = (byte: string) => `\\0${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return commandLine(['printf', '%b\\n', ...lines.map((line) => line.replace(/[^ -~]|\\/g, octal))]);
}
