import { describeRecipe, recipeFor } from '../../build/build.ts';
import type { RefUpdate } from '../../git/push.ts';
import type { Fact } from '../../model/report.ts';
import { formatVersion } from '../../model/version.ts';
import { applyPlan, confirmPlan, describePlan } from '../../repository/plan.ts';
import { afterUpdates, type Remote, readRemoteState, requireLine } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import { mergeUpAfterwards } from '../merge-up/afterwards.ts';
import { parseExpect, pullHint, readSource, requireCurrent, type Source } from '../source.ts';
import { checkVersion } from './checks.ts';
import type { declaration } from './declaration.ts';
import { planVersion } from './plan.ts';
import { startPublication } from './publication.ts';
import { chooseTarget, findEarlierRun, type Request, requireLabel, type Target } from './target.ts';
import { trialBuild } from './trial-build.ts';

type Inputs = InputsOf<typeof declaration>;

interface Made extends Target {
  commit: string;
  result: 'done' | 'unchanged' | 'planned';
  updates: RefUpdate[];
  facts: Fact[];
}

export async function run(repo: Repository, inputs: Inputs): Promise<OutcomeOf<typeof declaration>> {
  requireLabel(repo, inputs.prerelease);
  const request = { ...inputs, expected: parseExpect(repo, inputs.expect) };
  const remote = await readRemoteState(repo);
  const source = await readSource(repo, requireLine(repo, remote, 'branch', inputs.branch));

  const earlier = await findEarlierRun(repo, remote, source, request);
  const made: Made = earlier
    ? { ...earlier, result: 'unchanged', updates: [], facts: [] }
    : await makeVersion(repo, remote, source, request);
  const publication = await startPublication(repo, made, inputs.publishWorkflow, inputs.dryRun);
  const merged = await mergeUpAfterwards(repo, afterUpdates(repo, remote, made.updates), made.line, inputs);

  const { tag, result, line } = made;
  const [version, next] = [formatVersion(made.version), formatVersion(made.next)];
  const sha = result === 'planned' ? '' : made.commit;
  return {
    outputs: { version, tag, sha, branch: line.branch, 'next-version': next, 'merge-result': merged.result, result },
    report: {
      title: `${{ done: `Created ${tag}`, planned: `Would create ${tag}`, unchanged: `${tag} was created already` }[result]} on ${line.branch}`,
      facts: [...made.facts, ...publication.facts, ...merged.facts],
      next: inputs.dryRun ? [] : [...publication.next, ...pullHint(repo, source), ...merged.next],
      commands: merged.commands,
    },
    failure: publication.failure,
  };
}

async function makeVersion(repo: Repository, remote: Remote, source: Source, request: Inputs & Request): Promise<Made> {
  // 1. Check.
  const target = chooseTarget(repo, remote, source, request);
  requireCurrent(source);
  await checkVersion(repo, remote, source, target, request);

  // 2. Commit the version, tag it and commit the next snapshot; then build the version.
  const plan = await planVersion(repo, source, target);
  const recipe = await recipeFor(repo, source.revision, request.build);
  const steps = (linked: boolean) => [
    { text: `Trial build: ${describeRecipe(recipe) ?? 'none'}` },
    ...describePlan(repo, plan.updates, { linked }),
  ];
  const made = { ...target, commit: plan.commit, updates: plan.updates };
  if (request.dryRun) return { ...made, result: 'planned', facts: steps(false) };
  await confirmPlan(repo.host, steps(false), `Create ${target.tag}? Its number can never be used again.`);
  const overridden = request.build !== undefined && request.build !== source.revision.config.build;
  await trialBuild(repo, remote, { revision: source.revision, recipe, overridden, target, plan });

  // 3. Push, all or nothing.
  await applyPlan(repo, plan.updates);
  return { ...made, result: 'done', facts: steps(true) };
}
