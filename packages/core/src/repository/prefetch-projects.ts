import { posix } from 'node:path';
import { projectOptions } from '../config/load.ts';
import { diffTrees } from '../git/diff.ts';
import { treeOf } from '../git/history.ts';
import { gitTree, kindOf } from '../git/trees.ts';
import { isManifest, readProject } from '../manifests/index.ts';
import { orRefusal } from '../model/refusal.ts';
import { watchedTree } from '../model/tree.ts';
import type { RevisionReader } from './revision.ts';
import type { StartingPoint } from './starting-point.ts';

/**
 * Fetches `trees`, and returns the files that reading their projects will need, for one more fetch. Those are told by
 * name, from the checkout's own project: reading all the projects at once to find out would take far more memory.
 */
export async function projectFilesOf(repo: RevisionReader & StartingPoint, trees: string[]): Promise<Set<string>> {
  const { objects } = repo;
  const wanted = new Set<string>();
  if (trees.length === 0) return wanted;
  let previous = await treeOf(objects, repo.checkout.head);
  await objects.ensure([previous, ...trees]);
  const names = await namesRead(repo, previous);
  for (const tree of new Set(trees)) {
    for (const { path, after } of await diffTrees(objects, previous, tree)) {
      const name = posix.basename(path);
      if (after && kindOf(after) === 'file' && (names.has(name) || isManifest(name))) wanted.add(after.oid);
    }
    previous = tree;
  }
  return wanted;
}

/** Lets the projects of `commits` be read one after another, without a call to the remote for each. */
export async function prefetchProjects(repo: RevisionReader & StartingPoint, commits: string[]): Promise<void> {
  const { objects } = repo;
  if (!objects.scratch.partial) return;
  await objects.ensure(await projectFilesOf(repo, await Promise.all(commits.map((commit) => treeOf(objects, commit)))));
}

async function namesRead(
  { objects, checkout, config, strategy }: RevisionReader & StartingPoint,
  oid: string,
): Promise<Set<string>> {
  const names = new Set(['releng.yml', 'releng.yaml']);
  const tree = gitTree(objects, oid, checkout.prefix);
  const watched = watchedTree(tree, (path) => names.add(posix.basename(path)));
  await orRefusal(readProject(watched, projectOptions(config, strategy)));
  return names;
}
