// Finds the files that may reach the project's modules from elsewhere in the repository: the lockfile of an example,
// a fuzz crate, an umbrella chart. Folders are listed, which needs no fetch. Then a bounded number of files is read in
// one fetch, and only those that mention a module by name are given to a parser.

import { posix } from 'node:path';
import { LIMITS } from '../../model/limits.ts';
import { foldersAbove, joinPath } from '../../model/paths.ts';
import { recent } from '../../model/recent.ts';
import { type Finding, orRefusal, Refusal } from '../../model/refusal.ts';
import type { Entry, FolderOutline, Tree } from '../../model/tree.ts';
import { reader } from '../formats/file-text.ts';
import { fromRepositoryRoot } from './folders.ts';
import { type Graph, moduleNames } from './graph.ts';

/** Stated in docs/version-files.md. It holds for each build system, and counts no file of the project's workspaces. */
const MOST_FILES = 200;

/** A folder with one of these files is a cache, such as Cargo's `target`, or a Python environment. */
const GENERATED_SIGNS = ['CACHEDIR.TAG', 'pyvenv.cfg'];

/** The lines of a repository share most folders, so each distinct folder is walked once. */
const walked = recent<string[]>(50_000);

/** Every file in the repository that has one of the names. No file is read. */
export async function filesNamed(tree: Tree, names: string[]): Promise<string[]> {
  const found = await walk(tree.outline ?? listedOutline(tree, fromRepositoryRoot(tree, '')), names);
  return tree.prefix ? found.map((path) => fromRepositoryRoot(tree, path)) : found;
}

/** The paths count from the outline's folder. */
function walk({ id, open }: FolderOutline, names: string[]): Promise<string[]> {
  async function walkEntries(): Promise<string[]> {
    const { files, folders } = await open([...names, ...GENERATED_SIGNS]);
    if (files.some((name) => GENERATED_SIGNS.includes(name))) return [];
    // Git and the file system list a folder in different orders, and the same files must be chosen from both.
    const inner = folders.filter(({ name }) => name !== 'node_modules').sort((a, b) => (a.name < b.name ? -1 : 1));
    const lists = inner.map(async ({ name, outline }) => (await walk(outline, names)).map((path) => `${name}/${path}`));
    return [...files.sort(), ...inTurns(await Promise.all(lists))];
  }
  return id ? walked.get(`${id} ${names}`, walkEntries) : walkEntries();
}

function listedOutline(tree: Tree, folder: string): FolderOutline {
  async function open(fileNames: string[]) {
    const entries = await tree.list(folder);
    const named = (wanted: Entry['kind']) => entries.filter(({ kind }) => kind === wanted).map(({ name }) => name);
    return {
      files: named('file').filter((name) => fileNames.includes(name)),
      folders: named('folder').map((name) => ({ name, outline: listedOutline(tree, joinPath(folder, name)) })),
    };
  }
  return { id: undefined, open };
}

/** Takes from the lists in turns, so that a folder with thousands of fixtures does not crowd out the others. */
function inTurns(lists: string[][]): string[] {
  const ranked = lists.flatMap((list) => list.map((path, turn) => ({ path, turn })));
  return ranked.sort((a, b) => a.turn - b.turn).map(({ path }) => path);
}

export interface SearchResult {
  paths: string[];
  warnings: Finding[];
}

/** The files called one of `fileNames` that mention one of the graph's modules. Those in `known` are left out. */
export async function searchRepository(graph: Graph, fileNames: string[], known: Set<string>): Promise<SearchResult> {
  const names = moduleNames(graph.modules);
  if (names.length === 0) return { paths: [], warnings: [] };
  const candidates = nearestFirst(graph, await filesNamed(graph.tree, fileNames)).filter((path) => !known.has(path));
  const listed = graph.alwaysSearched.filter((path) => fileNames.includes(posix.basename(path)) && !known.has(path));
  const chosen = new Set([...listed, ...candidates.slice(0, MOST_FILES)]);
  const left = candidates.filter((path) => !chosen.has(path));
  const paths = await filesMentioning(graph.tree, [...chosen], names);
  if (left.length === 0) return { paths, warnings: [] };
  const warning = {
    message: `Only the nearest ${MOST_FILES} files called ${fileNames.join(' or ')} were searched for references to the project's modules, and ${left.length} were not, such as ${left[0]}.`,
    remedy:
      'If one of those reaches a module by path, list its lockfile in `version-files`, or its pin with `key` or `match`.',
  };
  return { paths, warnings: [warning] };
}

/** First the files inside a module's folder, then the others in the project's folder, then the rest. */
function nearestFirst({ modules }: Graph, paths: string[]): string[] {
  const distanceOf = (path: string) => {
    if (path.startsWith('../')) return 2;
    return foldersAbove(path).some((folder) => folder !== '' && modules.has(folder)) ? 0 : 1;
  };
  const ranked = paths.map((path) => ({ path, distance: distanceOf(path) }));
  return ranked.sort((a, b) => a.distance - b.distance).map(({ path }) => path);
}

/** The hint is a regular expression. The answer is one bit, so it is kept for as many files as a manifest's is. */
const mentions = reader((source, pattern) => new RegExp(pattern, 'i').test(source.text), LIMITS.lockfileBytes, 'many');

/** Those of the files in which one of `names` stands as a word. Nothing is parsed, and an unreadable file is left out. */
export async function filesMentioning(tree: Tree, paths: string[], names: string[]): Promise<string[]> {
  // Python and Cargo do not tell `-`, `_` and `.` apart in a name.
  const words = names.map((name) => name.slice(0, 300).replace(/[^A-Za-z\d]+/g, '[^A-Za-z\\d]{1,3}'));
  const pattern = `(?<![\\w-])(?:${words.join('|')})(?![\\w-])`;
  const answers = await Promise.all(paths.map((path) => ifReadable(mentions(tree, path, pattern), [])));
  return paths.filter((_, index) => answers[index]);
}

/**
 * For reading files that are not the project's own. A malformed one, which is often a test's fixture, gives a warning
 * and no result. A failure that names no file, such as that of a fetch, is still a refusal.
 */
export async function ifReadable<T>(work: Promise<T>, warnings: Finding[]): Promise<T | undefined> {
  const result = await orRefusal(work);
  if (!(result instanceof Refusal)) return result;
  if (result.findings.some(({ path }) => !path)) throw result;
  for (const finding of result.findings) {
    warnings.push({ ...finding, message: `${finding.message} Its references to the project's modules do not move.` });
  }
  return undefined;
}
