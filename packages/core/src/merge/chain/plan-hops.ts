import { treeOf } from '../../git/history.ts';
import { branchRef } from '../../git/refs.ts';
import type { Rejection } from '../../git/rejection.ts';
import type { PushPlan } from '../../landing/plan.ts';
import { type LiveLine, type Remote, tipsOf } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { leadsToPullRequest, type Obstacle } from '../hand-over/proposal.ts';
import { prefetchMerges } from '../prefetch-merges.ts';
import type { Verifier } from '../verify.ts';
import { commitHop, decisionsOf, type Hop, mergeHop } from './hop.ts';
import { recoverFromSquashes } from './recover.ts';

/** A hop that is not pushed, so that the chain ends there. */
export interface Stop {
  hop: Hop;
  obstacle: Obstacle;
  /** What was done about earlier squashes. */
  recovered: string[];
}

export interface HopOptions {
  via: 'push' | 'pull-request';
  verify?: Verifier | undefined;
  dryRun: boolean;
}

export interface HopsPlan extends PushPlan {
  /** Decisions and restored ancestry, each naming its line. */
  notes: string[];
  /** The lines that hold every change of the line below once the plan has landed, at their new tips. */
  complete: LiveLine[];
  stop?: Stop;
}

/**
 * Makes the merge commits from the first of `lines` to the last, up to the first hop that cannot be pushed.
 * `rejections` holds the remote's answer for each line that has refused a push in this run.
 */
export async function planHops(
  repo: Repository,
  remote: Remote,
  lines: LiveLine[],
  options: HopOptions,
  rejections: Map<string, Rejection>,
): Promise<HopsPlan> {
  const plan: HopsPlan = { kind: 'push', updates: [], notes: [], complete: [] };
  const [first, ...targets] = lines;
  if (!first || targets.length === 0) return plan;
  await fetchForHops(repo, first, targets);

  let lower = first;
  for (const target of targets) {
    const barrier = barrierToPush(options, rejections.get(target.branch));
    const { moved, notes, stop } = await planHop(repo, remote, { lower, target, barrier }, options);
    plan.notes.push(...notes);
    if (moved) plan.updates.push({ ref: branchRef(target.branch), from: target.tip, ...moved });
    if (stop) return { ...plan, stop };
    lower = moved ? { ...target, tip: moved.to } : target;
    plan.complete.push(lower);
  }
  return plan;
}

async function fetchForHops(repo: Repository, first: LiveLine, targets: LiveLine[]): Promise<void> {
  await repo.objects.fetchHistory(tipsOf([first, ...targets]));
  const upcoming = [];
  let lower = first.tip;
  let below: string[] = [];
  for (const { tip } of targets) {
    upcoming.push({ target: tip, lower, below });
    below = [...below, lower];
    lower = tip;
  }
  await prefetchMerges(repo, upcoming);
}

/** Why not even a clean merge may be pushed to a line. */
function barrierToPush({ via }: HopOptions, rejection: Rejection | undefined): Obstacle | undefined {
  if (rejection) return { cause: 'rejected', rejection };
  return via === 'pull-request' ? { cause: 'asked' } : undefined;
}

interface PlannedHop {
  /** The target's new tip, if it gets one. */
  moved?: { to: string; note: string } | undefined;
  notes: string[];
  stop?: Stop;
}

async function planHop(
  repo: Repository,
  remote: Remote,
  { lower, target, barrier }: { lower: LiveLine; target: LiveLine; barrier: Obstacle | undefined },
  { verify, dryRun }: HopOptions,
): Promise<PlannedHop> {
  const { objects } = repo;
  const {
    onto,
    conflicting: redoneHop,
    notes: recovered,
  } = await recoverFromSquashes(repo, remote.lines, lower, target);
  let hop = redoneHop ?? (await mergeHop(repo, lower, target, onto));
  const conflicted = hop !== undefined && hop.merge.conflicts.length > 0;
  // The drivers get the conflicts of a new merge, but not those of one that is made again after a squash.
  if (hop && conflicted && !redoneHop && !dryRun) {
    const { applyDrivers } = await import('../drivers.ts');
    hop = { ...hop, merge: await applyDrivers(repo, target, hop.merge) };
  }
  const notes = [...recovered, ...(hop ? decisionsOf(hop) : [])];
  if (!hop && onto === target.tip) return { notes };

  // An empty pull request is worth nobody's review, and one that is squashed would only be opened again.
  const targetTree = await treeOf(objects, target.tip);
  const bringsChange = hop !== undefined && (conflicted || hop.merge.tree !== targetTree);
  if (!bringsChange && barrier && leadsToPullRequest(barrier)) {
    const waits = `${target.branch}: merging ${lower.branch} would change no file, so that waits for the next merge that does.`;
    return { notes: [waits] };
  }

  // Restored ancestry changes no file, so it can be pushed even when the hop on top of it cannot.
  const pushesAncestry = !barrier && onto !== target.tip && (await treeOf(objects, onto)) === targetTree;
  const ancestry = pushesAncestry ? { to: onto, note: `restore the ancestry of ${lower.branch}` } : undefined;
  if (!hop) return { moved: ancestry, notes: ancestry ? notes : [] };
  // The pull request is made for the target as this run leaves it, so that the next run finds it up to date.
  const waiting = ancestry ? { ...hop, target: { ...target, tip: onto } } : hop;
  const stoppedBy = (obstacle: Obstacle) => ({ moved: ancestry, notes, stop: { hop: waiting, obstacle, recovered } });
  if (hop.merge.conflicts.length > 0) return stoppedBy({ cause: 'conflict' });
  if (hop.merge.driven?.length && !verify) return stoppedBy({ cause: 'driver' });

  const commit = await commitHop(repo, hop);
  const failure = bringsChange ? await verify?.(target, commit) : undefined;
  if (failure) return stoppedBy({ cause: 'verify', failure });
  if (barrier) return stoppedBy(barrier);
  const note = bringsChange ? `merge ${lower.branch}` : `merge ${lower.branch} (no file changes)`;
  return { moved: { to: commit, note }, notes };
}
