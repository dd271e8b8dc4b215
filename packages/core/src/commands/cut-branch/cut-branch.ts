import { shortRef } from '../../git/refs.ts';
import { parseTag } from '../../model/naming.ts';
import { formatVersion } from '../../model/version.ts';
import { applyPlan, confirmPlan, describePlan } from '../../repository/plan.ts';
import { afterUpdates, findLine, readRemoteState, requireLine } from '../../repository/remote.ts';
import { checkedOutRef, type Repository } from '../../repository/repository.ts';
import { requireVersionTag } from '../../repository/tags.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import { mergeUpAfterwards } from '../merge-up/afterwards.ts';
import { parseExpect } from '../source.ts';
import type { declaration } from './declaration.ts';
import { planCut, planReopening } from './plan.ts';

export async function run(
  repo: Repository,
  inputs: InputsOf<typeof declaration>,
): Promise<OutcomeOf<typeof declaration>> {
  const expected = parseExpect(repo, inputs.expect);
  const remote = await readRemoteState(repo);
  const from = inputs.from ?? checkedOutRef(repo) ?? '';
  const isTag = !from.startsWith('refs/heads/') && !findLine(remote, from) && parseTag(repo.naming, shortRef(from));
  const { line, version, updates, hints } = isTag
    ? await planReopening(repo, remote, requireVersionTag(repo, remote, from), expected)
    : await planCut(repo, remote, requireLine(repo, remote, 'from', inputs.from), inputs.to, expected);

  let result: 'done' | 'unchanged' | 'planned' = updates.length === 0 ? 'unchanged' : 'planned';
  if (updates.length > 0 && !inputs.dryRun) {
    await confirmPlan(repo.host, describePlan(repo, updates, { linked: false }), `Cut ${line.branch}?`);
    result = (await applyPlan(repo, updates)) ? 'done' : 'unchanged';
  }
  const merged = await mergeUpAfterwards(repo, afterUpdates(repo, remote, updates), line, inputs);

  const created =
    result === 'unchanged' ? [] : updates.flatMap(({ ref, from }) => (from ? [] : shortRef(ref))).reverse();
  const onward =
    line.kind === 'minor'
      ? `Run create-version on ${line.branch} when it is ready.`
      : `Run cut-branch on ${line.branch} to get a minor line, where versions are made.`;
  return {
    outputs: { branch: line.branch, version: formatVersion(version), created, 'merge-result': merged.result, result },
    report: {
      title: {
        done: `Cut ${created.join(' and ')}`,
        planned: `Would cut ${created.join(' and ')}`,
        unchanged: `${line.branch} was cut already`,
      }[result],
      facts: [...describePlan(repo, updates, { linked: !inputs.dryRun }), ...merged.facts],
      next: inputs.dryRun ? [] : [onward, ...hints, ...merged.next],
      commands: merged.commands,
    },
  };
}
