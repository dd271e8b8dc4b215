import { throwawayCommit } from '../git/commits.ts';
import { mergeBases } from '../git/history.ts';
import type { Objects } from '../git/objects.ts';
import { remember } from '../system/memo.ts';

/** Below this many levels of criss-cross merges, the real history takes over. */
const DEEPEST = 8;

/**
 * Throwaway commits that stand for `bases`, with the trees that `treeFor` gives. Git first merges several bases with
 * each other, so their own bases get such stand-ins too; else the version would conflict there with a fix beside it.
 */
export async function standInsFor(
  objects: Objects,
  bases: string[],
  treeFor: (commit: string) => Promise<string>,
): Promise<string[]> {
  const parents = new Map<string, Set<string>>();
  let level = bases;
  for (let depth = 0; level.length > 1 && depth < DEEPEST; depth++) {
    const next = new Set<string>();
    for (const [index, one] of level.entries()) {
      for (const other of level.slice(index + 1)) {
        for (const base of await mergeBases(objects, one, [other])) {
          for (const child of [one, other]) if (child !== base) remember(parents, child, () => new Set()).add(base);
          next.add(base);
        }
      }
    }
    level = [...next];
  }

  const made = new Map<string, Promise<string>>();
  const standIn = (commit: string): Promise<string> =>
    remember(made, commit, async () => {
      const below = await Promise.all([...(parents.get(commit) ?? [])].map(standIn));
      return throwawayCommit(objects, await treeFor(commit), below.length > 0 || bases.length === 1 ? below : [commit]);
    });
  return Promise.all(bases.map(standIn));
}
