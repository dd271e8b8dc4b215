import type { Conflict } from '../../git/merge-tree.ts';
import type { Objects } from '../../git/objects.ts';
import { findItem } from '../../git/trees.ts';
import { short } from '../../model/text.ts';
import { leftOutLine, leftToPersonLine } from '../../repository/left-out.ts';
import type { RevisionReader } from '../../repository/revision.ts';
import type { Commits } from '../neutral.ts';
import { applyChange, withoutChange } from './apply-change.ts';
import { type Omission, pathsChangedBy } from './find.ts';

/** The sides of a merge, once the changes that should not go up are out of them. */
export interface Reduced {
  commits: Commits;
  /** A line for each commit that was left out, or left to a person. */
  decisions: string[];
  /** Files in which a change that should stay could not be told apart from the others, with the reason. */
  doubts: Map<string, string>;
}

/**
 * Takes the changes that should not go up out of a merge. The merge commit still has those commits in its history, so
 * later merges start behind them, and do not bring them back.
 *
 * A change is reverted in the lower side. Where later work on the same lines is in the way, it is added to the merge
 * base instead, so that only the later work counts as new. Both happen in commits that are thrown away.
 */
export async function leaveOut(repo: RevisionReader, commits: Commits, omissions: Omission[]): Promise<Reduced> {
  const { objects } = repo;
  let { lower, bases } = commits;
  const done: Omission[] = [];
  const builtOn: Omission[] = [];

  /** Reverts the neighbouring commits of `run`, newest first, at once if it can, and else one by one. */
  async function revert(run: Omission[]): Promise<void> {
    const from = run[0]?.commit.sha;
    const to = run.at(-1)?.commit.parents[0];
    const reverted = from && to && !run.some(isMixed) && (await applyChange(repo, { from, to, onto: lower }));
    if (reverted) {
      lower = reverted;
      done.unshift(...run.toReversed());
    } else if (run.length === 1) {
      builtOn.unshift(...run);
    } else {
      for (const omission of run) await revert([omission]);
    }
  }
  for (const run of runsOf(await withoutShared(repo, bases, omissions))) await revert(run);

  const doubts = new Map<string, string>();
  const doubtful: string[] = [];
  for (const omission of builtOn) {
    const {
      sha,
      parents: [parent],
    } = omission.commit;
    const base = bases.length === 1 ? bases[0] : undefined;
    const added =
      base && parent && !isMixed(omission) && (await applyChange(repo, { from: parent, to: sha, onto: base }));
    if (added) {
      done.push(omission);
      bases = [added];
      continue;
    }
    // A backport that cannot be left out is merged like any commit. At worst that is a conflict, and nothing is lost.
    if (omission.madeBy.every(({ verdict }) => verdict.kind === 'backport')) continue;
    const reason = isMixed(omission)
      ? `${short(sha)} is a squash of commits of which only some are to stay on their line`
      : `${short(sha)} is to stay on its line, but its change cannot be told apart from the others`;
    for (const path of await pathsChangedBy(objects, omission.commit)) doubts.set(path, reason);
    doubtful.push(...omission.madeBy.map(({ commit }) => leftToPersonLine(commit.sha)));
  }

  const decisions = done.flatMap(({ madeBy }) =>
    madeBy.flatMap(({ commit, verdict }) =>
      verdict.kind === 'mixed' ? [] : leftOutLine(commit.sha, commit.subject, verdict.why),
    ),
  );
  return { commits: { lower, bases, target: commits.target }, decisions: [...decisions, ...doubtful], doubts };
}

/** A backport whose change a merge base has already brings nothing, and reverting it would take that from the target. */
async function withoutShared(repo: RevisionReader, bases: string[], omissions: Omission[]): Promise<Omission[]> {
  async function isInABase({ commit }: Omission): Promise<boolean> {
    for (const base of bases) {
      if (await withoutChange(repo, base, commit)) return true;
    }
    return false;
  }

  const kept: Omission[] = [];
  for (const omission of omissions) {
    const isBackport = omission.madeBy.every(({ verdict }) => verdict.kind === 'backport');
    if (!isBackport || !(await isInABase(omission))) kept.push(omission);
  }
  return kept;
}

/** A bot's commits often follow each other by the dozen, and each revert takes a merge. */
function runsOf(omissions: Omission[]): Omission[][] {
  const runs: Omission[][] = [];
  for (const omission of omissions) {
    const run = runs.at(-1);
    if (run?.at(-1)?.commit.parents[0] === omission.commit.sha) run.push(omission);
    else runs.push([omission]);
  }
  return runs;
}

function isMixed({ madeBy }: Omission): boolean {
  return madeBy.some(({ verdict }) => verdict.kind === 'mixed');
}

/** The merge's conflicts, and one for each doubtful file that it would change, in which a person sees every difference. */
export async function withDoubts(
  objects: Objects,
  merge: { tree: string; targetTree: string; conflicts: Conflict[] },
  doubts: Reduced['doubts'],
): Promise<Conflict[]> {
  const conflicts = new Map(merge.conflicts.map((conflict) => [conflict.path, conflict]));
  for (const [path, reason] of doubts) {
    const target = await findItem(objects, merge.targetTree, path);
    const lower = await findItem(objects, merge.tree, path);
    const known = conflicts.get(path);
    if (known) conflicts.set(path, { ...known, reason });
    else if (target?.oid !== lower?.oid || target?.mode !== lower?.mode)
      conflicts.set(path, { path, reason, sides: { target, lower } });
  }
  return [...conflicts.values()];
}
