import type { WalkedCommit } from '../../git/commit-graph.ts';
import { diffTrees } from '../../git/diff.ts';
import { isAncestor, listCommits, OWN_COMMIT, trailer, treeOf } from '../../git/history.ts';
import { type LoggedCommit, logCommits, readCommits } from '../../git/log.ts';
import type { Objects } from '../../git/objects.ts';
import { short } from '../../model/text.ts';
import { decidedBy, listLeftOut } from '../../repository/left-out.ts';
import type { Commits } from '../neutral.ts';
import { isMarked, isScaffolding, partsOf } from './messages.ts';

/**
 * A merge leaves out two kinds of commit: one that is to stay on its line, and a backport of something that the target
 * has. This module finds them among the commits that a merge brings.
 */

export type Verdict =
  | { kind: 'stays'; why: string }
  | { kind: 'backport'; why: string }
  /** A squash of commits of which only some are to stay. */
  | { kind: 'mixed' };

/** A change of the lower line that should not reach the target: all that `commit` changed against its first parent. */
export interface Omission {
  commit: LoggedCommit;
  /** The commits that made the change. They are `commit` itself, or those that it merged. */
  madeBy: { commit: LoggedCommit; verdict: Verdict }[];
}

/** Newest first. `walked` are the commits that the merge brings, and `authors` the names and addresses of `merge.stay`. */
export async function findOmissions(
  objects: Objects,
  { lower, target }: Commits,
  walked: WalkedCommit[],
  authors: string[],
): Promise<Omission[]> {
  // Few merges bring such a commit, and their messages show that without starting git again.
  const mayBeLeftOut = ({ message }: WalkedCommit) => isMarked(message);
  if (authors.length === 0 && !walked.some(mayBeLeftOut)) return [];

  const incoming = await logCommits(objects, [lower], [target]);
  // What a lower merge has left out is in this line's history, but not in its files.
  const decidedBelow = new Set(incoming.flatMap(({ message }) => decidedBy(message)));
  const verdicts = new Map<string, Verdict>();
  for (const commit of incoming.filter(({ sha }) => !decidedBelow.has(sha))) {
    const verdict = await judge(objects, commit, { lower, target }, authors);
    if (verdict) verdicts.set(commit.sha, verdict);
  }
  if (verdicts.size === 0) return [];

  const bySha = new Map(incoming.map((commit) => [commit.sha, commit]));
  const omissions: Omission[] = [];
  for (let step = bySha.get(lower); step?.parents[0]; step = bySha.get(step.parents[0])) {
    const verdict = verdicts.get(step.sha);
    if (verdict) omissions.push({ commit: step, madeBy: [{ commit: step, verdict }] });
    else if (step.parents.length > 1)
      omissions.push(...(await omissionsInMerge(objects, step, verdicts, decidedBelow)));
  }
  return omissions;
}

/** What should be left out of all that `merge`, a commit of the lower line itself, has brought into that line. */
async function omissionsInMerge(
  objects: Objects,
  merge: LoggedCommit,
  verdicts: Map<string, Verdict>,
  decidedBelow: Set<string>,
): Promise<Omission[]> {
  const brought = await logCommits(objects, merge.parents.slice(1), merge.parents.slice(0, 1));
  const judged = brought.flatMap((commit) => {
    const verdict = verdicts.get(commit.sha);
    return verdict ? { commit, verdict } : [];
  });
  if (judged.length === 0) return [];

  const changed = await pathsChangedBy(objects, merge);
  const bringsNothingElse = brought.every(
    ({ sha, parents, message }) =>
      verdicts.has(sha) || decidedBelow.has(sha) || parents.length > 1 || isScaffolding(message),
  );
  // The merge shows the change as it arrived, with whatever a person did to resolve a conflict.
  if (bringsNothingElse && changed.length > 0) return [{ commit: merge, madeBy: judged }];

  const omissions: Omission[] = [];
  for (const one of judged) {
    // A person may have left the commit out of this merge by hand, and then there is nothing to take back.
    const arrived = (await pathsChangedBy(objects, one.commit)).some((path) => changed.includes(path));
    if (arrived || one.verdict.kind === 'backport') omissions.push({ commit: one.commit, madeBy: [one] });
  }
  return omissions;
}

