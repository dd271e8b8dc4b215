import { throwawayCommit } from '../git/commits.ts';
import { treeOf } from '../git/history.ts';
import { type MergedTree, mergeTree } from '../git/merge-tree.ts';
import { findItem } from '../git/trees.ts';
import { joinPath } from '../model/paths.ts';
import { orRefusal, Refusal } from '../model/refusal.ts';
import type { Version } from '../model/version.ts';
import type { Repository } from '../repository/repository.ts';
import { type Revision, readRevision, stampTree } from '../repository/revision.ts';
import { standInsFor } from './bases.ts';

export interface Commits {
  lower: string;
  target: string;
  bases: string[];
}

export interface NeutralMerge extends MergedTree {
  /** The trees that were merged. The lower one and the bases hold the target's version, where that is needed and possible. */
  sides: { lower: string; target: string; bases: string[] };
  /** Undefined when the target has no readable version. */
  target: Revision | undefined;
  /** Why the version could not be left out of the merge. */
  notes: string[];
}

/**
 * Merges as if both sides and every base had always held the target's version. A fix on the line next to the version
 * survives that, which it does not survive with `-X ours`.
 */
export async function mergeNeutrally(repo: Repository, commits: Commits): Promise<NeutralMerge> {
  const { objects } = repo;
  const [lowerTree = '', targetTree = '', ...baseTrees] = await Promise.all(
    [commits.lower, commits.target, ...commits.bases].map((commit) => treeOf(objects, commit)),
  );
  const plainly = async (side: string, why: Refusal, target?: Revision): Promise<NeutralMerge> => ({
    ...(await mergeTree(objects, commits.target, commits.lower)),
    sides: { lower: lowerTree, target: targetTree, bases: baseTrees },
    target,
    notes: [`Merged plainly, because the ${side} has no readable version: ${why.findings[0]?.message}`],
  });

  const [target, lower] = await Promise.all([
    orRefusal(readRevision(repo, targetTree)),
    orRefusal(readRevision(repo, lowerTree)),
  ]);
  if (target instanceof Refusal) return plainly('target', target);
  if (lower instanceof Refusal) return plainly('lower line', lower, target);
  const { version } = target.project;
  const asTheyAre = await hasVersionFilesOf(repo, lower, baseTrees);
  const stamped = asTheyAre ? lowerTree : await orRefusal(stampTree(repo, lower, version));
  if (stamped instanceof Refusal) return plainly('lower line', stamped, target);

  const stampedBases = asTheyAre
    ? baseTrees
    : await Promise.all(baseTrees.map((tree) => stampBase(repo, tree, lower, version)));
  const bases = stampedBases.map((tree, index) => tree ?? baseTrees[index] ?? '');
  const notes = stampedBases.some((tree) => !tree)
    ? ['A merge base has no readable version, and was used as it is.']
    : [];
  const sides = { lower: stamped, target: targetTree, bases };
  if (bases.length === 1 && bases[0] === stamped)
    return { tree: targetTree, conflicts: [], combined: [], sides, target, notes };

  const parents = await standInsFor(objects, commits.bases, async (commit) => {
    const tree = await treeOf(objects, commit);
    return bases[commits.bases.indexOf(commit)] ?? (await stampBase(repo, tree, lower, version)) ?? tree;
  });
  const merged = await mergeTree(
    objects,
    throwawayCommit(objects, targetTree, parents),
    throwawayCommit(objects, stamped, parents),
  );
  return { ...merged, sides, target, notes };
}

/** When the lower line has changed no version file since its one base, git takes the target's with nothing rewritten. */
async function hasVersionFilesOf(
  repo: Repository,
  { tree, project }: Revision,
  [base, ...others]: string[],
): Promise<boolean> {
  if (!base || others.length > 0) return false;
  if (base === tree) return true;
  const { objects, checkout } = repo;
  for (const path of project.files.map((file) => joinPath(checkout.prefix, file))) {
    if ((await findItem(objects, base, path))?.oid !== (await findItem(objects, tree, path))?.oid) return false;
  }
  const before = await orRefusal(readRevision(repo, base));
  return !(before instanceof Refusal) && String(before.project.files) === String(project.files);
}

/** A base may be older than the config, or than a file that the config lists. */
async function stampBase(
  repo: Repository,
  tree: string,
  lower: Revision,
  version: Version,
): Promise<string | undefined> {
  for (const config of [undefined, lower.config, {}]) {
    const stamped = await orRefusal(readRevision(repo, tree, config).then((base) => stampTree(repo, base, version)));
    if (!(stamped instanceof Refusal)) return stamped;
  }
  return undefined;
}
