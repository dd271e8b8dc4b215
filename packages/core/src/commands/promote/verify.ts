import { type Candidate, isComplete, restore, strayFiles } from '../../artifacts/candidate.ts';
import type { Stored, Survey } from '../../artifacts/store.ts';
import { refuse } from '../../model/refusal.ts';
import { short } from '../../model/text.ts';
import { readRemoteState } from '../../repository/remote.ts';
import { type StoredVersion, sourceOf, surveyUsable } from '../stored-version.ts';

/** A candidate on disk that matches its checksums, and the store as it was last seen. */
export interface Verified extends StoredVersion {
  candidate: Candidate;
  survey: Survey;
}

export function requireCandidate({ tag, store }: StoredVersion, { stored }: Survey): Stored {
  if (isComplete(stored)) return stored;
  return refuse(
    `There is no complete candidate of ${tag.name} in ${store.place}, and promotion never builds.`,
    'Run publish-from-tag first. To see a draft release, the token needs `contents: write`.',
  );
}

export async function fetchVerified(version: StoredVersion): Promise<Verified> {
  const survey = await surveyUsable(version);
  const stored = requireCandidate(version, survey);
  const candidate = await restore(sourceOf(version, stored));
  requireNoStrays(stored, candidate);
  return { ...version, candidate, survey };
}

/** A step may take long. Meanwhile the version may be rejected, a higher one released, or a file or the tag swapped. */
export async function lookAgain(verified: Verified): Promise<Verified> {
  const { repo, tag, candidate } = verified;
  const [survey, remote] = await Promise.all([surveyUsable(verified), readRemoteState(repo)]);
  const [before, now] = [requireCandidate(verified, verified.survey), requireCandidate(verified, survey)];
  requireNoStrays(now, candidate);
  const changed = before.files.filter(({ name, id }) => now.files.find((file) => file.name === name)?.id !== id);
  if (changed.length > 0)
    refuse(
      `The stored ${changed.map(({ name }) => name).join(', ')} changed during the promotion.`,
      'Run again, to verify the checksums anew.',
    );
  // GitHub would make a missing tag anew, at the tip of the default branch.
  if (remote.versions.find(({ name }) => name === tag.name)?.commit !== tag.commit)
    refuse(
      `${tag.name} was moved or deleted during the promotion, and a version tag must stay where it is.`,
      `Put it back at ${short(tag.commit)}, and run again.`,
    );
  return { ...verified, survey };
}

function requireNoStrays(stored: Stored, candidate: Candidate): void {
  const strays = stored.isPublic ? [] : strayFiles(stored, candidate);
  if (strays.length > 0)
    refuse(
      `The candidate also holds ${strays.join(', ')}, which SHA256SUMS does not cover, and only what was built is released.`,
      `Remove it from ${stored.url}`,
    );
}
