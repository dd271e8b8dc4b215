import { writeCommit } from '../../git/commits.ts';
import { diffTrees } from '../../git/diff.ts';
import { treeOf } from '../../git/history.ts';
import type { LiveLine } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { type Committer, ownMessage } from '../../repository/revision.ts';
import { commitHop, decisionsOf, type Hop, mergeHop } from './hop.ts';
import { findSquashes, type Squash } from './squashes.ts';
import { thoseThatStand } from './standing-changes.ts';

/** Where a hop starts from, once the squashes of earlier pull requests are accounted for. */
export interface Recovery {
  /** The target's tip, or the last of the commits that were made on it. */
  onto: string;
  /** A merge that has to be made again, and needs a person. Nothing later can be merged before it. */
  conflicting?: Hop;
  notes: string[];
}

/**
 * Gives the target the lower line's commits that its squashed or rebased pull requests held, and no later one. Where
 * the change of a pull request stands in the target, its commits are only recorded. Otherwise they are merged again.
 *
 * Either is a step of its own, before the later commits are merged. If one of those reverts what was squashed, a
 * single merge would see no change in the lower line, and would leave the reverted change in the target.
 */
export async function recoverFromSquashes(
  repo: Repository,
  lines: LiveLine[],
  lower: LiveLine,
  target: LiveLine,
): Promise<Recovery> {
  const squashes = await findSquashes(repo, lines, lower, target.tip);
  const pulls = squashes.map(({ pull }) => pull);
  const standing = await thoseThatStand(repo, pulls, target.tip);
  const notes: string[] = [];
  let onto = target.tip;
  for (const squash of squashes) {
    const what = `Pull request #${squash.pull.number} was squashed or rebased into ${target.branch}`;
    const stands = standing.has(squash.pull);
    if (stands && !(await altersWhatCameBack(repo, squash, lower, target, onto))) {
      const note = `${what}; its ancestry is restored up to ${squash.held.join(' and ')} of ${lower.branch}.`;
      notes.push(note);
      onto = await recordAsMerged(
        repo,
        onto,
        squash.held,
        `Restore the ancestry of ${lower.branch} in ${target.branch}`,
        note,
      );
      continue;
    }

    const why = stands ? 'it changed files that had to be merged again' : 'its change no longer stands there';
    notes.push(`${what}, but ${why}, so its commits are merged again.`);
    for (const tip of squash.held) {
      const hop = await mergeHop(repo, { ...lower, tip }, target, onto);
      if (!hop) continue;
      if (hop.merge.conflicts.length > 0) return { onto, conflicting: hop, notes };
      // The hop itself makes this very merge.
      if (tip === lower.tip) return { onto, notes };
      notes.push(...decisionsOf(hop));
      onto = await commitHop(repo, hop);
    }
  }
  return { onto, notes };
}

/**
 * Whether the commits of `squash` change a file that merging an earlier squash again has changed on the way to `onto`.
 * They may revert that earlier change although their pull request did not show it, because the target had reverted it
 * too. Only recording them would then leave in the target what both lines have taken out.
 */
async function altersWhatCameBack(
  repo: Repository,
  squash: Squash,
  lower: LiveLine,
  target: LiveLine,
  onto: string,
): Promise<boolean> {
  const { objects } = repo;
  const ontoTree = await treeOf(objects, onto);
  const cameBack = await diffTrees(objects, await treeOf(objects, target.tip), ontoTree);
  if (cameBack.length === 0) return false;

  const paths = new Set(cameBack.map(({ path }) => path));
  for (const tip of squash.held) {
    const hop = await mergeHop(repo, { ...lower, tip }, target, onto);
    if (!hop) continue;
    const altered = [...hop.merge.conflicts, ...(await diffTrees(objects, ontoTree, hop.merge.tree))];
    if (altered.some(({ path }) => paths.has(path))) return true;
  }
  return false;
}

async function recordAsMerged(
  { objects, signing }: Committer,
  onto: string,
  held: string[],
  subject: string,
  note: string,
): Promise<string> {
  const message = ownMessage(subject, 'merge', [note, 'No file changes.']);
  return writeCommit(objects, { tree: await treeOf(objects, onto), parents: [onto, ...held], message }, signing);
}