export async function pathsChangedBy(objects: Objects, { sha, parents: [parent] }: LoggedCommit): Promise<string[]> {
  if (!parent) return [];
  const differences = await diffTrees(objects, await treeOf(objects, parent), await treeOf(objects, sha));
  return differences.map(({ path }) => path);
}

type Tips = Omit<Commits, 'bases'>;

/** Undefined for a commit that goes up. */
async function judge(
  objects: Objects,
  commit: LoggedCommit,
  tips: Tips,
  authors: string[],
): Promise<Verdict | undefined> {
  const { author, parents, message } = commit;
  const isMerge = parents.length > 1;
  // Whoever merges is not the author of what is merged, and releng's own commits are made in anybody's name.
  const isAuthored = !isMerge && trailer(message, OWN_COMMIT) === undefined;
  const names = [author.name.toLowerCase(), author.email.toLowerCase()];
  const listed = authors.find((entry) => names.includes(entry.toLowerCase()));
  if (isAuthored && listed) return { kind: 'stays', why: `${listed} is in merge.stay` };

  const verdicts: (Verdict | undefined)[] = [];
  const parts = partsOf(message);
  const copied =
    parts.length > 1
      ? await readCommits(
          objects,
          parts.flatMap(({ origins }) => origins),
        )
      : [];
  for (const { stays, origins } of partsOf(
    message,
    copied.map((original) => original.message),
  )) {
    if (stays) {
      verdicts.push({ kind: 'stays', why: `it stays on its line (${stays})` });
      continue;
    }
    const isBackport = !isMerge && (await hasOrigins(objects, tips, origins));
    const why = `the target has its origin, ${origins.map(short).join(' and ')}`;
    verdicts.push(isBackport ? { kind: 'backport', why } : undefined);
  }
  const stays = verdicts.find((verdict) => verdict?.kind === 'stays');
  if (verdicts.includes(undefined)) return stays && { kind: 'mixed' };
  return stays ?? verdicts[0];
}

/** Whether the target has all that a commit was picked from. A pick may be made of several commits. */
async function hasOrigins(objects: Objects, tips: Tips, origins: string[]): Promise<boolean> {
  for (const origin of origins) {
    if (await hasOrigin(objects, tips, origin)) continue;
    // A pick of a pick names both commits, and then the first of them is the one that counts.
    const [between] = await logCommits(objects, [origin], [], '--max-count=1');
    const earlier = between ? partsOf(between.message).flatMap((part) => part.origins) : [];
    if (earlier.length === 0 || !earlier.every((first) => origins.includes(first))) return false;
  }
  return origins.length > 0;
}

/** Whether the target has the change of `origin`, in that commit itself or in another backport of it. */
async function hasOrigin(objects: Objects, { lower, target }: Tips, origin: string): Promise<boolean> {
  // An origin that was read from a title is abbreviated, so the line is matched only as far as that goes.
  const line = `--grep=(cherry picked from commit ${origin}`;
  const copies = await listCommits(objects, [target], [origin], '--fixed-strings', line);
  const carriers = (await isAncestor(objects, origin, target)) ? [origin, ...copies] : copies;

  if (carriers.length === 0) return false;

  // What the lower line has too is in the merge base, so taking the pick back would take the change from the target.
  // And a line that picks what it had before has reverted it in between. The revert went up, so the pick must too.
  for (const carrier of carriers) {
    if (await isAncestor(objects, carrier, lower)) return false;
  }
  // A commit that stayed on a lower line is in the target's history, but its change is not there.
  const leftOut = await listLeftOut(objects, target, [origin]);
  return carriers.some((carrier) => ![...leftOut].some((sha) => sha.startsWith(carrier)));
}
