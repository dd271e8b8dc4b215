import { describeRecipe, inFreshCheckout, recipeFor, runRecipe } from '../build/build.ts';
import { commandEnvironment } from '../build/command-environment.ts';
import { treeOf } from '../git/history.ts';
import { snapshotChannel } from '../model/channel.ts';
import type { Line } from '../model/lines.ts';
import { remember } from '../model/memo.ts';
import { orRefusal, Refusal } from '../model/refusal.ts';
import type { Repository } from '../repository/repository.ts';
import { configAt, readRevision } from '../repository/revision.ts';

/** Builds `commit`, which is meant for the line `target`, and says why the build fails if it does. */
export type Verifier = (target: Line, commit: string) => Promise<string | undefined>;

/** Each tree is built once, however often a lost race makes the chain start again. */
export function verifier(repo: Repository): Verifier {
  const verdicts = new Map<string, Promise<string | undefined>>();
  return async (target, commit) => {
    const tree = await treeOf(repo.objects, commit);
    return remember(verdicts, tree, () => whyBuildFails(repo, target, commit, tree));
  };
}

async function whyBuildFails(
  repo: Repository,
  target: Line,
  commit: string,
  tree: string,
): Promise<string | undefined> {
  const { host } = repo;
  const revision = await orRefusal(readRevision(repo, tree));
  const project = revision instanceof Refusal ? undefined : revision.project;
  const recipe = await recipeFor(repo, { config: await configAt(repo, tree), project }, undefined);
  if (!describeRecipe(recipe)) return undefined;
  host.log.info(`Verifying the merge into ${target.branch}.`);
  const subject = {
    version: project ? repo.strategy.spell(project.version) : '',
    tag: '',
    channel: snapshotChannel(target),
  };
  const env = commandEnvironment(host.env, subject, { publishes: false });
  const built = await inFreshCheckout(repo, { commit }, (cwd) => orRefusal(runRecipe({ host, cwd, env }, recipe, '')));
  return built instanceof Refusal ? built.message : undefined;
}
