import { posix } from 'node:path';
import { hasOwnConfig } from '../config/load.ts';
import { joinPath } from '../model/paths.ts';
import { Strategy } from '../model/strategy.ts';
import type { Tree } from '../model/tree.ts';
import type { Version } from '../model/version.ts';
import { heldText } from './released-files.ts';
import { leadTo, ownTags, packageOf, type ShapedTag } from './tag-names.ts';

/** How a project stands among the others in its repository. */
export interface Identity {
  /** Its version tags, highest first. */
  tags: ShapedTag[];
  /** The name that its branches may begin with. Empty when it has none. */
  name: string;
  /** Other projects live in the repository, so this one needs its own config, and its own names for everything. */
  hasNeighbours: boolean;
}

/** `held` is the project's version, and `isTaken` says that the root's workflows serve another folder already. */
export async function identify(
  working: Tree,
  tags: ShapedTag[],
  held: Version | undefined,
  { isTaken }: { isTaken: boolean },
): Promise<Identity> {
  const folder = posix.basename(working.prefix);
  const siblings = folder ? await siblingsOf(working, folder) : [];
  const isNamedFor = (name: string) => (tag: ShapedTag) => posix.basename(packageOf(tag)) === name;

  let hasNeighbours = Boolean(folder) && isTaken;
  for (const sibling of siblings) {
    hasNeighbours ||= tags.some(isNamedFor(sibling)) || (await isProject(treeBeside(working, sibling)));
  }

  const named = folder ? tags.filter(isNamedFor(folder)) : [];
  if (named.length > 0) return { tags: ownTags(named, held), name: folder, hasNeighbours };
  const unclaimed = ownTags(
    tags.filter((tag) => !siblings.some((sibling) => isNamedFor(sibling)(tag))),
    held,
  );
  // Among neighbours, tags that do not bear the folder's name are its own only if they lead to its version.
  if (hasNeighbours && !leadTo(unclaimed, held)) return { tags: [], name: folder, hasNeighbours };
  const [highest] = unclaimed;
  return { tags: unclaimed, name: (highest && packageOf(highest)) || folder, hasNeighbours };
}

async function isProject(tree: Tree): Promise<boolean> {
  return (await hasOwnConfig(tree)) || (await heldText(tree, {}, new Strategy())) !== undefined;
}

function treeBeside(working: Tree, sibling: string): Tree {
  const moved = (path: string) => joinPath('..', sibling, path);
  return {
    prefix: joinPath(working.prefix, '..', sibling),
    list: (folder) => working.list(moved(folder)),
    read: (path, limit) => working.read(moved(path), limit),
    identify: (path) => working.identify(moved(path)),
    outline: working.outline,
  };
}

async function siblingsOf(working: Tree, folder: string): Promise<string[]> {
  const entries = await working.list('..');
  return entries.filter(({ name, kind }) => kind === 'folder' && name !== folder).map(({ name }) => name);
}
