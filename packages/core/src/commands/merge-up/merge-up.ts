import { type MergedUp, runChain } from '../../merge/chain/run.ts';
import { compareLines } from '../../model/lines.ts';
import { refuse } from '../../model/refusal.ts';
import type { Fact } from '../../model/report.ts';
import { count } from '../../model/text.ts';
import { confirmPlan } from '../../repository/plan.ts';
import { readRemoteState, requireLine } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import type { declaration } from './declaration.ts';

export async function run(
  repo: Repository,
  inputs: InputsOf<typeof declaration>,
): Promise<OutcomeOf<typeof declaration>> {
  const { dryRun, via, onConflict } = inputs;
  const remote = await readRemoteState(repo);
  const from = requireLine(repo, remote, 'from', inputs.from);
  const until = inputs.until ? requireLine(repo, remote, 'until', inputs.until) : undefined;
  if (until && compareLines(until, from) < 0)
    refuse(`${until.branch} is below ${from.branch}, and changes only go up.`, 'Swap `from` and `until`.');

  const verify = inputs.verify && !dryRun ? (await import('./verify.ts')).verifier(repo) : undefined;
  const confirm = (steps: Fact[]) => confirmPlan(repo.host, steps, 'Push these merges?');
  const {
    result,
    merged,
    conflicts,
    pullRequest = '',
    facts,
    next,
    commands,
    failure,
  } = await runChain(repo, remote, { from, until, dryRun, via, onConflict, verify, confirm });

  const titles: Record<MergedUp['result'], string> = {
    done: `Merged ${from.branch} up into ${count(merged.length, 'line')}`,
    planned: `Would merge ${from.branch} up into ${count(merged.length, 'line')}`,
    unchanged: `Nothing to merge up from ${from.branch}`,
    'pull-request': `The merge up from ${from.branch} waits for a pull request`,
    conflict: `The merge up from ${from.branch} needs a person`,
    skipped: `The merge up from ${from.branch} was blocked`,
  };
  return {
    outputs: { merged, conflicts, 'pull-request': pullRequest, result },
    report: { title: titles[result], facts, next, commands },
    failure,
  };
}
