import { diffTrees } from '../../git/diff.ts';
import { readLoggedCommit } from '../../git/log.ts';
import { shortRef } from '../../git/refs.ts';
import { branchTip } from '../../landing/throwaway.ts';
import { compareLines } from '../../model/lines.ts';
import { orRefusal, Refusal, refuse } from '../../model/refusal.ts';
import { type LiveLine, type Remote, requireLine, tipsOf } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { revisionAt } from '../../repository/revision.ts';
import { backportHeadsInto } from '../backport/backport-heads.ts';
import { fixOfCommits } from '../backport/fix.ts';
import { pickOnto } from '../backport/pick.ts';
import { proposalForPick as backportProposal } from '../backport/propose.ts';
import { readCopiesOfFix } from '../backport/read-copies.ts';
import { mergeHop } from '../chain/hop.ts';
import { headBranch } from '../chain/hop-heads.ts';
import { recoverFromSquashes } from '../chain/recover.ts';
import { proposalForStop } from '../chain/stop.ts';
import { describeConflicts } from '../hand-over/conflicts.ts';
import { hasPicked, isUnresolvedPick, mergeHeadWithTarget, openHead, whatIsLeft } from '../hand-over/persons-head.ts';
import { type Proposal, settledBranch } from '../hand-over/proposal.ts';
import { readSettled, sidesOf } from '../hand-over/settled.ts';
import { changesFiles } from '../merge.ts';
import type { Task } from './task.ts';

export type Found = { kind: 'task'; task: Task } | { kind: 'none'; next: string[] };

interface Wanted {
  from: string | undefined;
  commit: string[] | undefined;
  to: string | undefined;
}

/** The conflict that the inputs name. Without any, that is the lowest merge that conflicts, or else the lowest backport. */
export async function findTask(repo: Repository, remote: Remote, wanted: Wanted): Promise<Found> {
  const { lines, branches } = remote;
  await repo.objects.fetchHistory(tipsOf(lines));
  const from = wanted.from && shortRef(wanted.from);
  if (wanted.commit) return pickTask(repo, remote, wanted.commit, requireLine(repo, remote, 'to', wanted.to), from);

  const hops = lines.flatMap((lower, index) => {
    const target = lines[index + 1];
    return target && remote.strategy.mergesUp ? { lower, target } : [];
  });
  const backports = lines.flatMap((target) => backportHeadsInto(branches, target).map((head) => ({ head, target })));
  const hopSearches = (some: typeof hops) => some.map((hop) => () => hopTask(repo, remote, hop.lower, hop.target));
  const backportSearches = (some: typeof backports) =>
    some.map(
      ({ head, target }) =>
        () =>
          backportTask(repo, remote, head, target),
    );
  if (!from) return firstFound([...hopSearches(hops), ...backportSearches(backports)]);

  const byHead = [
    ...hopSearches(hops.filter(({ lower, target }) => headBranch(lower, target) === from)),
    ...backportSearches(backports.filter(({ head }) => head === from)),
  ];
  if (byHead.length > 0) return firstFound(byHead);
  const line = requireLine(repo, remote, 'from', from);
  return firstFound([
    ...hopSearches(hops.filter(({ lower }) => compareLines(lower, line) >= 0)),
    ...backportSearches(backports.filter(({ target }) => target === line)),
  ]);
}

async function firstFound(searches: (() => Promise<Found>)[]): Promise<Found> {
  const next: string[] = [];
  for (const search of searches) {
    const found = await search();
    if (found.kind === 'task') return found;
    next.push(...found.next);
  }
  return { kind: 'none', next };
}

const NOTHING: Found = { kind: 'none', next: [] };

function isResolved(head: string): Found {
  return { kind: 'none', next: [`${head} is resolved already. Merge its pull request.`] };
}

async function hopTask(repo: Repository, remote: Remote, lower: LiveLine, target: LiveLine): Promise<Found> {
  const { onto, conflicting, notes } = await recoverFromSquashes(repo, remote.lines, lower, target);
  const hop = conflicting ?? (await mergeHop(repo, lower, target, onto));
  if (!hop) return NOTHING;
  const proposal = await proposalForStop(repo, { hop, obstacle: { cause: 'conflict' }, recovered: notes });
  if (hop.merge.conflicts.length > 0) return proposalTask(repo, remote, proposal);

  // A clean merge can still wait in a pull request, where a person's own commits may conflict with the target.
  const head = await openHead(repo, remote, proposal.head, target);
  if (head?.isPersons) return proposalTask(repo, remote, proposal);
  if (head || !changesFiles(hop.merge)) return NOTHING;
  const advice = `${lower.branch} merges cleanly into ${target.branch}. Run \`releng merge-up --from ${lower.branch}\`.`;
  return { kind: 'none', next: [advice] };
}

