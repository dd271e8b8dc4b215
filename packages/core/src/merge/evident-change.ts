import { posix } from 'node:path';
import type { Config } from '../config/schema.ts';
import { mergeBases, treeOf, walkCommits } from '../git/history.ts';
import type { Side } from '../git/merge-tree.ts';
import type { Objects } from '../git/objects.ts';
import { differingFiles, findItem, type Item, kindOf } from '../git/trees.ts';
import { globMatcher } from '../model/glob.ts';
import { joinPath } from '../model/paths.ts';
import { orRefusal, Refusal } from '../model/refusal.ts';
import { configAt, type RevisionReader, revisionAt } from '../repository/revision.ts';

/**
 * A merge of two lines that parted years ago is slow, mostly from looking for renames. To learn only whether it would
 * change anything, one file is usually enough: one in which the lower line has a line of text that the target never had.
 */

/** After this many files without such a line, the merge itself is the quicker way to know. */
const MOST_FILES = 100;
const MOST_MARKED_COMMITS = 200;
const LARGEST_FILE = 1024 * 1024;

/** A merge may leave the change of such a commit out. */
const MAY_BE_LEFT_OUT = /^(Releng-Stay:|\(cherry picked from commit )/im;

/** True when merging `lower` into `target` is sure to conflict or to change a file. False proves nothing. */
export async function evidentlyChanges(reader: RevisionReader, lower: string, target: string): Promise<boolean> {
  const { objects } = reader;
  const [base, ...otherBases] = await mergeBases(objects, target, [lower]);
  if (!base || otherBases.length > 0) return false;
  const targetTree = await treeOf(objects, target);
  const isSpecial = await specialFiles(reader, lower, target, await configAt(reader, targetTree));
  if (!isSpecial) return false;

  let tried = 0;
  for await (const { path, before, after } of differingFiles(
    objects,
    await treeOf(objects, base),
    await treeOf(objects, lower),
  )) {
    if (isSpecial(path)) continue;
    if (await reachesTarget(objects, { base: before, lower: after, target: await findItem(objects, targetTree, path) }))
      return true;
    if (++tried === MOST_FILES) break;
  }
  return false;
}

/** A test for the files that a merge does not simply merge. Undefined when that could be any file. */
async function specialFiles(
  reader: RevisionReader,
  lower: string,
  target: string,
  config: Config,
): Promise<((path: string) => boolean) | undefined> {
  const { objects, prefix } = reader;
  const revision = await orRefusal(revisionAt(reader, lower));
  const commits = await walkCommits(objects, [lower], [target]);
  const marked = commits.filter(({ message }) => MAY_BE_LEFT_OUT.test(message));
  const { 'keep-target': kept = [], 'higher-version-wins': compared = [], stay = [] } = config.merge ?? {};
  if (stay.length > 0 || marked.length > MOST_MARKED_COMMITS) return undefined;

  const versionFiles = revision instanceof Refusal ? [] : revision.project.files;
  const changelog = config.changelog ? [config.changelog] : [];
  const paths = new Set([...versionFiles, ...changelog].map((file) => joinPath(prefix, file)));
  await Promise.all(
    marked.map(async ({ sha, parents: [parent] }) => {
      const tree = await treeOf(objects, sha);
      for await (const { path } of differingFiles(objects, parent && (await treeOf(objects, parent)), tree))
        paths.add(path);
    }),
  );
  const rules = await Promise.all([kept, compared].map((patterns) => globMatcher(patterns)));
  return (path) => paths.has(path) || rules.some((matches) => matches(path, posix.relative(`/${prefix}`, `/${path}`)));
}

/** Whether the lower line's change to one file is sure to show in the merge, as a change or as a conflict. */
async function reachesTarget(
  objects: Objects,
  { base, lower, target }: Record<Side, Item | undefined>,
): Promise<boolean> {
  if (!lower) return false;
  if (!base) return target === undefined;
  // A file that the target lacks may have been renamed there, and only the merge would find it.
  if (!target || base.oid === lower.oid) return false;
  if (target.oid === base.oid) return true;

  const [inBase, inLower, inTarget] = await Promise.all([base, lower, target].map((item) => linesOf(objects, item)));
  if (!inBase || !inLower || !inTarget) return false;
  return [...inLower].some((line) => !inBase.has(line) && !inTarget.has(line));
}

async function linesOf(objects: Objects, item: Item): Promise<Set<string> | undefined> {
  const content = kindOf(item) === 'file' ? (await objects.read(item.oid, LARGEST_FILE)).content : undefined;
  return content && new Set(content.toString('latin1').split('\n'));
}
