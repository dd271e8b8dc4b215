import { type Candidate, isComplete } from '../../artifacts/candidate.ts';
import { formatSums } from '../../artifacts/checksums.ts';
import type { Survey } from '../../artifacts/store.ts';
import { describeRecipe, recipeFor } from '../../build/build.ts';
import { connect } from '../../forge/connect.ts';
import { orRefusal, Refusal } from '../../model/refusal.ts';
import type { Fact } from '../../model/report.ts';
import { formatVersion } from '../../model/version.ts';
import { confirmPlan } from '../../repository/plan.ts';
import type { Repository } from '../../repository/repository.ts';
import { readProperTag } from '../../repository/tags.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import { describePromotion, promoteCandidate } from '../promote/promotion.ts';
import {
  findTag,
  inTaggedCheckout,
  isDue,
  placeFor,
  runOnce,
  type StoredVersion,
  standing,
  surveyUsable,
  withStore,
} from '../stored-version.ts';
import type { declaration } from './declaration.ts';
import { type Build, buildAndStore, restoreWhole } from './storing.ts';

export async function run(
  repo: Repository,
  inputs: InputsOf<typeof declaration>,
): Promise<OutcomeOf<typeof declaration>> {
  // 1. Take the tag from the remote, and check it.
  const { remote, tag } = await findTag(repo, inputs.tag);
  const revision = await readProperTag(repo, remote, tag);
  if (inputs.allowedSigners)
    await (await import('./signers.ts')).requireAllowedSigner(repo, tag, inputs.allowedSigners);
  const version = await withStore(repo, remote, tag, inputs.releaseDir);
  const survey = await surveyUsable(version);

  // 2. Plan what is missing.
  const { config } = revision;
  const build = {
    config,
    recipe: await recipeFor(repo, revision, inputs.build),
    patterns: inputs.artifacts ?? config.artifacts,
  };
  const script = inputs.publish ?? config.publish;
  const released = survey.stored?.state === 'released';
  const publish = !released && isDue(survey.stored, 'publish', script) ? script : undefined;
  const promotion =
    inputs.promote && !released
      ? { certify: config.certify, deliver: config.deliver, npm: config['npm-publish'] ?? false, floatingTags: false }
      : undefined;
  const steps: Fact[] = [
    ...(isComplete(survey.stored)
      ? []
      : [
          { text: `Build: ${describeRecipe(build.recipe) ?? 'none'}` },
          { text: `Store the candidate in ${version.store.place}` },
        ]),
    ...(publish ? [{ text: `Publish: ${publish}` }] : []),
    ...(promotion ? describePromotion(version, survey, promotion) : []),
  ];
  if (inputs.dryRun) {
    const outputs = {
      ...standing(version, survey),
      url: survey.stored?.url ?? '',
      artifacts: [],
      checksums: '',
      result: steps.length ? 'planned' : 'unchanged',
    };
    return {
      outputs,
      report: { title: steps.length ? `Would publish ${tag.name}` : `${tag.name} is stored already`, facts: steps },
    };
  }
  if (steps.length > 0)
    await confirmPlan(
      repo.host,
      steps,
      promotion
        ? `Release ${tag.name}? That cannot be undone.`
        : `Publish ${tag.name}? Its first stored build stands for good.`,
    );

  // 3. Build and store, unless a build is stored; then publish, and promote if asked.
  const kept = await restoreWhole(version, survey);
  const candidate = kept && !publish ? kept : await storeAndPublish(version, survey, build, kept, publish);
  const milestone = await closeMilestone(version);
  const promoted = promotion && (await promoteCandidate(version, promotion));

  const now = promoted ? promoted.survey : kept ? survey : await version.store.survey();
  const url = promoted?.url ?? now.stored?.url ?? '';
  const changed = !kept || publish || promoted;
  const { artifacts } = candidate;
  return {
    outputs: {
      ...standing(version, now),
      url,
      artifacts: artifacts.map(({ name }) => name),
      checksums: formatSums(artifacts),
      result: changed ? 'done' : 'unchanged',
    },
    report: {
      title: promoted
        ? `Released ${tag.name}`
        : released
          ? `${tag.name} is released already`
          : kept
            ? `The candidate ${tag.name} was stored already`
            : `Stored the candidate ${tag.name}`,
      facts: [
        { text: `${tag.name} in ${version.store.place}`, url },
        ...(publish ? [{ text: `Ran publish: ${publish}` }] : []),
        ...milestone,
        ...(promoted?.facts ?? []),
      ],
      table: {
        head: ['Artifact', 'Bytes', 'SHA-256'],
        rows: artifacts.map(({ name, size, sha256 }) => [name, `${size}`, sha256].map((text) => ({ text }))),
      },
      next:
        promoted || released
          ? []
          : [`Certify the candidate. Then run promote on ${tag.name} to release it, or with \`reject\` to burn it.`],
    },
  };
}

function storeAndPublish(
  version: StoredVersion,
  survey: Survey,
  build: Build,
  kept: Candidate | undefined,
  publish: string | undefined,
): Promise<Candidate> {
  return inTaggedCheckout(version, async (cwd) => {
    const candidate = kept ?? (await buildAndStore(version, survey, cwd, build));
    if (publish)
      await runOnce(
        version,
        placeFor(version, survey, cwd, { artifacts: candidate.folder, publishes: true }),
        'publish',
        publish,
      );
    return candidate;
  });
}

/** The candidate stands without it, so trouble is a warning. */
async function closeMilestone({ repo, tag }: StoredVersion): Promise<Fact[]> {
  const api = await connect(repo);
  const titles = [tag.name, formatVersion(tag.version), `v${formatVersion(tag.version)}`];
  const closed = api && (await orRefusal((await import('../../forge/milestones.ts')).closeMilestone(api, titles)));
  if (!(closed instanceof Refusal)) return closed ? [closed] : [];
  repo.host.log.warn({ message: `A milestone for ${tag.name}, if there is one, was not closed. ${closed.message}` });
  return [];
}
