import { throwawayCommit } from '../../git/commits.ts';
import { treeOf } from '../../git/history.ts';
import type { LoggedCommit } from '../../git/log.ts';
import type { RevisionReader } from '../../repository/revision.ts';
import { mergeNeutrally } from '../neutral.ts';

/** A throwaway commit: `onto` with the difference between two commits applied. Undefined when that conflicts. */
export async function applyChange(
  repo: RevisionReader,
  { from, to, onto }: { from: string; to: string; onto: string },
): Promise<string | undefined> {
  const { tree, conflicts } = await mergeNeutrally(repo, { target: onto, lower: to, bases: [from] });
  return conflicts.length === 0 ? throwawayCommit(repo.objects, tree) : undefined;
}

/** A throwaway commit: `holder` without the change of `commit`. Undefined when it does not plainly have that change. */
export async function withoutChange(
  repo: RevisionReader,
  holder: string,
  { sha, parents: [parent] }: LoggedCommit,
): Promise<string | undefined> {
  const reverted = parent && (await applyChange(repo, { from: sha, to: parent, onto: holder }));
  if (!reverted) return undefined;
  return (await treeOf(repo.objects, reverted)) === (await treeOf(repo.objects, holder)) ? undefined : reverted;
}
