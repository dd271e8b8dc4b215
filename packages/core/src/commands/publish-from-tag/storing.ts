import { type Candidate, isComplete, restore, stage, storedChecksums } from '../../artifacts/candidate.ts';
import { findArtifacts } from '../../artifacts/collect.ts';
import { releaseNotes } from '../../artifacts/notes.ts';
import type { Stored, Survey } from '../../artifacts/store.ts';
import { type Recipe, runRecipe } from '../../build/build.ts';
import type { Config } from '../../config/load.ts';
import { temporaryFolder } from '../../system/temporary.ts';
import { placeFor, type StoredVersion, surveyUsable } from '../stored-version.ts';

export interface Build {
  recipe: Recipe;
  config: Config;
  /** The `artifacts` input, else the config's. */
  patterns: string[] | undefined;
}

const sourceOf = ({ repo, store, tag }: StoredVersion, stored: Stored) => ({
  store,
  stored,
  tag: tag.name,
  log: repo.host.log,
});

/** The stored build, unless there is none or it has lost a file. */
export async function restoreWhole(version: StoredVersion, { stored }: Survey): Promise<Candidate | undefined> {
  if (!isComplete(stored)) return undefined;
  const source = sourceOf(version, stored);
  const { expected } = await storedChecksums(source, temporaryFolder());
  const whole = [...expected.keys()].every((name) => stored.files.some((file) => file.name === name));
  return whole ? restore(source, temporaryFolder()) : undefined;
}

/** Builds in `cwd` and stores the result. Returns the canonical build, which is another's if that was complete first. */
export async function buildAndStore(
  version: StoredVersion,
  before: Survey,
  cwd: string,
  { recipe, config, patterns }: Build,
): Promise<Candidate> {
  const { repo, remote, tag, store } = version;
  await runRecipe(
    placeFor(version, before, cwd, { publishes: false }),
    recipe,
    'Nothing was stored. Run again if the cause may pass; else fix it on the line, and make the next version.',
  );
  const wanted = {
    patterns: patterns ?? recipe.usualArtifacts,
    chosen: patterns !== undefined,
    version: tag.version,
    forNpm: config['npm-publish'],
  };
  const built = await stage(await findArtifacts(repo, cwd, wanted), temporaryFolder());

  // The build may have taken long.
  const { stored, burned } = await surveyUsable(version);
  if (!isComplete(stored)) {
    await store.save(built.artifacts, built.sums, await releaseNotes(repo, remote, tag, burned));
    return built;
  }
  const { expected } = await storedChecksums(sourceOf(version, stored), temporaryFolder());
  const lost = built.artifacts.filter(
    ({ name, sha256 }) => expected.get(name) === sha256 && !stored.files.some((file) => file.name === name),
  );
  for (const artifact of lost) await store.add(artifact);
  return restore(sourceOf(version, (await surveyUsable(version)).stored ?? stored), temporaryFolder());
}
