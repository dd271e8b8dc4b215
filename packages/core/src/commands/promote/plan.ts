import type { Survey } from '../../artifacts/store.ts';
import type { Config } from '../../config/load.ts';
import type { Fact } from '../../model/report.ts';
import { planFloatingTags } from '../../repository/floating-tags.ts';
import { describePlan } from '../../repository/plan.ts';
import { isDue, type StoredVersion, standing } from '../stored-version.ts';

export interface Promotion {
  certify: string | undefined;
  npm: boolean;
  /** The `deliver` command, unless it has succeeded before. */
  deliver: string | undefined;
  floatingTags: boolean;
}

type Given = Partial<Pick<Promotion, 'certify' | 'deliver'>> & Pick<Promotion, 'floatingTags'>;

export function planPromotion(config: Config, { stored }: Survey, given: Given): Promotion {
  const deliver = given.deliver ?? config.deliver;
  return {
    certify: given.certify ?? config.certify,
    npm: config['npm-publish'] ?? false,
    deliver: isDue(stored, 'deliver', deliver) ? deliver : undefined,
    floatingTags: given.floatingTags,
  };
}

export function describePromotion(version: StoredVersion, survey: Survey, promotion: Promotion): Fact[] {
  const { certify, npm, deliver, floatingTags } = promotion;
  const { channel } = standing(version, survey);
  const steps: Fact[] = [{ text: 'Verify the checksums' }];
  if (certify) steps.push({ text: `Certify: ${certify}` });
  if (npm) steps.push({ text: `Publish to npm as ${channel}` });
  if (deliver) steps.push({ text: `Deliver: ${deliver}` });
  if (floatingTags) steps.push(...describeFloatingTags(version, survey));
  return [...steps, { text: `Make the release public, on the channel ${channel}` }];
}

export function describeFloatingTags({ repo, remote, tag }: StoredVersion, { released }: Survey): Fact[] {
  return describePlan(repo, planFloatingTags(repo, remote, tag, released), { linked: false });
}
