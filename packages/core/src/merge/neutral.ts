import type { Config } from '../config/schema.ts';
import { throwawayCommit } from '../git/commits.ts';
import { treeOf } from '../git/history.ts';
import { type MergedTree, mergeTree } from '../git/merge-tree.ts';
import type { Objects } from '../git/objects.ts';
import { findItem } from '../git/trees.ts';
import type { FoundVersion } from '../manifests/index.ts';
import { joinPath } from '../model/paths.ts';
import { orRefusal, Refusal } from '../model/refusal.ts';
import type { Version } from '../model/version.ts';
import { type Revision, type RevisionReader, readRevision, stampTree } from '../repository/revision.ts';
import { standInsFor } from './bases.ts';
import { targetIfVersionUntouched } from './untouched-version.ts';

/** The three sides of a merge. */
export interface Commits {
  lower: string;
  target: string;
  bases: string[];
}

/** The trees of those commits. */
export type Trees = Commits;

export interface NeutralMerge extends MergedTree {
  /** The trees that were merged. The lower one and the bases hold the target's version, where that is needed and possible. */
  sides: Trees;
  /** Undefined when the target has no readable version. */
  target: { config: Config; project: FoundVersion } | undefined;
  /** Set when the lower side has changed no file that the project's reading depends on. */
  versionUntouched?: true;
  /** Why the version could not be left out of the merge. */
  notes: string[];
}

/** A cherry-pick brings one commit's change, and not the history of its line. */
export type MergeOrPick = NeutralMerge & { isPick: boolean };

/**
 * Merges as if both sides and every base had always held the target's version. A fix on the line next to the version
 * survives that, which it does not survive with `-X ours`.
 */
export async function mergeNeutrally(repo: RevisionReader, commits: Commits): Promise<NeutralMerge> {
  const trees = await treesOf(repo.objects, commits);
  const target = await targetIfVersionUntouched(repo, trees);
  if (!target) return mergeAtTargetVersion(repo, commits, trees);
  const merged = await mergeAsTheyAre(repo.objects, commits, trees);
  return { ...merged, sides: trees, target, versionUntouched: true, notes: [] };
}

/** For sides with one base, in which nothing has to be rewritten. */
async function mergeAsTheyAre(objects: Objects, { bases }: Commits, trees: Trees): Promise<MergedTree> {
  if (trees.bases[0] === trees.lower) return { tree: trees.target, conflicts: [], combined: [] };
  const standIns = await standInsFor(objects, bases, (base) => treeOf(objects, base));
  return mergeOver(objects, standIns, trees);
}

async function mergeAtTargetVersion(repo: RevisionReader, commits: Commits, trees: Trees): Promise<NeutralMerge> {
  const { objects } = repo;
  const [target, lower] = await Promise.all([
    orRefusal(readRevision(repo, trees.target)),
    orRefusal(readRevision(repo, trees.lower)),
  ]);

  const mergePlainly = async (side: string, why: Refusal): Promise<NeutralMerge> => ({
    ...(await mergeOver(objects, commits.bases, trees)),
    sides: trees,
    target: target instanceof Refusal ? undefined : target,
    notes: [`Merged plainly, because the ${side} has no readable version: ${why.findings[0]?.message}`],
  });
  if (target instanceof Refusal) return mergePlainly('target', target);
  if (lower instanceof Refusal) return mergePlainly('lower line', lower);

  const { version } = target.project;
  const stamped = await orRefusal(stampSides(repo, trees, lower, version));
  if (stamped instanceof Refusal) return mergePlainly('lower line', stamped);

  const { sides, notes } = stamped;
  const onlyVersionChanged = sides.bases.length === 1 && sides.bases[0] === sides.lower;
  if (onlyVersionChanged) return { tree: trees.target, conflicts: [], combined: [], sides, target, notes };

  const standIns = await standInsFor(objects, commits.bases, async (commit) => {
    const stampedAlready = sides.bases[commits.bases.indexOf(commit)];
    if (stampedAlready) return stampedAlready;
    const tree = await treeOf(objects, commit);
    return (await stampBase(repo, tree, lower, version)) ?? tree;
  });
  return { ...(await mergeOver(objects, standIns, sides)), sides, target, notes };
}

export async function treesOf(objects: Objects, commits: Commits): Promise<Trees> {
  const [lower, target, bases] = await Promise.all([
    treeOf(objects, commits.lower),
    treeOf(objects, commits.target),
    Promise.all(commits.bases.map((base) => treeOf(objects, base))),
  ]);
  return { lower, target, bases };
}

/** Git 2.38 cannot be told which bases to use, so both sides become children of the commits that are to be the bases. */
async function mergeOver(objects: Objects, bases: string[], { target, lower }: Trees): Promise<MergedTree> {
  return mergeTree(
    objects,
    await throwawayCommit(objects, target, bases),
    await throwawayCommit(objects, lower, bases),
  );
}

/** Gives the lower side and the bases the target's `version`. */
async function stampSides(
  repo: RevisionReader,
  trees: Trees,
  lower: Revision,
  version: Version,
): Promise<{ sides: Trees; notes: string[] }> {
  // Git then takes the target's version files by itself, so nothing has to be rewritten.
  if (await keptVersionFiles(repo, lower, trees.bases)) return { sides: trees, notes: [] };

  const stampedLower = await stampTree(repo, lower, version);
  const bases: string[] = [];
  const notes = new Set<string>();
  for (const base of trees.bases) {
    const stamped = await stampBase(repo, base, lower, version);
    if (!stamped) notes.add('A merge base has no readable version, and was used as it is.');
    bases.push(stamped ?? base);
  }
  return { sides: { lower: stampedLower, target: trees.target, bases }, notes: [...notes] };
}

/** Whether there is one base, and the lower side has changed, added and removed no version file since. */
async function keptVersionFiles(repo: RevisionReader, { tree, project }: Revision, bases: string[]): Promise<boolean> {
  const [base] = bases;
  if (!base || bases.length > 1) return false;
  if (base === tree) return true;
  for (const file of project.files) {
    const path = joinPath(repo.prefix, file);
    const before = await findItem(repo.objects, base, path);
    const after = await findItem(repo.objects, tree, path);
    if (before?.oid !== after?.oid) return false;
  }
  const atBase = await orRefusal(readRevision(repo, base));
  return !(atBase instanceof Refusal) && String(atBase.project.files) === String(project.files);
}

/**
 * A base may be older than the config, or than a file that the config lists. So it is read by its own config, then by
 * the lower side's, and then by none. Undefined when none of them finds its version.
 */
async function stampBase(
  repo: RevisionReader,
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
