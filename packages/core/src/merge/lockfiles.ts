import { posix } from 'node:path';
import { diffTrees } from '../git/diff.ts';
import type { Objects } from '../git/objects.ts';
import { editTree, findItem, type Item } from '../git/trees.ts';
import { folderOf, foldersAbove, joinPath } from '../model/paths.ts';
import type { NeutralMerge } from './neutral.ts';

const FAMILIES = [
  {
    manifests: ['package.json', 'pnpm-workspace.yaml'],
    locks: ['package-lock.json', 'npm-shrinkwrap.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock'],
  },
  { manifests: ['Cargo.toml'], locks: ['Cargo.lock'] },
  { manifests: ['pyproject.toml'], locks: ['uv.lock', 'poetry.lock', 'pdm.lock'] },
  { manifests: ['Chart.yaml'], locks: ['Chart.lock'] },
  { manifests: ['go.mod'], locks: ['go.sum'] },
  { manifests: ['build.gradle', 'build.gradle.kts', 'libs.versions.toml'], locks: ['gradle.lockfile'] },
  { manifests: ['.csproj', '.fsproj', '.vbproj', 'Directory.Packages.props'], locks: ['packages.lock.json'] },
  { manifests: ['composer.json'], locks: ['composer.lock'] },
  { manifests: ['Gemfile'], locks: ['Gemfile.lock'] },
];

export function isLockfile(path: string): boolean {
  return FAMILIES.some(({ locks }) => locks.includes(posix.basename(path)));
}

/** The lockfile that `path` is, or the nearest one that covers it. */
async function lockfileOf(objects: Objects, trees: string[], path: string): Promise<string | undefined> {
  if (isLockfile(path)) return path;
  const family = FAMILIES.find(
    ({ manifests }) => manifests.includes(posix.basename(path)) || manifests.includes(posix.extname(path)),
  );
  for (const candidate of foldersAbove(path).flatMap(
    (folder) => family?.locks.map((lock) => joinPath(folder, lock)) ?? [],
  )) {
    for (const tree of trees) if (await findItem(objects, tree, candidate)) return candidate;
  }
  return undefined;
}

/**
 * The decided paths, each with its lockfile, after which the lockfile may not match its manifests. Only the package
 * manager could tell for sure, so a decision stands in two cases alone: lockfile and manifests all end as one side has
 * them, or no side changed the lockfile.
 */
export async function lockfilesAtRisk(
  objects: Objects,
  { tree, sides }: NeutralMerge,
  decisions: { path: string; item: Item | undefined }[],
): Promise<[path: string, lockfile: string][]> {
  const cover = (path: string) => lockfileOf(objects, [sides.target, sides.lower], path);
  const covered = await Promise.all(decisions.map(async ({ path }) => [path, await cover(path)] as const));
  const lockfiles = new Set(covered.flatMap(([, lockfile]) => lockfile ?? []));
  if (lockfiles.size === 0) return [];

  const result = await editTree(objects, tree, new Map(decisions.map(({ path, item }) => [path, item])));
  const [fromTarget, fromLower] = await Promise.all(
    [sides.target, sides.lower].map(async (side) => {
      const locks = await Promise.all((await diffTrees(objects, side, result)).map(({ path }) => cover(path)));
      return new Set(locks.flatMap((lock) => (lock ? [lock] : [])));
    }),
  );
  const risky = new Set<string>();
  for (const lockfile of lockfiles) {
    // Two lockfiles in one folder cover the same manifests.
    const differs = (changed?: Set<string>) => [...(changed ?? [])].some((other) => sameFamily(other, lockfile));
    const copies = await Promise.all(
      [sides.target, sides.lower, ...sides.bases].map((side) => findItem(objects, side, lockfile)),
    );
    const untouched = copies.every((copy) => copy?.oid === copies[0]?.oid);
    if (!untouched && differs(fromTarget) && differs(fromLower)) risky.add(lockfile);
  }
  return covered.flatMap(([path, lockfile]) =>
    lockfile && risky.has(lockfile) ? [[path, lockfile] as [string, string]] : [],
  );
}

function sameFamily(a: string, b: string): boolean {
  return (
    folderOf(a) === folderOf(b) &&
    FAMILIES.some(({ locks }) => [a, b].every((path) => locks.includes(posix.basename(path))))
  );
}
