import { type Config, configIn, projectOptions } from '../config/load.ts';
import { writeCommit } from '../git/commits.ts';
import { OWN_COMMIT, treeOf } from '../git/history.ts';
import type { Objects } from '../git/objects.ts';
import type { Signing } from '../git/signing.ts';
import { type Edits, editTree, FILE_MODE, findItem, gitTree } from '../git/trees.ts';
import {
  type Footprint,
  type FoundVersion,
  type Project,
  readFootprint,
  readProject,
  readProjectVersion,
  refuseUnmetRanges,
  stampProject,
} from '../manifests/index.ts';
import { remember } from '../model/memo.ts';
import { joinPath } from '../model/paths.ts';
import { type Recent, recent } from '../model/recent.ts';
import { refuse } from '../model/refusal.ts';
import type { Strategy } from '../model/strategy.ts';
import { sameVersion, type Version } from '../model/version.ts';

/** What it takes to read the project out of any commit. */
export interface RevisionReader {
  objects: Objects;
  /** The project's folder within the repository; `''` at its root. */
  prefix: string;
  /**
   * The folder whose changes count as this project's. It is the project's own folder where that has its own config,
   * since other projects may then live beside it, and `''`, the whole repository, otherwise.
   */
  scope: string;
  strategy: Strategy;
  /** The checkout's config, or the one that the `config` input names. */
  config: Config;
  /** The `config` input was given, so that one file stands for the config of every commit. */
  configIsFixed: boolean;
}

/** What it takes to write a commit that may be pushed. */
export interface Committer {
  objects: Objects;
  signing: Signing | undefined;
}

/** The project as one git tree holds it. */
export interface Revision {
  tree: string;
  config: Config;
  project: Project;
}

export async function configAt(repo: RevisionReader, tree: string): Promise<Config> {
  if (repo.configIsFixed) return repo.config;
  return (await configIn(gitTree(repo.objects, tree, repo.prefix))) ?? repo.config;
}

/** The config that `commit` itself holds, if it holds one. */
export async function ownConfigOf({ objects, prefix }: RevisionReader, commit: string): Promise<Config | undefined> {
  return configIn(gitTree(objects, await treeOf(objects, commit), prefix));
}

export async function readRevision(repo: RevisionReader, tree: string, given?: Config): Promise<Revision> {
  const config = given ?? (await configAt(repo, tree));
  const options = projectOptions(config, repo.strategy);
  return { tree, config, project: await readProject(gitTree(repo.objects, tree, repo.prefix), options) };
}

/** A revision of which only the files that declare the version were read. */
export interface DeclaredRevision {
  config: Config;
  project: Footprint;
}

/** Each hop of a merge up reads four trees, and the hop before it has read two of them. */
const lastDeclared = new WeakMap<RevisionReader, Recent<DeclaredRevision>>();

export function readDeclaredRevision(repo: RevisionReader, tree: string): Promise<DeclaredRevision> {
  return remember(lastDeclared, repo, () => recent(4)).get(tree, async () => {
    const config = await configAt(repo, tree);
    const options = projectOptions(config, repo.strategy);
    return { config, project: await readFootprint(gitTree(repo.objects, tree, repo.prefix), options) };
  });
}

/** For a reader that needs only the version, and none of its sites. */
export async function declaredVersionAt(repo: RevisionReader, commit: string): Promise<FoundVersion> {
  const tree = await treeOf(repo.objects, commit);
  const options = projectOptions(await configAt(repo, tree), repo.strategy);
  return readProjectVersion(gitTree(repo.objects, tree, repo.prefix), options);
}

export async function revisionAt(repo: RevisionReader, commit: string): Promise<Revision> {
  return readRevision(repo, await treeOf(repo.objects, commit));
}

/** The tree of `revision` at another version. */
export async function stampTree(
  repo: RevisionReader,
  { tree, project }: Revision,
  version: Version,
  scmTag?: string,
): Promise<string> {
  const edits: Edits = new Map();
  for (const [file, bytes] of await stampProject(project, version, scmTag)) {
    const path = joinPath(repo.prefix, file);
    const mode = (await findItem(repo.objects, tree, path))?.mode ?? FILE_MODE;
    edits.set(path, { mode, oid: repo.objects.write('blob', bytes) });
  }
  return editTree(repo.objects, tree, edits);
}

interface VersionChange {
  parent: string;
  version: Version;
  scmTag?: string | undefined;
}

/** A commit that holds `revision` at another version. The result is read back before it is committed. */
export async function commitVersion(
  repo: RevisionReader & Committer,
  revision: Revision,
  { parent, version, scmTag }: VersionChange,
): Promise<string> {
  refuseUnmetRanges(revision.project, version);
  let tree = await stampTree(repo, revision, version, scmTag);
  const { changelog } = revision.config;
  if (changelog && repo.strategy.isSnapshot(version)) {
    const { comingOn, withUpcomingRenumbered } = await import('./stored-changelog.ts');
    tree = await withUpcomingRenumbered(repo, tree, changelog, comingOn(repo.strategy, version));
  }
  const { project } = await readRevision(repo, tree, revision.config);
  const text = repo.strategy.spell(version);
  if (!sameVersion(project.version, version)) {
    refuse(
      `After ${text} was written, ${project.origin.path} reads as ${repo.strategy.spell(project.version)}.`,
      'Nothing was pushed. Write the version there as plain text.',
    );
  }
  const message = repo.strategy.isSnapshot(version)
    ? ownMessage(`Start ${text}`, 'snapshot')
    : ownMessage(`Create version ${text}`, 'version');
  return writeCommit(repo.objects, { tree, parents: [parent], message }, repo.signing);
}

/** The message of one of releng's commits. Users' text goes into `body`, where it must not switch off CI. */
export function ownMessage(subject: string, step: string, body: string[] = [], trailers: string[] = []): string {
  const paragraphs = [subject, body.join('\n'), [`${OWN_COMMIT}: ${step}`, ...trailers].join('\n')];
  return paragraphs
    .filter(Boolean)
    .join('\n\n')
    .replace(/\[((?:skip|no) (?:ci|actions)|(?:ci|actions) skip)\]/gi, '($1)');
}
