import { differingFiles } from '../git/trees.ts';
import { orRefusal, Refusal } from '../model/refusal.ts';
import { type DeclaredRevision, type RevisionReader, readDeclaredRevision } from '../repository/revision.ts';
import type { Trees } from './neutral.ts';

/**
 * Most fixes change no file that has to do with the version, and git merges those rightly as they are. This returns the
 * target when that is certain, having read no lockfile and searched no folder. Undefined proves nothing.
 */
export async function targetIfVersionUntouched(
  repo: RevisionReader,
  trees: Trees,
): Promise<DeclaredRevision | undefined> {
  const [baseTree, ...otherBases] = trees.bases;
  if (!baseTree || otherBases.length > 0) return undefined;
  const read = (tree: string) => orRefusal(readDeclaredRevision(repo, tree));
  const [target, lower, base] = await Promise.all([read(trees.target), read(trees.lower), read(baseTree)]);
  if (target instanceof Refusal || lower instanceof Refusal || base instanceof Refusal) return undefined;
  // Another config may make a version file of one that has not changed.
  if (lower.config !== base.config) return undefined;

  for await (const { path } of differingFiles(repo.objects, baseTree, trees.lower)) {
    if ([target, lower, base].some(({ project }) => project.covers(path))) return undefined;
  }
  return target;
}
