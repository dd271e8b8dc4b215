import { triggerOf } from '../../forge/trigger.ts';
import { EXIT, orRefusal, Refusal } from '../../model/refusal.ts';
import { withRepository } from '../../repository/repository.ts';
import type { Host } from '../../system/host.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import type { declaration } from './declaration.ts';
import { claimOf } from './event.ts';
import { type Allowed, judge } from './judge.ts';

type Inputs = InputsOf<typeof declaration>;

export async function run(host: Host, inputs: Inputs): Promise<OutcomeOf<typeof declaration>> {
  const verdict = await orRefusal(establish(host, inputs));
  if (!(verdict instanceof Refusal)) {
    return {
      outputs: { allowed: true, ...verdict },
      report: { title: `Publishing is allowed, on the channel ${verdict.channel}`, facts: [{ text: verdict.reason }] },
    };
  }
  const fails = inputs.onRefusal === 'fail' || verdict.exitCode === EXIT.usage;
  return {
    outputs: { allowed: false, kind: 'refused', reason: verdict.message, version: '', channel: '' },
    report: { title: 'Publishing is refused', facts: fails ? [] : [{ text: verdict.message }] },
    failure: fails ? verdict : undefined,
  };
}

/** Whatever cannot be established, even a readable checkout, is a refusal. */
async function establish(host: Host, inputs: Inputs): Promise<Allowed> {
  const trigger = triggerOf(host.env);
  const claim = trigger && claimOf(trigger);
  return withRepository(host, inputs, (repo) => judge(repo, claim));
}
