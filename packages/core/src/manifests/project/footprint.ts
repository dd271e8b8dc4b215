// Linking a project parses its lockfiles and searches every folder of the repository. Most changes touch no file that
// it would read, and a footprint shows that without linking.

import { posix } from 'node:path';
import { joinPath } from '../../model/paths.ts';
import { type Tree, watchedTree } from '../../model/tree.ts';
import type { BuildSystem } from '../systems.ts';
import type { FoundVersion } from './agreement.ts';
import { type ProjectOptions, readAgreeingRoots } from './project.ts';

/** A project's version, and the files on which the rest of its reading may depend. */
export interface Footprint extends FoundVersion {
  /** False only for a file that `readProject` does not read. The path counts from the repository's root. */
  covers(path: string): boolean;
}

export async function readFootprint(tree: Tree, options: ProjectOptions): Promise<Footprint> {
  const paths = new Set<string>();
  const note = (path: string) => paths.add(joinPath(tree.prefix, path));
  const { roots, found } = await readAgreeingRoots(watchedTree(tree, note), options);
  roots.alwaysSearched.forEach(note);
  const systems = new Set(roots.readings.flatMap(({ system }) => system ?? []));
  const names = [...systems].flatMap(namesLinkedBy);
  return { ...found, covers: (path) => paths.has(path) || names.some((name) => name.test(posix.basename(path))) };
}

function namesLinkedBy({ manifests, whenListed, lockfiles, alsoLinked }: BuildSystem): RegExp[] {
  return [manifests, whenListed, lockfiles, alsoLinked].filter((names) => names !== undefined);
}
