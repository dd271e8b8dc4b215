import { requireIntact } from '../../artifacts/candidate.ts';
import { releaseRecord } from '../../artifacts/notes.ts';
import type { Survey } from '../../artifacts/store.ts';
import { runScript } from '../../build/shell.ts';
import type { Fact } from '../../model/report.ts';
import { count } from '../../model/text.ts';
import { planFloatingTags } from '../../repository/floating-tags.ts';
import { applyPlan, describePlan } from '../../repository/plan.ts';
import { readRemoteState } from '../../repository/remote.ts';
import { inTaggedCheckout, placeFor, runOnce, type StoredVersion, standing } from '../stored-version.ts';
import type { Promotion } from './plan.ts';
import { fetchVerified, lookAgain, type Verified } from './verify.ts';

export interface Promoted {
  url: string;
  survey: Survey;
  facts: Fact[];
}

export async function promoteCandidate(version: StoredVersion, promotion: Promotion): Promise<Promoted> {
  const { certify, npm, deliver, floatingTags } = promotion;

  // 1. Fetch the stored artifacts, and verify them.
  let verified = await fetchVerified(version);
  const { artifacts } = verified.candidate;
  const facts: Fact[] = [{ text: `Verified ${count(artifacts.length, 'artifact')} against SHA256SUMS` }];

  // 2. Certify.
  if (certify) facts.push(await runCertify(verified, certify));
  verified = await lookAgain(verified);

  // 3. Deliver.
  if (npm) facts.push(...(await deliverToNpm(verified)));
  if (deliver) facts.push(await runDeliver(verified, deliver));
  if (npm || deliver) verified = await lookAgain(verified);
  if (floatingTags) facts.push(...(await moveFloatingTags(version, verified.survey)));

  // 4. Last of all, make the release public: an immutable one takes no change after that.
  const url = await version.store.release(releaseRecord(version.repo, version.tag, artifacts, certify));
  return { url, survey: verified.survey, facts };
}

function placeOf(verified: Verified, cwd: string, publishes: boolean) {
  return placeFor(verified, verified.survey, cwd, { artifacts: verified.candidate.folder, publishes });
}

async function runCertify(verified: Verified, script: string): Promise<Fact> {
  const remedy = `${verified.tag.name} stays a candidate. Run again, or burn it with \`reject\`.`;
  await inTaggedCheckout(verified, (cwd) => runScript(placeOf(verified, cwd, false), 'certify', script, remedy));
  await requireIntact(verified.candidate, 'certify');
  return { text: `Certified: ${script}` };
}

async function deliverToNpm(verified: Verified): Promise<Fact[]> {
  const { repo, tag, candidate, survey } = verified;
  const { npmPackages } = await import('../../artifacts/npm-package.ts');
  const { publishToNpm } = await import('../../artifacts/npm-publish.ts');
  const packages = await npmPackages(candidate.artifacts, tag.version);
  return publishToNpm(placeOf(verified, repo.folder, true), packages, standing(verified, survey).channel);
}

async function runDeliver(verified: Verified, script: string): Promise<Fact> {
  await inTaggedCheckout(verified, (cwd) => runOnce(verified, placeOf(verified, cwd, true), 'deliver', script));
  return { text: `Delivered: ${script}` };
}

export async function moveFloatingTags({ repo, tag }: StoredVersion, { released }: Survey): Promise<Fact[]> {
  const updates = planFloatingTags(repo, await readRemoteState(repo), tag, released);
  if (updates.length > 0) await applyPlan(repo, updates);
  return describePlan(repo, updates, { linked: true });
}
