import { listCommits, mergeBases } from '../git/history.ts';
import type { LiveLine } from '../repository/remote.ts';
import type { Repository } from '../repository/repository.ts';
import { mergeCommits } from './merge.ts';
import { prefetchMerges } from './prefetch.ts';

interface Pair {
  lower: LiveLine;
  target: LiveLine;
}

/** The pairs whose lower line holds a change that the target lacks: merging it would conflict or change a file. */
export async function withUnmergedChanges(repo: Repository, pairs: Pair[]): Promise<Pair[]> {
  const { objects } = repo;
  await objects.fetchHistory(pairs.flatMap(({ lower, target }) => [lower.tip, target.tip]));
  const apart: Pair[] = [];
  for (const tip of new Set(pairs.map(({ target }) => target.tip))) {
    const into = pairs.filter(({ target }) => target.tip === tip);
    const lacking = new Set(
      await listCommits(
        objects,
        into.map(({ lower }) => lower.tip),
        [tip],
      ),
    );
    apart.push(...into.filter(({ lower }) => lacking.has(lower.tip)));
  }
  await prefetchMerges(
    repo,
    apart.map(({ lower, target }) => ({ target: target.tip, lowers: [lower.tip] })),
  );

  const unmerged: Pair[] = [];
  for (const pair of apart) {
    const [lower, target] = [pair.lower.tip, pair.target.tip];
    const bases = await mergeBases(objects, target, [lower]);
    const merge = bases.length > 0 ? await mergeCommits(repo, { lower, target, bases }) : undefined;
    if (!merge || merge.conflicts.length > 0 || merge.tree !== merge.targetTree) unmerged.push(pair);
  }
  return unmerged;
}
