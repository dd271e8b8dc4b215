import { listCommits, mergeBases, treeOf } from '../git/history.ts';
import type { Objects } from '../git/objects.ts';
import { compareLines } from '../model/lines.ts';
import { remember } from '../model/memo.ts';
import { type LiveLine, type Remote, tipsOf } from '../repository/remote.ts';
import type { Repository } from '../repository/repository.ts';
import { recoverFromSquashes } from './chain/recover.ts';
import { findSquashes } from './chain/squashes.ts';
import { evidentlyChanges } from './evident-change.ts';
import { mergeCommits } from './merge.ts';
import { prefetchMerges } from './prefetch-merges.ts';

interface Pair {
  lower: LiveLine;
  target: LiveLine;
}

/** The pairs whose lower line holds a change that the target lacks: merging it would conflict or change a file. */
export async function withUnmergedChanges(repo: Repository, remote: Remote, pairs: Pair[]): Promise<Pair[]> {
  const { objects } = repo;
  await objects.fetchHistory(pairs.flatMap(({ lower, target }) => [lower.tip, target.tip]));
  const apart = await withUnmergedCommits(objects, pairs);
  const upcoming = apart.map(({ lower, target }) => ({ target: target.tip, lower: lower.tip }));
  await prefetchMerges(repo, upcoming);

  const unmerged: Pair[] = [];
  const squashed = new Map<string, Promise<boolean>>();
  for (const pair of apart) {
    const { lower, target } = pair;
    // A squash may have brought a change up in another form, and only the merge takes that into account.
    const hops = [
      lower,
      ...remote.lines.filter((line) => compareLines(line, lower) > 0 && compareLines(line, target) < 0),
    ];
    await objects.fetchHistory(tipsOf(hops));
    const wasSquashed = (line: LiveLine) =>
      remember(
        squashed,
        `${line.tip} ${target.tip}`,
        async () => (await findSquashes(repo, remote.lines, line, target.tip)).length > 0,
      );
    const isPlain = !(await Promise.all(hops.map(wasSquashed))).includes(true);
    const isEvident = isPlain && (await evidentlyChanges(repo, lower.tip, target.tip));
    if (isEvident || (await holdsChange(repo, remote, pair))) unmerged.push(pair);
  }
  return unmerged;
}

/** Asks git once for each target, however many lines are below it. */
async function withUnmergedCommits(objects: Objects, pairs: Pair[]): Promise<Pair[]> {
  const apart: Pair[] = [];
  for (const tip of new Set(pairs.map(({ target }) => target.tip))) {
    const into = pairs.filter(({ target }) => target.tip === tip);
    const lowerTips = into.map(({ lower }) => lower.tip);
    const lacking = new Set(await listCommits(objects, lowerTips, [tip]));
    apart.push(...into.filter(({ lower }) => lacking.has(lower.tip)));
  }
  return apart;
}

/** Merges as the chain would, which takes the squashes of every hop between the two lines into account. */
async function holdsChange(signer: Repository, remote: Remote, { lower, target }: Pair): Promise<boolean> {
  // None of these commits is pushed.
  const repo = { ...signer, signing: undefined };
  const { objects } = repo;
  const between = remote.lines.filter((line) => compareLines(line, lower) > 0 && compareLines(line, target) < 0);
  await objects.fetchHistory(tipsOf(between));

  let onto = target.tip;
  for (const line of between.reverse()) {
    const recovery = await recoverFromSquashes(repo, remote.lines, line, { ...target, tip: onto });
    // What had to be merged again is not in the target, and it is that line's own pair that says so.
    if ((await treeOf(objects, recovery.onto)) === (await treeOf(objects, onto))) onto = recovery.onto;
  }
  const recovery = await recoverFromSquashes(repo, remote.lines, lower, { ...target, tip: onto });
  if (recovery.conflicting) return true;

  const bases = await mergeBases(objects, recovery.onto, [lower.tip]);
  if (bases.length === 0) return true;
  const merge = await mergeCommits(repo, { lower: lower.tip, target: recovery.onto, bases });
  return merge.conflicts.length > 0 || merge.tree !== (await treeOf(objects, target.tip));
}
