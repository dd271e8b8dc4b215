import type { WalkedCommit } from '../../git/commit-graph.ts';
import { diffTrees } from '../../git/diff.ts';
import { isAncestor, treeOf } from '../../git/history.ts';
import { readCommits } from '../../git/log.ts';
import { decidedBy } from '../../repository/left-out.ts';
import type { RevisionReader } from '../../repository/revision.ts';
import type { Commits } from '../neutral.ts';
import { applyChange, withoutChange } from './apply-change.ts';

/**
 * A commit that stays may reach the target's history by one way, and the lower line's by another, as when that line was
 * retired for a while. Its change is then in a merge base and not in the lower line. Git takes that for a revert, and
 * would remove the same change where the target has made it for itself.
 */

/** The commits that an `incoming` merge has left out, and that the target has in its history already. Newest first. */
export function leftOutOfBase(incoming: WalkedCommit[]): string[] {
  const isIncoming = new Set(incoming.map(({ sha }) => sha));
  const decided = incoming.flatMap(({ message }) => decidedBy(message).toReversed());
  return [...new Set(decided)].filter((sha) => !isIncoming.has(sha));
}

/** The sides of a merge, once changes have been put back into the lower one. */
export interface Completed {
  commits: Commits;
  /** The files where the lower line's own work is in the way, each with the reason. */
  doubts: Map<string, string>;
}

/** Puts the changes of those commits back into a throwaway lower side, which then agrees with the base about them. */
export async function putBack(repo: RevisionReader, commits: Commits, leftOut: string[]): Promise<Completed> {
  const { objects } = repo;
  let { lower } = commits;
  const doubts = new Map<string, string>();
  for (const { base, reduced } of await basesWithout(repo, commits.bases, leftOut)) {
    if (reduced === base) continue;
    const completed = await applyChange(repo, { from: reduced, to: base, onto: lower });
    if (completed) {
      lower = completed;
      continue;
    }
    for (const { path } of await diffTrees(objects, await treeOf(objects, reduced), await treeOf(objects, base))) {
      doubts.set(path, 'a change that stays on a line further down cannot be told apart from the others');
    }
  }
  return { commits: { ...commits, lower }, doubts };
}

/** Each base, and a throwaway commit that holds it without the changes that it has only through `leftOut`. */
async function basesWithout(repo: RevisionReader, bases: string[], leftOut: string[]) {
  let pairs = bases.map((base) => ({ base, reduced: base }));
  for (const commit of await readCommits(repo.objects, leftOut)) {
    const next: typeof pairs = [];
    for (const { base, reduced } of pairs) {
      const without = await withoutChange(repo, reduced, commit);
      // If a base has the change without the commit, a lower line that lacks it has really reverted it. And if one has
      // the commit without the change, git's merge of the bases lacks the change too.
      if ((without !== undefined) !== (await isAncestor(repo.objects, commit.sha, base))) break;
      next.push({ base, reduced: without ?? reduced });
    }
    if (next.length === pairs.length) pairs = next;
  }
  return pairs;
}
