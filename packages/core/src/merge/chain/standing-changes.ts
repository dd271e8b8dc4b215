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

/** The pull requests whose change still stands in the commit `target`. They are given oldest first. */
export async function thoseThatStand(
  repo: RevisionReader,
  pulls: MergedPullRequest[],
  target: string,
): Promise<Set<MergedPullRequest>> {
  const standing = new Set<MergedPullRequest>();
  let withoutLater = target;
  const later: PulledChange[] = [];
  for (const pull of pulls.toReversed()) {
    const change = await changeOf(repo.objects, pull);
    if (!change) continue;
    let stands = await changeStands(repo, { ...change, target });
    // A later pull request may have edited or reverted this one's change, and that is not the target's doing.
    if (!stands && later.length > 0) {
      for (const each of later.splice(0)) withoutLater = await takeBack(repo, each, withoutLater);
      stands = await changeStands(repo, { ...change, target: withoutLater });
    }
    if (stands) standing.add(pull);
    later.push(change);
  }
  return standing;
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
export async function changeStands(repo: RevisionReader, change: Commits): Promise<boolean> {
  if (change.bases.length === 0) return false;
  const { tree, conflicts, sides } = await mergeNeutrally(repo, change);
  const conflicting = new Set(conflicts.map(({ path }) => path));
  const changed = await diffTrees(repo.objects, sides.target, tree);
  if (changed.some(({ path }) => !conflicting.has(path))) return false;

  // Git also reports a conflict when the target has only edited a neighbouring line.
  for (const conflict of conflicts) {
    if (!(await linesStand(repo.objects, conflict))) return false;
  }
  return true;
}

const LARGEST_FILE = 10_000_000;

/** Whether the target's copy has every line that the change added, and lacks every line that it removed. */
async function linesStand(objects: Objects, { sides }: Conflict): Promise<boolean> {
  const before = sides.base ? await countLines(objects, sides.base) : new Map<string, number>();
  const after = sides.lower && (await countLines(objects, sides.lower));
  const now = sides.target && (await countLines(objects, sides.target));
  if (!before || !after || !now) return false;

  const trend = (counts: Map<string, number>, line: string) =>
    Math.sign((counts.get(line) ?? 0) - (before.get(line) ?? 0));
  const changed = [...new Set([...before.keys(), ...after.keys()])].filter((line) => trend(after, line) !== 0);
  return changed.length > 0 && changed.every((line) => trend(now, line) === trend(after, line));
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
