import type { WalkedCommit } from '../../git/commit-graph.ts';
import { throwawayCommit } from '../../git/commits.ts';
import { type Difference, diffTrees } from '../../git/diff.ts';
import { isAncestor, mergeBases, treeOf } from '../../git/history.ts';
import type { Objects } from '../../git/objects.ts';
import { editTree } from '../../git/trees.ts';
import { pathMatcher } from '../../model/glob.ts';
import { configAt, type RevisionReader } from '../../repository/revision.ts';
import type { Commits } from '../neutral.ts';
import { applyChange } from './apply-change.ts';
import type { Completed } from './put-back.ts';

/**
 * A fix may reach the target past the lower line, as when that line was retired for a while. If the lower line's own
 * `keep-target` then turns the fix away, it is in a merge base and not in the lower line. Git takes that for a revert,
 * and would remove the fix from a target that has no such rule.
 */

/**
 * Puts those fixes back into a throwaway lower side, which then agrees with the base about them. `commits` are the real
 * sides of the merge, `incoming` the commits that it brings, and `before` what has been put back already.
 */
export async function putBackKept(
  repo: RevisionReader,
  commits: Commits,
  incoming: WalkedCommit[],
  before: Completed,
): Promise<Completed> {
  const { objects } = repo;
  let { lower } = before.commits;
  const doubts = new Map(before.doubts);
  for (const { fork, differences } of await findTurnedAway(repo, commits, incoming)) {
    const forkTree = await treeOf(objects, fork);
    for (const { path, after } of differences) {
      const fixed = await throwawayCommit(objects, await editTree(objects, forkTree, new Map([[path, after]])));
      const completed = await applyChange(repo, { from: fork, to: fixed, onto: lower });
      if (completed) lower = completed;
      else doubts.set(path, "a change that the lower line's keep-target turned away cannot be told apart from its own");
    }
  }
  return { commits: { ...before.commits, lower }, doubts };
}

/** What a merge base has changed since it parted from the lower line at `fork`, and that line has not taken. */
interface TurnedAway {
  fork: string;
  differences: Difference[];
}

async function findTurnedAway(repo: RevisionReader, commits: Commits, incoming: WalkedCommit[]): Promise<TurnedAway[]> {
  const { objects } = repo;
  const steps = stepsOfLine(commits.lower, incoming);
  // The one base of nearly every merge is the commit at which the lower line last went up.
  const lastMerged = steps[0]?.parents[0];
  const otherBases = commits.bases.filter((base) => base !== lastMerged);
  if (!lastMerged || otherBases.length === 0) return [];

  const keptByLower = await keptPatterns(repo, commits.lower);
  if (keptByLower.length === 0) return [];
  const isKeptByLower = await pathMatcher(repo.prefix, keptByLower);
  const isKeptByTarget = await pathMatcher(repo.prefix, await keptPatterns(repo, commits.target));

  const found: TurnedAway[] = [];
  for (const base of otherBases) {
    const [fork] = await mergeBases(objects, lastMerged, [base]);
    if (!fork) continue;
    const changed = await differencesBetween(objects, fork, base);
    const atRisk = changed.filter(({ path }) => isKeptByLower(path) && !isKeptByTarget(path));
    if (atRisk.length === 0) continue;

    // A person's merge, such as that of `git pull`, does not follow the rule. What it took was not turned away.
    const taken = await pathsTakenWith(objects, base, steps);
    found.push({ fork, differences: atRisk.filter(({ path }) => !taken.has(path)) });
  }
  return found;
}

/** The `incoming` commits that are first parents on the way back from `tip`. Oldest first. */
function stepsOfLine(tip: string, incoming: WalkedCommit[]): WalkedCommit[] {
  const bySha = new Map(incoming.map((commit) => [commit.sha, commit]));
  const steps: WalkedCommit[] = [];
  for (let step = bySha.get(tip); step; step = bySha.get(step.parents[0] ?? '')) steps.push(step);
  return steps.toReversed();
}

/** The paths that were changed by the merge, among `steps`, that brought `base` into the line. */
async function pathsTakenWith(objects: Objects, base: string, steps: WalkedCommit[]): Promise<Set<string>> {
  for (const { sha, parents } of steps) {
    const [firstParent, merged] = parents;
    if (!firstParent || !merged || !(await isAncestor(objects, base, sha))) continue;
    const differences = await differencesBetween(objects, firstParent, sha);
    return new Set(differences.map(({ path }) => path));
  }
  return new Set();
}

async function keptPatterns(repo: RevisionReader, commit: string): Promise<string[]> {
  const config = await configAt(repo, await treeOf(repo.objects, commit));
  return config.merge?.['keep-target'] ?? [];
}

async function differencesBetween(objects: Objects, before: string, after: string): Promise<Difference[]> {
  return diffTrees(objects, await treeOf(objects, before), await treeOf(objects, after));
}
