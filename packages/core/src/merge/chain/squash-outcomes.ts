import { throwawayCommit } from '../../git/commits.ts';
import { diffTrees } from '../../git/diff.ts';
import { mergeBases } from '../../git/history.ts';
import type { Conflict } from '../../git/merge-tree.ts';
import type { Objects } from '../../git/objects.ts';
import { type Edits, editTree, findItem, type Item, kindOf } from '../../git/trees.ts';
import type { MergedPullRequest } from '../../landing/pull-requests.ts';
import { orRefusal, Refusal } from '../../model/refusal.ts';
import type { RevisionReader } from '../../repository/revision.ts';
import { type Commits, mergeNeutrally } from '../neutral.ts';

/** The evidence for a recovery from a squash: whether the change of a pull request is still in the target. */

export type SquashOutcome =
  | 'stands'
  /** Some of it was taken back, so that it could be applied again. */
  | 'undone'
  /** Its lines were changed again. Nothing shows whether it lives on in them. */
  | 'reworked';

/** What has become, in the commit `target`, of the change that each pull request brought. They are given oldest first. */
export async function outcomesOfSquashes(
  repo: RevisionReader,
  pulls: MergedPullRequest[],
  target: string,
): Promise<SquashOutcome[]> {
  const outcomes: SquashOutcome[] = [];
  // A later pull request may have edited or reverted an earlier one's change, and that is not the target's doing. So a
  // change that does not stand gets a second look, without the later ones.
  let withoutLater = target;
  const later: PulledChange[] = [];
  for (const pull of pulls.toReversed()) {
    const change = await changeOf(repo.objects, pull);
    if (!change) {
      outcomes.unshift('undone');
      continue;
    }
    let outcome = await standingOfChange(repo, { ...change, target });
    if (outcome !== 'stands' && outcomes.length > 0) {
      for (const each of later.splice(0)) withoutLater = await takeBack(repo, each, withoutLater);
      const second = await standingOfChange(repo, { ...change, target: withoutLater });
      if (second !== 'undone') outcome = second;
    }
    outcomes.unshift(outcome);
    later.push(change);
  }
  return outcomes;
}

/** The difference between a pull request's head, which is `lower`, and its bases. */
type PulledChange = Omit<Commits, 'target'>;

/** Undefined when GitHub no longer has the head. */
async function changeOf(objects: Objects, pull: MergedPullRequest): Promise<PulledChange | undefined> {
  if (!(await fetchHead(objects, pull))) return undefined;
  // These bases give the difference that GitHub showed, whichever way the pull request was merged.
  return { lower: pull.headCommit, bases: await mergeBases(objects, pull.headCommit, [`${pull.landedAs}^`]) };
}

export async function fetchHead(objects: Objects, pull: MergedPullRequest): Promise<boolean> {
  return !((await orRefusal(objects.fetchHistory([pull.headCommit]))) instanceof Refusal);
}

/** A throwaway commit: `target` with the change reverted in each file where that does not conflict. */
async function takeBack(repo: RevisionReader, { lower, bases: [base] }: PulledChange, target: string): Promise<string> {
  if (!base) return target;
  const { objects } = repo;
  const { tree, conflicts, sides } = await mergeNeutrally(repo, { lower: base, bases: [lower], target });
  const unchanged: Edits = new Map();
  for (const { path } of conflicts) unchanged.set(path, await findItem(objects, sides.target, path));
  return throwawayCommit(objects, await editTree(objects, tree, unchanged));
}

/** A change stands when applying it once more would change nothing. */
export async function standingOfChange(repo: RevisionReader, change: Commits): Promise<SquashOutcome> {
  if (change.bases.length === 0) return 'undone';
  const { tree, conflicts, sides } = await mergeNeutrally(repo, change);
  const conflicting = new Set(conflicts.map(({ path }) => path));
  const changed = await diffTrees(repo.objects, sides.target, tree);
  if (changed.some(({ path }) => !conflicting.has(path))) return 'undone';

  // Git also reports a conflict when the target has only edited a neighbouring line.
  const outcomes = await Promise.all(conflicts.map((conflict) => outcomeOfLines(repo.objects, conflict)));
  if (outcomes.includes('undone')) return 'undone';
  return outcomes.includes('reworked') ? 'reworked' : 'stands';
}

const LARGEST_FILE = 10_000_000;

/** The change to one file stands when the target's copy has every line that it added, and none that it removed. */
async function outcomeOfLines(objects: Objects, { sides }: Conflict): Promise<SquashOutcome> {
  const before = sides.base ? await countLines(objects, sides.base) : new Map<string, number>();
  const after = sides.lower && (await countLines(objects, sides.lower));
  const now = sides.target && (await countLines(objects, sides.target));
  if (!before || !after || !now) return 'reworked';

  const trend = (counts: Map<string, number>, line: string) =>
    Math.sign((counts.get(line) ?? 0) - (before.get(line) ?? 0));
  const changed = [...new Set([...before.keys(), ...after.keys()])].filter((line) => trend(after, line) !== 0);
  if (changed.length > 0 && changed.every((line) => trend(now, line) === trend(after, line))) return 'stands';
  // An added line that is gone may have been edited. Only a removed line that is back shows a revert.
  const removedSome = changed.some((line) => trend(after, line) < 0);
  return removedSome && changed.every((line) => trend(now, line) === 0) ? 'undone' : 'reworked';
}

/** How often each line occurs. Undefined for what is not a file, or is too large to read. */
async function countLines(objects: Objects, item: Item): Promise<Map<string, number> | undefined> {
  if (kindOf(item) !== 'file') return undefined;
  const { content } = await objects.read(item.oid, LARGEST_FILE);
  if (!content) return undefined;
  const counts = new Map<string, number>();
  for (const line of content.toString('latin1').split('\n')) counts.set(line, (counts.get(line) ?? 0) + 1);
  return counts;
}
