import { throwawayCommit } from '../git/commits.ts';
import { mergeBases } from '../git/history.ts';
import type { Objects } from '../git/objects.ts';
import { remember } from '../model/memo.ts';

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
  const ancestry = await basesOfBases(objects, bases);
  const made = new Map<string, Promise<string>>();

  async function writeStandIn(commit: string): Promise<string> {
    const parents = await Promise.all([...(ancestry.get(commit) ?? [])].map(standIn));
    // One base needs no history. Several need some in common, so the lowest stand-ins rest on the real commits.
    if (parents.length === 0 && bases.length > 1) parents.push(commit);
    return throwawayCommit(objects, await treeFor(commit), parents);
  }
  const standIn = (commit: string) => remember(made, commit, () => writeStandIn(commit));
  return Promise.all(bases.map(standIn));
}

/** For each of `bases`, its merge bases with the others; then the same for those, level by level. */
async function basesOfBases(objects: Objects, bases: string[]): Promise<Map<string, Set<string>>> {
  const ancestry = new Map<string, Set<string>>();
  let level = bases;
  for (let depth = 0; level.length > 1 && depth < DEEPEST; depth++) {
    const below = new Set<string>();
    for (const [index, one] of level.entries()) {
      for (const other of level.slice(index + 1)) {
        for (const base of await mergeBases(objects, one, [other])) {
          below.add(base);
          if (one !== base) remember(ancestry, one, () => new Set()).add(base);
          if (other !== base) remember(ancestry, other, () => new Set()).add(base);
        }
      }
    }
    level = [...below];
  }
  return ancestry;
}
