import { treeOf, walkCommits } from '../git/history.ts';
import type { Conflict } from '../git/merge-tree.ts';
import { editTree } from '../git/trees.ts';
import type { FoundVersion } from '../manifests/index.ts';
import { joinPath } from '../model/paths.ts';
import { orRefusal, Refusal } from '../model/refusal.ts';
import { oneLine } from '../model/text.ts';
import { sameVersion, type Version } from '../model/version.ts';
import { configAt, type RevisionReader, readDeclaredRevision, readRevision } from '../repository/revision.ts';
import { findOmissions } from './leave-out/find.ts';
import { putBackKept } from './leave-out/kept-below.ts';
import { leaveOut, withDoubts } from './leave-out/leave-out.ts';
import { leftOutOfBase, putBack } from './leave-out/put-back.ts';
import { type Commits, mergeNeutrally } from './neutral.ts';
import { applyRules, type Decision } from './rules.ts';

/** The result of a merge or a cherry-pick, before it is committed. */
export interface Merge {
  /** Everything that could be settled; files that conflict hold markers. */
  tree: string;
  conflicts: Conflict[];
  /** Every automatic decision beyond the project's own version, a line each. */
  decisions: string[];
  /** The files in which `keep-target` kept the target's copy. */
  kept: string[];
  /** The files that a driver merged, whose result has to be built or reviewed. See drivers.ts. */
  driven?: { path: string; driver: string }[];
  /** The lower side, without the commits that stay on their line. */
  lowerTree: string;
  targetTree: string;
  /** Undefined when the target has no readable version. */
  targetVersion: Version | undefined;
  /** That version as the project spells it. */
  versionText: string | undefined;
  bases: string[];
}

export function changesFiles(merge: Merge): boolean {
  return merge.tree !== merge.targetTree;
}

/** Merges one line into another, without the commits that stay on their line and the backports that the target has. */
export async function mergeCommits(repo: RevisionReader, commits: Commits): Promise<Merge> {
  const { objects } = repo;
  const config = await configAt(repo, await treeOf(objects, commits.target));
  // Most merges leave nothing out, so the whole merge is made while that is being found out.
  const [incoming, whole] = await Promise.all([
    walkCommits(objects, [commits.lower], [commits.target]),
    orRefusal(mergeWithRules(repo, commits, { isPick: false })),
  ]);
  const omissions = await findOmissions(objects, commits, incoming, config.merge?.stay ?? []);
  const withLeftOut = await putBack(repo, commits, leftOutOfBase(incoming));
  const completed = await putBackKept(repo, commits, incoming, withLeftOut);
  if (omissions.length === 0 && completed.commits.lower === commits.lower && completed.doubts.size === 0) {
    if (whole instanceof Refusal) throw whole;
    return whole;
  }

  const reduced = await leaveOut(repo, completed.commits, omissions);
  const merge = await mergeWithRules(repo, reduced.commits, { isPick: false });
  // The head of a pull request starts from `lowerTree`. If that took a backport back, rebasing the head would drop the
  // backport as a duplicate, and then revert the target's own copy of the fix.
  const staying = omissions.filter(({ madeBy }) => madeBy.some(({ verdict }) => verdict.kind !== 'backport'));
  const forHead = staying.length === omissions.length ? reduced : await leaveOut(repo, completed.commits, staying);
  return {
    ...merge,
    lowerTree: await treeOf(objects, forHead.commits.lower),
    conflicts: await withDoubts(objects, merge, new Map([...completed.doubts, ...reduced.doubts])),
    decisions: [...reduced.decisions.map(oneLine), ...merge.decisions],
  };
}

/**
 * The version-neutral merge, then the target's rules, then a check that the target kept its version. The bases need
 * not be the real merge bases: with a commit as `lower` and its parent as the one base, this is a cherry-pick.
 */
export async function mergeWithRules(
  repo: RevisionReader,
  commits: Commits,
  { isPick } = { isPick: true },
): Promise<Merge> {
  const neutral = await mergeNeutrally(repo, commits);
  const { target, sides } = neutral;
  const config = target?.config ?? (await configAt(repo, sides.target));
  const { decisions, partial, conflicts } = await applyRules(repo, { ...neutral, isPick }, config);
  const tree = await editTree(repo.objects, neutral.tree, new Map(decisions.map(({ path, item }) => [path, item])));
  // The version can only be read back from a tree that has no conflict markers.
  const readsBack = target && conflicts.length === 0 && tree !== sides.target;
  const readBack = neutral.versionUntouched ? readDeclaredRevision : readRevision;
  return {
    tree,
    conflicts: readsBack ? await versionConflicts(repo, readBack(repo, tree), target.project) : conflicts,
    decisions: [...neutral.notes, ...[...partial, ...decisions].flatMap(describe)].map(oneLine),
    kept: decisions.filter(({ rule }) => rule === 'keep-target').map(({ path }) => path),
    lowerTree: sides.lower,
    targetTree: sides.target,
    targetVersion: target?.project.version,
    versionText: target && repo.strategy.spell(target.project.version),
    bases: commits.bases,
  };
}

/** For a merge whose last conflicts were settled afterwards, so that its version could not be read back until now. */
export async function withVersionReadBack(repo: RevisionReader, merge: Merge): Promise<Merge> {
  if (merge.conflicts.length > 0 || !merge.targetVersion) return merge;
  const target = await orRefusal(readRevision(repo, merge.targetTree));
  // A lockfile that was unreadable before the merge is no fault of the merge.
  if (target instanceof Refusal) return merge;
  return { ...merge, conflicts: await versionConflicts(repo, readRevision(repo, merge.tree), target.project) };
}

const EFFECTS = {
  'higher-version-wins': "took each side's changed numbers",
  changelog: 'merged by its sections',
  union: "kept both sides' lines",
  'keep-target': "kept the target's copy",
};

function describe({ path, rule, details }: Omit<Decision, 'item'>): string[] {
  return (details.length > 0 ? details : [EFFECTS[rule]]).map((detail) => `${rule}: ${path}: ${detail.slice(0, 500)}`);
}

/** Compares the reading of a merged tree with the version that the target's `project` had. */
async function versionConflicts(
  repo: RevisionReader,
  reading: Promise<{ project: FoundVersion }>,
  project: FoundVersion,
): Promise<Conflict[]> {
  const merged = await orRefusal(reading);
  const conflict = (path: string, reason: string) => ({
    path: joinPath(repo.prefix, path),
    reason,
    sides: {},
  });
  const version = repo.strategy.spell(project.version);
  if (merged instanceof Refusal) {
    const byPath = new Map(merged.findings.map(({ path = project.origin.path, message }) => [path, message]));
    return [...byPath].map(([path, message]) =>
      conflict(path, `after the merge, ${version} can no longer be read: ${message}`),
    );
  }
  if (sameVersion(merged.project.version, project.version)) return [];
  return [
    conflict(
      merged.project.origin.path,
      `the merge would change the version from ${version} to ${repo.strategy.spell(merged.project.version)}`,
    ),
  ];
}
