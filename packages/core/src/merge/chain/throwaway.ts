import { writeCommit } from '../../git/commits.ts';
import { readCommit, trailer, treeOf } from '../../git/history.ts';
import { DISPLACED, type Side } from '../../git/merge-tree.ts';
import { type Edits, editTree } from '../../git/trees.ts';
import type { Line } from '../../model/lines.ts';
import { orRefusal } from '../../model/refusal.ts';
import type { Repository } from '../../repository/repository.ts';
import { ownMessage, revisionAt, stampTree } from '../../repository/revision.ts';
import { commitHop, type Hop, mergeMessage } from './hop.ts';

const PREFIX = 'merge-up/';
const SETTLED = '-settled';
const slug = ({ branch }: Line) => branch.replaceAll('/', '-');

/** Never the line itself: GitHub's conflict editor would merge the target down into it, and auto-delete remove it. */
export function throwawayBranches(lower: Line, target: Line): { head: string; settled: string } {
  const head = `${PREFIX}${slug(lower)}-into-${slug(target)}`;
  return { head, settled: head + SETTLED };
}

/** The throwaway branches of every hop into `target`, also from a line that is no longer the one below it. */
export function throwawaysInto(branches: string[], target: Line): { head: string; settled: string }[] {
  const heads = branches
    .filter((branch) => branch.startsWith(PREFIX))
    .map((branch) => (branch.endsWith(SETTLED) ? branch.slice(0, -SETTLED.length) : branch));
  return [...new Set(heads)]
    .filter((head) => head.endsWith(`-into-${slug(target)}`))
    .map((head) => ({ head, settled: head + SETTLED }));
}

const [TREE, FROM] = ['Releng-Tree', 'Releng-From'];

/** A head names its own tree, so a commit that a person added or amended does not pass for ours. */
export async function isUntouched({ objects }: Repository, head: string): Promise<boolean> {
  const { tree, message } = await readCommit(objects, head);
  return trailer(message, TREE) === tree;
}

/** `old` when it was made from the same things, so that a repeated run changes nothing. */
async function reuse(
  { objects }: Repository,
  old: string | undefined,
  from: string[],
  make: (trailer: string) => Promise<string>,
): Promise<string> {
  const same = old && trailer((await readCommit(objects, old)).message, FROM) === from.join(' ');
  return same ? old : make(`${FROM}: ${from.join(' ')}`);
}

/** The lower line as it is, where either version cannot be read. */
async function lowerAtTargetVersion(repo: Repository, { lower, merge: { targetVersion } }: Hop): Promise<string> {
  const stamped =
    targetVersion &&
    (await orRefusal(revisionAt(repo, lower.tip).then((revision) => stampTree(repo, revision, targetVersion))));
  return typeof stamped === 'string' ? stamped : treeOf(repo.objects, lower.tip);
}

/** The finished merge or, where it conflicts, the lower line at the target's version. */
export async function headCommit(repo: Repository, hop: Hop, old: string | undefined): Promise<string> {
  const { lower, target, merge } = hop;
  if (merge.conflicts.length === 0) {
    return reuse(repo, old, [lower.tip, target.tip, merge.tree], (from) =>
      commitHop(repo, hop, [from, `${TREE}: ${merge.tree}`]),
    );
  }
  const tree = await lowerAtTargetVersion(repo, hop);
  return reuse(repo, old, [lower.tip, tree], (from) => {
    const message = ownMessage(`Take the version of ${target.branch}`, 'merge', [], [from, `${TREE}: ${tree}`]);
    return writeCommit(repo.objects, { tree, parents: [lower.tip], message }, repo.signing);
  });
}

/**
 * Four commits on the target, which `git cherry-pick` replays on the head; none of them reaches a line.
 * The second turns the head into the settled merge, with the target's side of each conflict. The fourth is the lower
 * line's change to just those files, so it brings back the real conflicts, and lends its message to the merge commit.
 */
export async function settledCommit(repo: Repository, hop: Hop, old: string | undefined): Promise<string> {
  const { objects } = repo;
  const { merge, lower, target } = hop;
  const inFiles = merge.conflicts.filter(({ sides }) => Object.values(sides).some(Boolean));
  const withSide = (side: Side) => {
    const edits: Edits = new Map(inFiles.map(({ path }) => [path, undefined]));
    for (const { path, sides } of inFiles) edits.set(path.replace(DISPLACED, '~conflict'), sides[side]);
    return editTree(objects, merge.tree, edits);
  };
  const [ours = '', base = '', theirs = ''] = await Promise.all([
    withSide('target'),
    withSide('base'),
    withSide('lower'),
  ]);
  return reuse(repo, old, [lower.tip, target.tip, theirs], async (from) => {
    const steps = [
      { tree: await lowerAtTargetVersion(repo, hop), message: ownMessage(`Start from ${lower.branch}`, 'throwaway') },
      { tree: ours, message: ownMessage('Apply all that is settled', 'throwaway') },
      { tree: base, message: ownMessage('Start from the base of each conflict', 'throwaway') },
      { tree: theirs, message: mergeMessage(hop, [from]) },
    ];
    let parent = hop.onto;
    for (const step of steps) parent = await writeCommit(objects, { ...step, parents: [parent] }, repo.signing);
    return parent;
  });
}