/** A backport that is made afresh from its commits. `head` is that of its pull request, where that has no settled branch. */
async function pickTask(
  repo: Repository,
  remote: Remote,
  commits: string[],
  target: LiveLine,
  head: string | undefined,
): Promise<Found> {
  const fix = await fixOfCommits(repo.objects, remote, commits, repo.checkout.head);
  const picked = await pickOnto(
    repo,
    target,
    fix.patches,
    await readCopiesOfFix(repo.objects, fix, [target], []),
    'never',
  );
  if (picked.kind === 'present') return { kind: 'none', next: [`${target.branch} has that fix already.`] };
  if (picked.kind === 'clean') {
    return { kind: 'none', next: [`That fix applies cleanly to ${target.branch}. Run \`releng backport\` for it.`] };
  }
  const proposal = backportProposal(repo, fix, target, picked, { cause: 'conflict' });
  if (head && !backportHeadsInto(remote.branches, target).includes(head)) {
    refuse(`${head} is not the head of a backport to ${target.branch}.`, 'Leave `from` out.');
  }
  return proposalTask(repo, remote, { ...proposal, head: head ?? proposal.head });
}

async function proposalTask(repo: Repository, remote: Remote, proposal: Proposal): Promise<Found> {
  const { objects } = repo;
  const { kind, source, target, onto } = proposal;
  const head = await openHead(repo, remote, proposal.head, target);
  let work = proposal;
  let parents: Task['parents'] = kind === 'merge' ? [onto, source.tip] : [onto];

  // A person's commits are built on. Those on a pick that is still to be made are merged in when it is pushed.
  const isStillToPick = head && kind === 'cherry-pick' && (await isUnresolvedPick(objects, proposal, head.tip));
  if (head?.isPersons && !isStillToPick) {
    const rest = await whatIsLeft(repo, proposal, head.tip);
    if (!rest) return isResolved(proposal.head);
    work = rest;
    parents = [head.tip, rest.onto];
  }

  const { merge } = work;
  const finished = await readLoggedCommit(objects, await proposal.commit({ tree: merge.tree, parents, trailers: [] }));
  const task: Task = {
    kind,
    title: proposal.title,
    target,
    targetVersion: merge.targetVersion,
    head: head && proposal.head,
    possibleHead: proposal.head,
    parents,
    message: finished.message,
    author: work.kind === 'cherry-pick' ? finished.author : undefined,
    onRemote: [target.tip, ...(kind === 'merge' ? [source.tip] : []), ...(head ? [head.tip] : [])],
    trees: await sidesOf(objects, merge),
    files: await describeConflicts(objects, merge),
    decisions: merge.decisions,
  };
  return { kind: 'task', task };
}

/** A backport that waits in a pull request. Its settled branch has all that is needed, as `writeSettled` describes. */
async function backportTask(repo: Repository, remote: Remote, branch: string, target: LiveLine): Promise<Found> {
  const { objects } = repo;
  const head = await openHead(repo, remote, branch, target);
  const settledTip = branchTip(remote, settledBranch(branch));
  if (!head) return NOTHING;
  if (!settledTip)
    return { kind: 'none', next: [`${branch} has no settled branch. See what its pull request asks for.`] };

  await objects.fetchHistory([settledTip]);
  const settled = await readSettled(objects, settledTip);
  const conflicting = (await diffTrees(objects, settled.trees.base, settled.trees.source)).map(({ path }) => path);
  const pick = await readLoggedCommit(objects, settledTip);
  const common = {
    kind: 'cherry-pick' as const,
    title: `Backport "${pick.subject}" to ${target.branch}`,
    target,
    head: branch,
    possibleHead: branch,
    onRemote: [target.tip, head.tip, settledTip],
    decisions: [],
  };

  const isPicked = head.isPersons && (await hasPicked(objects, head.tip, target, conflicting));
  if (!isPicked) {
    const files = conflicting.map((path) => ({ path, why: 'the fix conflicts with what this line has' }));
    const message = pick.message.replace(/^Releng-From: .*\n?/m, '');
    // The pick rests on the line as it was then. A version that was made since comes in when the pull request is merged.
    const revision = await orRefusal(revisionAt(repo, settled.onto));
    const task: Task = {
      ...common,
      targetVersion: revision instanceof Refusal ? undefined : revision.project.version,
      parents: [settled.onto],
      message,
      author: pick.author,
      trees: settled.trees,
      files,
    };
    return { kind: 'task', task };
  }

  const merge = await mergeHeadWithTarget(repo, 'cherry-pick', head.tip, target, target.tip);
  if (!merge) return isResolved(branch);
  const task: Task = {
    ...common,
    targetVersion: merge.targetVersion,
    parents: [head.tip, target.tip],
    message: `Merge ${target.branch} into ${branch}\n`,
    author: undefined,
    trees: await sidesOf(objects, merge),
    files: await describeConflicts(objects, merge),
  };
  return { kind: 'task', task };
}
