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
import { type Restored, restoreAncestry } from './squash.ts';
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
    const ref = branchRef(target.branch);
    const closed = whyClosed(options, rejected.get(ref));
    const { hop, restored } = await prepareHop(repo, remote, { lower, target }, options, closed);
    const made = hop && (await commitOrObstacle(repo, hop, options, closed));
    plan.notes.push(
      ...(restored ? [restored.note] : []),
      ...(hop?.merge.decisions.map((decision) => `${target.branch}: ${decision}`) ?? []),
    );

    if (hop && typeof made === 'string') {
      const note = `merge ${lower.branch}${changesFiles(hop) ? '' : ' (no file changes)'}`;
      plan.updates.push({ ref, from: target.tip, to: made, note });
    } else if (restored && !closed) {
      plan.updates.push({
        ref,
        from: target.tip,
        to: restored.commit,
        note: `restore the ancestry of ${lower.branch}`,
      });
    }
    if (hop && typeof made === 'object') return { ...plan, stop: { ...hop, ...made } };
    lower = { ...target, tip: plan.updates.find((update) => update.ref === ref)?.to ?? target.tip };
    plan.complete.push(lower);
  }
  return plan;
}

const changesFiles = ({ merge }: Hop) => merge.tree !== merge.targetTree;

/** Why even a clean merge may not be pushed to a line. */
function whyClosed({ via }: ChainOptions, rejection: Rejection | undefined): Obstacle | undefined {
  if (rejection) return { cause: 'rejected', rejection };
  return via === 'pull-request' ? { cause: 'asked' } : undefined;
}

/** The hop, on top of the restored ancestry if its last pull request was squashed. GitHub is asked only where one is in sight. */
async function prepareHop(
  repo: Repository,
  remote: Remote,
  { lower, target }: Pick<Hop, 'lower' | 'target'>,
  options: ChainOptions,
  closed: Obstacle | undefined,
): Promise<{ hop: Hop | undefined; restored?: Restored }> {
  const hop = await mergeHop(repo, lower, target, target.tip);
  if (!hop) return { hop };
  const hadPullRequest = Object.values(throwawayBranches(lower, target)).some((branch) =>
    remote.refs.objects.has(branchRef(branch)),
  );
  const getsPullRequest = closed || (hop.merge.conflicts.length > 0 && options.onConflict === 'pull-request');
  const restored = hadPullRequest || getsPullRequest ? await restoreAncestry(repo, lower, target) : undefined;
  if (!restored) return { hop };
  if (!closed || !restored.held.includes(lower.tip))
    return { hop: await mergeHop(repo, lower, target, restored.commit), restored };
  // With nothing later to merge, the ancestry itself has to travel in a pull request.
  return {
    hop: { ...hop, merge: { ...hop.merge, tree: hop.merge.targetTree, conflicts: [], decisions: [restored.note] } },
  };
}

async function commitOrObstacle(
  repo: Repository,
  hop: Hop,
  { verify }: ChainOptions,
  closed: Obstacle | undefined,
): Promise<string | Obstacle> {
  if (hop.merge.conflicts.length > 0) return { cause: 'conflict' };
  const commit = await commitHop(repo, hop);
  const failure = changesFiles(hop) ? await verify?.(hop, commit) : undefined;
  return failure ? { cause: 'verify', failure } : (closed ?? commit);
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
