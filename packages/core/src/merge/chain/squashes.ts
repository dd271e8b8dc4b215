import { isAncestor, listCommits, mergeBases } from '../../git/history.ts';
import { type LoggedCommit, logCommits, readCommits } from '../../git/log.ts';
import type { Objects } from '../../git/objects.ts';
import type { Lander } from '../../landing/land.ts';
import type { MergedPullRequest } from '../../landing/pull-requests.ts';
import type { LiveLine } from '../../repository/remote.ts';
import type { RevisionReader } from '../../repository/revision.ts';
import { heldCommit } from './hop-heads.ts';
import { findMergedHops } from './merged-hops.ts';
import { changeStands, fetchHead } from './standing-changes.ts';

/**
 * After a squash or a rebase, the target has the changes of a pull request but not the lower line's commits, so git
 * does not know that they have arrived. This module finds such pull requests, and the commits that they held.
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
  let unseen = await withoutThoseMerged(objects, pulls, target);
  if (unseen.length === 0) return [];
  const found: MergedPullRequest[] = [];
  const arrived = new Set(await listCommits(objects, [target], [lower]));
  for (;;) {
    const pull = unseen.find(({ landedAs }) => arrived.has(landedAs));
    if (!pull) return found.sort((a, b) => b.number - a.number);
    unseen = unseen.filter((other) => other !== pull);
    found.push(pull);
    // Its head may hold the squash of a pull request further down, whose change has then arrived with it.
    if (unseen.some(({ landedAs }) => !arrived.has(landedAs)) && (await fetchHead(objects, pull))) {
      for (const commit of await listCommits(objects, [pull.headCommit], [target, lower])) arrived.add(commit);
    }
  }
}

/** Most pull requests were merged properly, or have been accounted for since: `target` has the commit that they record. */
async function withoutThoseMerged(
  objects: Objects,
  pulls: MergedPullRequest[],
  target: string,
): Promise<MergedPullRequest[]> {
  const recorded = pulls.flatMap(({ body }) => heldCommit(body) ?? []);
  // A commit that is not here is not in the target either.
  const here = (await readCommits(objects, recorded)).map(({ sha }) => sha);
  if (here.length === 0) return pulls;
  const lacking = new Set(await listCommits(objects, here, [target]));
  const merged = new Set<string | undefined>(here.filter((commit) => !lacking.has(commit)));
  return pulls.filter(({ body }) => !merged.has(heldCommit(body)));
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
    else if (!(await changeStands(repo, change))) break;
  }
  return rebased;
}
