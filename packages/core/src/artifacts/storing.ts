import { type Recipe, runRecipe } from '../build/build.ts';
import { consumerProblems } from '../manifests/index.ts';
import { refuseAll } from '../model/refusal.ts';
import type { VersionTag } from '../repository/remote.ts';
import type { Revision } from '../repository/revision.ts';
import { assembleCandidate, type Candidate, fetchCandidate, isComplete, lostFiles } from './candidate.ts';
import { findArtifacts } from './collect.ts';
import { releaseNotes } from './notes.ts';
import { withExecutables, withMark } from './page.ts';
import type { StoreContents } from './store.ts';
import {
  inTaggedCheckout,
  placeFor,
  readUsableStore,
  requireCandidate,
  runAndRecord,
  type StoredVersion,
  storedBuild,
} from './stored-version.ts';

/** How a version's candidate is made. */
export interface StoringPlan {
  recipe: Recipe;
  /** The `artifacts` input, else the config's. Without either, the recipe's usual artifacts are stored. */
  patterns: string[] | undefined;
  revision: Revision;
  /** Something hands the artifacts on: `npm-publish`, or a `publish` or `deliver` command. */
  publishes: boolean;
  /** The `publish` command, unless it has succeeded before. */
  publish: string | undefined;
}

export interface StoredCandidate {
  candidate: Candidate;
  /** False when an earlier run had stored it whole. */
  built: boolean;
  /** The store, once it holds the candidate. */
  contents: StoreContents;
  url: string;
}

/** Builds and stores the candidate unless an `earlier` run has, and then runs `publish`. */
export async function storeAndPublish(
  version: StoredVersion,
  before: StoreContents,
  earlier: StoredCandidate | undefined,
  plan: StoringPlan,
): Promise<StoredCandidate> {
  if (earlier && !plan.publish) return earlier;

  // `publish` shares the build's checkout, where it may need more than the artifacts.
  return inTaggedCheckout(version, async (cwd) => {
    const stored = earlier ?? (await buildAndStore(version, before, cwd, plan));
    if (!plan.publish) return stored;
    const place = placeFor(version, stored.contents, { cwd, artifacts: stored.candidate.folder, publishes: true });
    return { ...stored, url: await runAndRecord(version.store, place, 'publish', plan.publish) };
  });
}

/** The stored build. Undefined when there is none or it has lost a file, so that the version has to be built. */
export async function fetchIfWhole(
  version: StoredVersion,
  contents: StoreContents,
): Promise<StoredCandidate | undefined> {
  const { entry } = contents;
  if (!isComplete(entry)) return undefined;
  const build = storedBuild(version, entry);
  const lost = await lostFiles(build);
  if (lost.size > 0) return undefined;
  return { candidate: await fetchCandidate(build), built: false, contents, url: entry.url };
}

/** Refuses to build a version that its users could not install. */
export async function requireInstallable(
  { name, version }: VersionTag,
  { revision, publishes }: StoringPlan,
): Promise<void> {
  const allowed = revision.config['allow-unreleased'] ?? [];
  refuseAll(await consumerProblems(revision.project, { version, tag: name, publishes }, allowed));
}

async function buildAndStore(
  version: StoredVersion,
  before: StoreContents,
  cwd: string,
  { recipe, patterns, revision, publishes }: StoringPlan,
): Promise<StoredCandidate> {
  const { repo } = version;
  await runRecipe(
    placeFor(version, before, { cwd, publishes: false }),
    recipe,
    'Nothing was stored. Run again if the cause may pass; else fix it on the line, and make the next version.',
  );
  const files = await findArtifacts(repo, cwd, { revision, patterns, usualPatterns: recipe.usualArtifacts, publishes });
  const candidate = await keepFirstBuild(version, await assembleCandidate(files, repo.host.log));
  const contents = await readUsableStore(version);
  return { candidate, built: true, contents, url: requireCandidate(version, contents).url };
}

/** Stores `built`, unless a build was complete first. That one stands, and `built` only makes up for what it lost. */
async function keepFirstBuild(version: StoredVersion, built: Candidate): Promise<Candidate> {
  const { repo, remote, tag, store } = version;
  const { entry, burned } = await readUsableStore(version);
  if (!isComplete(entry)) {
    const withNotes = await releaseNotes(repo, remote, tag, burned, built.artifacts);
    const executables = built.artifacts.filter(({ executable }) => executable).map(({ name }) => name);
    const describeBuild = (page: string) => withExecutables(withMark(page, 'commit', tag.commit), executables);
    await store.save(built.artifacts, built.sums, (page) => withNotes(describeBuild(page)));
    return built;
  }
  const lost = await lostFiles(storedBuild(version, entry));
  for (const [name, sha256] of lost) {
    const replacement = built.artifacts.find((artifact) => artifact.sha256 === sha256);
    if (replacement) await store.add({ ...replacement, name });
  }
  const repaired = await readUsableStore(version);
  return fetchCandidate(storedBuild(version, repaired.entry ?? entry));
}
