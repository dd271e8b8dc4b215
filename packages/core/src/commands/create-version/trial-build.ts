import { describeRecipe, inFreshCheckout, type Recipe, runRecipe } from '../../build/build.ts';
import { commandEnvironment } from '../../build/environment.ts';
import { versionChannel } from '../../model/channel.ts';
import { formatVersion } from '../../model/version.ts';
import type { Remote } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import type { Revision } from '../../repository/revision.ts';
import type { VersionPlan } from './plan.ts';
import type { Target } from './target.ts';

interface Trial {
  revision: Revision;
  recipe: Recipe;
  target: Target;
  plan: VersionPlan;
}

/** Builds the version just as publication will, while its number can still be used again. */
export async function trialBuild(
  repo: Repository,
  remote: Remote,
  { revision, recipe, target, plan }: Trial,
): Promise<void> {
  if (!describeRecipe(recipe)) return;
  const { host } = repo;
  const { version, tag } = target;
  const { channel } = versionChannel(
    version,
    remote.versions.map((other) => other.version),
  );
  const env = commandEnvironment(host.env, { version: formatVersion(version), tag, channel }, { publishes: false });
  await inFreshCheckout(repo, plan, async (cwd) => {
    await runRecipe(
      { host, cwd, env },
      recipe,
      `Nothing was pushed, and ${tag} is still free. Fix the build, then run again.`,
    );
    const patterns = revision.config.artifacts;
    if (patterns)
      await (await import('../../artifacts/collect.ts')).findArtifacts(repo, cwd, {
        patterns,
        chosen: true,
        version,
        forNpm: revision.config['npm-publish'],
      });
  });
}
