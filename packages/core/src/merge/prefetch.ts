import { type Difference, diffTrees } from '../git/diff.ts';
import { mergeBases, treeOf } from '../git/history.ts';
import { findItem, kindOf } from '../git/trees.ts';
import { folderOf, foldersAbove, joinPath } from '../model/paths.ts';
import { projectFilesOf } from '../repository/prefetch.ts';
import type { Repository } from '../repository/repository.ts';

/** `lowers` are the tips that the merge brings into `target`, the nearest last. */
interface Upcoming {
  target: string;
  lowers: string[];
}

/**
 * Fetches what a series of merges will read, in a number of calls that does not depend on how many they are. Git would
 * fetch the same by itself, but once for each merge.
 */
export async function prefetchMerges(repo: Repository, upcoming: Upcoming[]): Promise<void> {
  const { objects } = repo;
  if (!objects.scratch.partial) return;
  const merges: { target: string; lower: string; bases: string[] }[] = [];
  for (const { target, lowers } of upcoming) {
    const bases = await mergeBases(objects, target, lowers);
    if (merges.length === 0 && bases.includes(lowers.at(-1) ?? '')) continue;
    const [targetTree = '', lower = '', ...baseTrees] = await Promise.all(
      [target, ...lowers.slice(-1), ...bases].map((sha) => treeOf(objects, sha)),
    );
    merges.push({ target: targetTree, lower, bases: baseTrees });
  }
  const wanted = await projectFilesOf(
    repo,
    merges.flatMap(({ target, lower, bases }) => [...bases, lower, target]),
  );

  const changedBelow = new Map<string, Difference>();
  const want = ({ before, after }: Partial<Difference>) => {
    for (const item of [before, after]) if (item && kindOf(item) !== 'submodule') wanted.add(item.oid);
  };
  for (const { target, lower, bases } of merges) {
    for (const base of bases) {
      const [below, above] = await Promise.all([diffTrees(objects, base, lower), diffTrees(objects, base, target)]);
      for (const difference of below) changedBelow.set(difference.path, difference);
      below.forEach(want);
      const both = above.filter(({ path }) => changedBelow.has(path));
      both.forEach(want);
      // Git looks for a rename only where the other side touched the old file or added to its folder.
      const addedTo = new Set(
        [...changedBelow.values()].flatMap(({ path, before }) => (before ? [] : foldersAbove(path).slice(0, -1))),
      );
      const renamed = above.some(
        ({ path, after }) => !after && (changedBelow.has(path) || addedTo.has(folderOf(path))),
      );
      if (renamed) above.filter(({ before, after }) => !before || !after).forEach(want);
      for (const folder of new Set(both.flatMap(({ path }) => foldersAbove(path)))) {
        want({ after: await findItem(objects, target, joinPath(folder, '.gitattributes')) });
      }
    }
  }
  await objects.ensure(wanted);
}
