import { burnNotice } from '../../artifacts/notes.ts';
import { refuse } from '../../model/refusal.ts';
import { confirmPlan } from '../../repository/plan.ts';
import type { Repository } from '../../repository/repository.ts';
import { readProperTag } from '../../repository/tags.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import { findTag, type StoredVersion, standing, surveyUsable, withStore } from '../stored-version.ts';
import type { declaration } from './declaration.ts';
import { describePromotion, moveFloatingTags, promoteCandidate, requireCandidate } from './promotion.ts';

type Outcome = OutcomeOf<typeof declaration>;

export async function run(repo: Repository, inputs: InputsOf<typeof declaration>): Promise<Outcome> {
  const { dryRun, floatingTags } = inputs;
  const { remote, tag } = await findTag(repo, inputs.tag);
  const version = await withStore(repo, remote, tag, inputs.releaseDir);
  if (inputs.reject) return reject(version, inputs.reject, dryRun);

  const { config } = await readProperTag(repo, remote, tag);
  const survey = await surveyUsable(version);
  const stored = requireCandidate(version, survey);
  const outputs = { ...standing(version, survey), url: stored.url };
  if (stored.state === 'released') {
    const moved = floatingTags && !dryRun ? await moveFloatingTags(version, survey) : [];
    const facts = [{ text: `${tag.name} in ${version.store.place}`, url: stored.url }, ...moved];
    return {
      outputs: { ...outputs, result: moved.length > 0 ? 'done' : 'unchanged' },
      report: { title: `${tag.name} is released already`, facts },
    };
  }

  const promotion = {
    certify: inputs.certify ?? config.certify,
    deliver: inputs.deliver ?? config.deliver,
    npm: config['npm-publish'] ?? false,
    floatingTags,
  };
  const steps = describePromotion(version, survey, promotion);
  if (dryRun)
    return { outputs: { ...outputs, result: 'planned' }, report: { title: `Would release ${tag.name}`, facts: steps } };
  await confirmPlan(repo.host, steps, `Release ${tag.name}? That cannot be undone.`);

  const promoted = await promoteCandidate(version, promotion);
  const released = standing(version, promoted.survey);
  return {
    outputs: { ...released, url: promoted.url, result: 'done' },
    report: {
      title: `Released ${tag.name} on the channel ${released.channel}`,
      facts: [...promoted.facts, { text: `${tag.name} in ${version.store.place}`, url: promoted.url }],
    },
  };
}

async function reject(version: StoredVersion, reason: string, dryRun: boolean): Promise<Outcome> {
  const { repo, tag, store } = version;
  const survey = await store.survey();
  const { stored } = survey;
  if (stored?.isPublic)
    refuse(
      `${tag.name} is released, and a release cannot be taken back.`,
      'Fix it on its line, and release the next version.',
    );

  const facts = [{ text: `Reason: ${reason}` }];
  const outputs = { ...standing(version, survey), latest: false, url: stored?.url ?? '' };
  if (stored?.state === 'burned')
    return { outputs: { ...outputs, result: 'unchanged' }, report: { title: `${tag.name} is burned already` } };
  if (dryRun) return { outputs: { ...outputs, result: 'planned' }, report: { title: `Would burn ${tag.name}`, facts } };
  await confirmPlan(repo.host, facts, `Burn ${tag.name}? It can then never be released.`);
  const url = await store.burn(burnNotice(reason));
  return {
    outputs: { ...outputs, url, result: 'done' },
    report: {
      title: `Burned ${tag.name}`,
      facts: [...facts, { text: `Recorded in ${store.place}`, url }],
      next: ['Fix it on its line, and make the next version.'],
    },
  };
}
