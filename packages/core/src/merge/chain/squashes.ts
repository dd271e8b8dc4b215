import { diffTrees } from '../../git/diff.ts';
import { isAncestor, listCommits, mergeBases } from '../../git/history.ts';
import { type LoggedCommit, logCommits } from '../../git/log.ts';
import type { Conflict } from '../../git/merge-tree.ts';
import type { Objects } from '../../git/objects.ts';
import { type Item, kindOf } from '../../git/trees.ts';
import type { Lander } from '../../landing/land.ts';
import type { MergedPullRequest } from '../../landing/pull-requests.ts';
import { orRefusal, Refusal } from '../../model/refusal.ts';
import type { LiveLine } from '../../repository/remote.ts';
import type { RevisionReader } from '../../repository/revision.ts';
import { type Commits, mergeNeutrally } from '../neutral.ts';
import { heldCommit } from './hop-heads.ts';
import { findMergedHops } from './merged-hops.ts';

/**
 * After a squash or a rebase, the target has the changes of a pull request but not the lower line's commits, so git
 * does not know that they have arrived. This module gathers the evidence: which commits such a pull request held, and
 * whether its change is still there.
 */

/** One of the chain's pull requests, whose commits were rewritten on their way into the target. */
export interface Squash {
  pull: MergedPullRequest;
  /** The newest commits of the lower line that it held. The target has none of them. */
  held: string[];
}

/** The squashes that brought changes of `lower` into the history of the commit `target`, in the order of their commits. */
export async function findSquashes(
  lander: Lander & RevisionReader,
  lines: LiveLine[],
  lower: LiveLine,
  target: string,
): Promise<Squash[]> {
  const { objects } = lander;
  if (!lander.hosted || !lander.token || (await isAncestor(objects, lower.tip, target))) return [];

  const pulls = await findMergedHops(lander, lines, lower, target);
  const byHeld = new Map<string, Squash>();
  for (const pull of await thoseThatReached(objects, pulls, lower.tip, target)) {
    const held = await commitsHeld(lander, pull, lower, target);
    // When the same commits went up twice, the later pull request is the one that counts.
    if (held.length > 0 && !byHeld.has(String(held))) byHeld.set(String(held), { pull, held });
  }
  return inOrderOfCommits(objects, [...byHeld.values()], lower.tip, target);
}

/** A pull request that merges old commits again is newer than those of the commits that follow them. */
async function inOrderOfCommits(
  objects: Objects,
  squashes: Squash[],
  lower: string,
  target: string,
): Promise<Squash[]> {
  if (squashes.length < 2) return squashes;
  const oldestFirst = await listCommits(objects, [lower], [target], '--topo-order', '--reverse');
  const position = ({ held }: Squash) => Math.max(...held.map((commit) => oldestFirst.indexOf(commit)));
  return squashes.toSorted((a, b) => position(a) - position(b) || a.pull.number - b.pull.number);
}

/**
 * The pull requests whose change has reached `target` while their commits have not, newest first. One whose squash
 * `lower` has too is left out, since that squash is history which the two share.
 */
async function thoseThatReached(
  objects: Objects,
  pulls: MergedPullRequest[],
  lower: string,
  target: string,
): Promise<MergedPullRequest[]> {
  const found: MergedPullRequest[] = [];
  const arrived = new Set(pulls.length > 0 ? await listCommits(objects, [target], [lower]) : []);
  let unseen = pulls;
  for (;;) {
    const pull = unseen.find(({ landedAs }) => arrived.has(landedAs));
    if (!pull) return found.sort((a, b) => b.number - a.number);
    unseen = unseen.filter((other) => other !== pull);

    const recorded = heldCommit(pull.body);
    if (recorded && (await isAncestor(objects, recorded, target))) {
      // Older pull requests of that hop held older commits, so the target has those too.
      unseen = unseen.filter(({ head, number }) => head !== pull.head || number > pull.number);
      continue;
    }
    found.push(pull);
    // Its head may hold the squash of a pull request further down, whose change has then arrived with it.
    if (unseen.some(({ landedAs }) => !arrived.has(landedAs)) && (await fetchHead(objects, pull))) {
      for (const commit of await listCommits(objects, [pull.headCommit], [target, lower])) arrived.add(commit);
    }
  }
}

/** The head is the witness, and not the body, because a person may have added commits to it or dropped some. */
async function commitsHeld(
  repo: RevisionReader,
  pull: MergedPullRequest,
  lower: LiveLine,
  target: string,
): Promise<string[]> {
  const { objects } = repo;
  if (!(await fetchHead(objects, pull))) {
    const recorded = heldCommit(pull.body);
    return recorded && (await isAncestor(objects, recorded, lower.tip)) ? [recorded] : [];
  }
  const candidates = [
    ...(await rebasedInto(repo, pull.headCommit, lower.tip, target)),
    ...(await mergeBases(objects, lower.tip, [pull.headCommit])),
  ];
  const lacking = await logCommits(objects, candidates, [target]);
  const parents = new Set(lacking.flatMap((commit) => commit.parents));
  return lacking.map(({ sha }) => sha).filter((sha) => !parents.has(sha));
}

async function fetchHead(objects: Objects, pull: MergedPullRequest): Promise<boolean> {
  return !((await orRefusal(objects.fetchHistory([pull.headCommit]))) instanceof Refusal);
}

/**
 * The commits of the lower line of which `head` holds a rebased copy. A rebase keeps a commit's author, date and
 * subject. The list ends before the first change that the head lacks, as recording a later commit would record it too.
 */
async function rebasedInto(repo: RevisionReader, head: string, lower: string, target: string): Promise<string[]> {
  const { objects } = repo;
  const identity = ({ author, subject }: LoggedCommit) => `${author.email} ${author.time} ${subject}`;
  const copies = new Set((await logCommits(objects, [head], [lower], '--no-merges')).map(identity));
  const outside = await logCommits(objects, [lower], [target, head], '--no-merges');
  const last = outside.findIndex((commit) => copies.has(identity(commit)));
  if (last < 0) return [];

  const rebased: string[] = [];
  for (const commit of outside.slice(last).reverse()) {
    // A rebase drops a commit that has become empty, such as one that changed only the version.
    const change = { lower: commit.sha, bases: commit.parents, target: head };
    if (copies.has(identity(commit))) rebased.push(commit.sha);
    else if ((await standingOfChange(repo, change)) !== 'stands') break;
  }
  return rebased;
}

export type SquashOutcome =
  | 'stands'
  /** Some of it was taken back, so that it could be applied again. */
  | 'undone'
  /** Its lines were changed again. Nothing shows whether it lives on in them. */
  | 'reworked';

/** What has become, in the commit `target`, of the change that the pull request brought. */
export async function outcomeOfSquash(repo: RevisionReader, { pull }: Squash, target: string): Promise<SquashOutcome> {
  const { objects } = repo;
  if (!(await fetchHead(objects, pull))) return 'undone';
  // These bases give the difference that GitHub showed, whichever way the pull request was merged.
  const bases = await mergeBases(objects, pull.headCommit, [`${pull.landedAs}^`]);
  return standingOfChange(repo, { lower: pull.headCommit, bases, target });
}

/** A change stands when applying it once more would change nothing. */
async function standingOfChange(repo: RevisionReader, change: Commits): Promise<SquashOutcome> {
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
