import { connect } from '../../forge/connect.ts';
import type { PullRequest } from '../../forge/pulls.ts';
import { writeCommit } from '../../git/commits.ts';
import { isAncestor, mergeBases, treeOf } from '../../git/history.ts';
import { orRefusal, Refusal } from '../../model/refusal.ts';
import type { LiveLine } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { ownMessage } from '../../repository/revision.ts';
import { heldCommit } from './body.ts';
import { throwawayBranches } from './throwaway.ts';

export interface Restored {
  commit: string;
  /** The lower line's commits that the pull request held. */
  held: string[];
  note: string;
}

/**
 * After a squash or a rebase the target has the lower line's changes but not its commits. This records those commits as
 * merged, and no later one.
 */
export async function restoreAncestry(
  repo: Repository,
  lower: LiveLine,
  target: LiveLine,
): Promise<Restored | undefined> {
  const { objects } = repo;
  const pull = await lastMerged(repo, throwawayBranches(lower, target).head, target.branch);
  if (!pull?.merge_commit_sha || !(await isAncestor(objects, pull.merge_commit_sha, target.tip))) return undefined;
  if (await isAncestor(objects, pull.head.sha, target.tip)) return undefined;

  const held: string[] = [];
  for (const commit of await lowerCommitsOf(repo, pull, lower)) {
    if (!(await isAncestor(objects, commit, target.tip))) held.push(commit);
  }
  if (held.length === 0) return undefined;
  const note = `Pull request #${pull.number} was squashed or rebased into ${target.branch}; its ancestry is restored up to ${held.join(' and ')} of ${lower.branch}.`;
  const message = ownMessage(`Restore the ancestry of ${lower.branch} in ${target.branch}`, 'merge', [
    note,
    'No file changes.',
  ]);
  const commit = await writeCommit(
    objects,
    { tree: await treeOf(objects, target.tip), parents: [target.tip, ...held], message },
    repo.signing,
  );
  return { commit, held, note };
}

/** The head itself is the best witness, as a person may have merged later commits into it. */
async function lowerCommitsOf({ objects }: Repository, pull: PullRequest, lower: LiveLine): Promise<string[]> {
  if (!((await orRefusal(objects.fetchHistory([pull.head.sha]))) instanceof Refusal))
    return mergeBases(objects, lower.tip, [pull.head.sha]);
  const recorded = heldCommit(pull.body ?? '');
  return recorded && (await isAncestor(objects, recorded, lower.tip)) ? [recorded] : [];
}

export async function lastMerged(repo: Repository, head: string, base: string): Promise<PullRequest | undefined> {
  const api = await connect(repo);
  return api && (await import('../../forge/pulls.ts')).lastMergedPullRequest(api, { head, base });
}
