import { type Finding, Refusal, refuseAll } from '../../model/refusal.ts';
import type { Tree } from '../../model/tree.ts';
import type { Version } from '../../model/version.ts';
import type { FileLine } from '../formats/file-text.ts';
import { agreementOf, type FoundVersion } from './agreement.ts';
import { namesIn } from './folders.ts';
import { linkRoots } from './graph.ts';
import type { Reading } from './reading.ts';
import { defaultRoots, type FoundRoots, holdsVersion, isManifest, listedRoots, type RootReading } from './roots.ts';
import type { Site } from './site.ts';
import type { VersionFile } from './version-files.ts';
import type { VersionStyle } from './version-forms.ts';

export interface ProjectOptions extends VersionStyle {
  /** The config's `version-files`. Without it, the manifests in the project's folder are read. */
  versionFiles?: VersionFile[] | undefined;
}

/** Every place where the project's version is written. */
export interface ProjectSites extends VersionStyle {
  tree: Tree;
  /** Undefined when the files hold a text that is no version. */
  version: Version | undefined;
  readings: Reading[];
  /** The sites of all readings. No two of them overlap. */
  sites: Site[];
  /** Every file that holds a site. */
  files: string[];
  /** What Maven's `scm/tag` holds, if there is one. */
  scmTag?: string | undefined;
  /** Whether `version-files` chose the roots. */
  listed: boolean;
  /** About files that seem to hold the version or to reach a module, and do not move. */
  warnings: Finding[];
}

export interface Project extends ProjectSites {
  version: Version;
  /** Where the version is declared, for messages. */
  origin: FileLine;
}

/** Throws a Refusal that lists every offender when there is no single readable version. */
export async function readProject(tree: Tree, options: ProjectOptions): Promise<Project> {
  const { roots, found } = await readAgreeingRoots(tree, options);
  return { ...(await findSites(tree, roots, found, options)), ...found };
}

/** The version alone. It reads no lockfile and searches no other folder, so it is quick in any repository. */
export async function readProjectVersion(tree: Tree, options: ProjectOptions): Promise<FoundVersion> {
  return (await readAgreeingRoots(tree, options)).found;
}

/** For replacing the version: any literal text counts as one, so that `1.0-SNAPSHOT` can be mended. */
export async function readProjectSites(tree: Tree, options: ProjectOptions): Promise<ProjectSites> {
  const { roots, agreement, missing } = await readRoots(tree, options);
  refuseAll([...missing, ...agreement.conflicting]);
  if (!roots.readings.some(holdsVersion)) throw await noManifest(tree);
  return findSites(tree, roots, agreement.found, options);
}

export async function readAgreeingRoots(tree: Tree, options: ProjectOptions) {
  const { roots, agreement, missing } = await readRoots(tree, options);
  refuseAll([...missing, ...agreement.misspelled, ...agreement.conflicting]);
  if (!agreement.found) throw await noManifest(tree);
  return { roots, found: agreement.found };
}

async function readRoots(tree: Tree, { versionFiles = [], ...style }: ProjectOptions) {
  const listed = versionFiles.length > 0;
  const roots = await (listed ? listedRoots(tree, versionFiles, style) : defaultRoots(tree, style));
  const declared = roots.readings.flatMap((reading) => reading.declared);
  return { roots, agreement: agreementOf(declared, style), missing: missingVersions(roots.readings, listed) };
}

async function findSites(
  tree: Tree,
  roots: FoundRoots,
  found: FoundVersion | undefined,
  { versionFiles = [], ...style }: ProjectOptions,
): Promise<ProjectSites> {
  const graph = { ...style, tree, version: found?.version, alwaysSearched: roots.alwaysSearched };
  const readings = await linkRoots(takingPart(roots.readings), graph);
  const sites = withoutOverlaps(readings.flatMap((reading) => reading.sites));
  const derived = readings.flatMap((reading) => reading.derived ?? []);
  return {
    ...style,
    tree,
    version: found?.version,
    readings,
    sites,
    files: [...new Set([...sites, ...derived].map(({ path }) => path))],
    scmTag: readings.flatMap(({ scmTags = [] }) => scmTags)[0]?.text,
    listed: versionFiles.length > 0,
    warnings: [...roots.warnings, ...readings.flatMap(({ warnings = [] }) => warnings)],
  };
}

/** A finding for each root that should hold a version and does not. */
function missingVersions(roots: RootReading[], listed: boolean): Finding[] {
  const holders = roots.filter(holdsVersion);
  const holdingFiles = new Set(holders.map(({ path }) => path));
  const hasPlainFile = holders.some(({ plain }) => plain);
  return roots.flatMap(({ path, system, computed, versionFrom, optional }) => {
    if (system?.versionless || optional || holdingFiles.has(path)) return [];
    if (versionFrom && holders.length > 0) return [];
    // A build that computes its version most likely takes it from a plain file, if there is one.
    if (computed) return hasPlainFile ? [] : computed;
    if (!listed && holders.length > 0) return [];
    return { path, line: 1, message: 'The file holds no version.', remedy: `Add ${system?.example}.` };
  });
}

/** A manifest without a version beside one that has it is tooling, such as a package.json for a formatter. */
function takingPart(roots: RootReading[]): RootReading[] {
  const onlyPlainFiles = roots.filter(holdsVersion).every(({ plain }) => plain);
  const isTooling = (root: RootReading) =>
    !holdsVersion(root) && !root.computed && !root.versionFrom && !root.system?.versionless;
  const parts = onlyPlainFiles ? roots : roots.filter((root) => !isTooling(root));

  // A build that computes its version from VERSION needs that file in its own spelling.
  const form = parts.find((root) => !holdsVersion(root) && root.computed && root.system?.form)?.system?.form;
  if (!form) return parts;
  return parts.map((root) =>
    root.path === 'VERSION' ? { ...root, sites: root.sites.map((site) => ({ ...site, form })) } : root,
  );
}

/** Several readings may find the same characters. The first wins, since a manifest knows its spelling best. */
function withoutOverlaps(sites: Site[]): Site[] {
  const taken = new Map<string, Set<number>>();
  return sites.filter(({ path, start, end }) => {
    const ofFile = taken.get(path) ?? new Set<number>();
    taken.set(path, ofFile);
    // An empty site, such as the suffix of a final version, takes no character, so it is marked between two.
    const offsets = start === end ? [start - 0.5] : [];
    for (let offset = start; offset < end; offset++) offsets.push(offset);
    if (offsets.some((offset) => ofFile.has(offset))) return false;
    for (const offset of offsets) ofFile.add(offset);
    return true;
  });
}

async function noManifest(tree: Tree): Promise<Refusal> {
  const links = (await namesIn(tree, '', 'symlink')).filter(isManifest);
  const cause = links.length > 0 ? `: ${links.join(', ')} is a symbolic link, and those are not followed` : '';
  return new Refusal({
    message: `No file in the project's folder holds a version${cause}.`,
    remedy:
      'Add a manifest such as package.json or pom.xml, or a file VERSION that holds 1.0.0-SNAPSHOT; or set `version-files` or `working-directory`.',
  });
}
