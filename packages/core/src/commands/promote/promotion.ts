import { type Candidate, isComplete, requireIntact, restore, strayFiles } from '../../artifacts/candidate.ts';
import { releaseRecord } from '../../artifacts/notes.ts';
import type { Stored, Survey } from '../../artifacts/store.ts';
import { runScript } from '../../build/shell.ts';
import { refuse } from '../../model/refusal.ts';
import type { Fact } from '../../model/report.ts';
import { count } from '../../model/text.ts';
import { planFloatingTags } from '../../repository/floating-tags.ts';
import { applyPlan, describePlan } from '../../repository/plan.ts';
import { readRemoteState } from '../../repository/remote.ts';
import { temporaryFolder } from '../../system/temporary.ts';
import {
  inTaggedCheckout,
  isDue,
  placeFor,
  runOnce,
  type StoredVersion,
  standing,
  surveyUsable,
} from '../stored-version.ts';

export interface Promotion {
  certify: string | undefined;
  deliver: string | undefined;
  npm: boolean;
  floatingTags: boolean;
}

interface Promoted {
  url: string;
  survey: Survey;
  facts: Fact[];
}

export function describePromotion(
  version: StoredVersion,
  survey: Survey,
  { certify, deliver, npm, floatingTags }: Promotion,
): Fact[] {
  const { repo, remote, tag } = version;
  const { channel } = standing(version, survey);
  const steps = [
    'Verify the checksums',
    certify && `Certify: ${certify}`,
    npm && `Publish to npm as ${channel}`,
    deliver && `Deliver: ${deliver}`,
  ];
  const floating = floatingTags
    ? describePlan(repo, planFloatingTags(repo, remote, tag, survey.released), { linked: false })
    : [];
  return [
    ...steps.flatMap((text) => (text ? { text } : [])),
    ...floating,
    { text: `Make the release public, on the channel ${channel}` },
  ];
}

export function requireCandidate({ tag, store }: StoredVersion, { stored }: Survey): Stored {
  if (isComplete(stored)) return stored;
  return refuse(
    `There is no complete candidate of ${tag.name} in ${store.place}, and promotion never builds.`,
    'Run publish-from-tag first. To see a draft release, the token needs `contents: write`.',
  );
}

export async function promoteCandidate(version: StoredVersion, promotion: Promotion): Promise<Promoted> {
  const { repo, tag, store } = version;
  const { certify, deliver } = promotion;
  const facts: Fact[] = [];

  // 1. Fetch the stored artifacts, and verify them.
  let survey = await surveyUsable(version);
  const stored = requireCandidate(version, survey);
  const candidate = await restore({ store, stored, tag: tag.name, log: repo.host.log }, temporaryFolder());
  requireNoStrays(stored, candidate);
  const packages = promotion.npm
    ? await (await import('../../artifacts/npm-package.ts')).npmPackages(candidate.artifacts)
    : [];
  facts.push({ text: `Verified ${count(candidate.artifacts.length, 'artifact')} against SHA256SUMS` });
  const place = (cwd: string, publishes: boolean) =>
    placeFor(version, survey, cwd, { artifacts: candidate.folder, publishes });

  /** A step may take long: the version may be rejected, a higher one released, or a stored file swapped meanwhile. */
  const lookAgain = async () => {
    survey = await surveyUsable(version);
    const now = requireCandidate(version, survey);
    requireNoStrays(now, candidate);
    const changed = stored.files.filter(({ name, id }) => now.files.find((file) => file.name === name)?.id !== id);
    if (changed.length > 0 && now.state === 'candidate')
      refuse(
        `The stored ${changed.map(({ name }) => name).join(', ')} changed during the promotion.`,
        'Run again, to verify the checksums anew.',
      );
  };

  // 2. Certify.
  if (certify) {
    await inTaggedCheckout(version, (cwd) =>
      runScript(
        place(cwd, false),
        'certify',
        certify,
        `${tag.name} stays a candidate. Run again, or burn it with \`reject\`.`,
      ),
    );
    await requireIntact(candidate, 'certify');
    await lookAgain();
    facts.push({ text: `Certified: ${certify}` });
  }

  // 3. Deliver.
  if (packages.length > 0) {
    const { publishToNpm } = await import('../../artifacts/npm-publish.ts');
    facts.push(...(await publishToNpm(place(repo.folder, true), packages, standing(version, survey).channel)));
  }
  if (isDue(stored, 'deliver', deliver)) {
    await inTaggedCheckout(version, (cwd) => runOnce(version, place(cwd, true), 'deliver', deliver));
    facts.push({ text: `Delivered: ${deliver}` });
  }
  if (packages.length > 0 || deliver) await lookAgain();
  if (promotion.floatingTags) facts.push(...(await moveFloatingTags(version, survey)));

  // 4. Last of all, make the release public: an immutable one takes no change after that.
  const url = await store.release(
    releaseRecord(repo, tag, candidate.artifacts, certify),
    standing(version, survey).latest,
  );
  return { url, survey, facts };
}

export async function moveFloatingTags({ repo, tag }: StoredVersion, { released }: Survey): Promise<Fact[]> {
  const updates = planFloatingTags(repo, await readRemoteState(repo), tag, released);
  if (updates.length > 0) await applyPlan(repo, updates);
  return describePlan(repo, updates, { linked: true });
}

function requireNoStrays(stored: Stored, candidate: Candidate): void {
  const strays = stored.isPublic ? [] : strayFiles(stored, candidate);
  if (strays.length > 0)
    refuse(
      `The candidate also holds ${strays.join(', ')}, which SHA256SUMS does not cover, and only what was built is released.`,
      `Remove it from ${stored.url}`,
    );
}
