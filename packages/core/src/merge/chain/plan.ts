import { mergeBases } from '../../git/history.ts';
import type { RefUpdate } from '../../git/push.ts';
import { branchRef } from '../../git/refs.ts';
import type { Rejection } from '../../git/rejection.ts';
import { refuse } from '../../model/refusal.ts';
import { type LiveLine, type Remote, tipsOf } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { mergeCommits } from '../merge.ts';
import { prefetchMerges } from '../prefetch.ts';
import { commitHop, type Hop, type Obstacle, type Stop } from './hop.ts';
import { restoreAncestry } from './squash.ts';
import { throwawayBranches } from './throwaway.ts';

export interface ChainOptions {
  via: 'push' | 'pull-request';
  onConflict: 'pull-request' | 'fail';
  /** Returns why the merged commit does not build, if it does not. */
  verify?: ((hop: Hop, commit: string) => Promise<string | undefined>) | undefined;
}

export interface ChainPlan {
  updates: RefUpdate[];
  /** Decisions and restored ancestry, each naming its line. */
  notes: string[];
  /** The lines that hold the line below once `updates` have arrived, at their new tips. */
  complete: LiveLine[];
  stop?: Stop;
}

/** Makes the merge commits from the first of `lines` to the last, up to the first hop that cannot be pushed. */
export async function planChain(
  repo: Repository,
  remote: Remote,
  lines: LiveLine[],
  options: ChainOptions,
  rejected: Map<string, Rejection>,
): Promise<ChainPlan> {
  const plan: ChainPlan = { updates: [], notes: [], complete: [] };
  const [first, ...targets] = lines;
  if (!first || targets.length === 0) return plan;
  await repo.objects.fetchHistory(tipsOf(lines));
  await prefetchMerges(
    repo,
    targets.map(({ tip }, index) => ({ target: tip, lowers: tipsOf(lines.slice(0, index + 1)) })),
  );

  let lower = first;
  for (const target of targets) {
    const rejection = rejected.get(branchRef(target.branch));
    const closed: Obstacle | undefined = rejection
      ? { cause: 'rejected', rejection }
      : options.via === 'pull-request'
        ? { cause: 'asked' }
        : undefined;
    const move = (to: string, note: string) =>
      plan.updates.push({ ref: branchRef(target.branch), from: target.tip, to, note });

    let hop = await mergeHop(repo, lower, target, target.tip);
    let tip = target.tip;
    const hadPullRequest = Object.values(throwawayBranches(lower, target)).some((branch) =>
      remote.refs.objects.has(branchRef(branch)),
    );
    const needsPullRequest = closed || (hop?.merge.conflicts.length && options.onConflict === 'pull-request');
    const restored =
      hop && (hadPullRequest || needsPullRequest) ? await restoreAncestry(repo, lower, target) : undefined;
    if (restored) {
      plan.notes.push(restored.note);
      // Where nothing may be pushed, the pull request has to carry the restored ancestry, even with nothing to merge.
      const commit = closed && restored.held.includes(lower.tip) ? undefined : restored.commit;
      hop = commit
        ? await mergeHop(repo, lower, target, commit)
        : hop && {
            ...hop,
            merge: { ...hop.merge, tree: hop.merge.targetTree, conflicts: [], decisions: [restored.note] },
          };
      tip = restored.commit;
    }

    if (hop) {
      const commit = hop.merge.conflicts.length > 0 ? undefined : await commitHop(repo, hop);
      const failure =
        commit && hop.merge.tree !== hop.merge.targetTree ? await options.verify?.(hop, commit) : undefined;
      const obstacle: Obstacle | undefined = !commit
        ? { cause: 'conflict' }
        : failure
          ? { cause: 'verify', failure }
          : closed;
      plan.notes.push(...hop.merge.decisions.map((decision) => `${target.branch}: ${decision}`));
      if (obstacle) {
        if (restored && !closed) move(restored.commit, `restore the ancestry of ${lower.branch}`);
        return { ...plan, stop: { ...hop, ...obstacle } };
      }
      tip = commit ?? tip;
    }
    if (tip !== target.tip)
      move(tip, `merge ${lower.branch}${hop && hop.merge.tree !== hop.merge.targetTree ? '' : ' (no file changes)'}`);
    lower = { ...target, tip };
    plan.complete.push(lower);
  }
  return plan;
}

/** Undefined when `onto` holds the lower line already. */
async function mergeHop(repo: Repository, lower: LiveLine, target: LiveLine, onto: string): Promise<Hop | undefined> {
  const bases = await mergeBases(repo.objects, onto, [lower.tip]);
  if (bases.includes(lower.tip)) return undefined;
  if (bases.length === 0) {
    refuse(
      `${lower.branch} and ${target.branch} share no history, and releng does not merge unrelated histories.`,
      'Rename the branch that is not really a line.',
    );
  }
  return { lower, target, onto, merge: await mergeCommits(repo, { lower: lower.tip, target: onto, bases }) };
}
