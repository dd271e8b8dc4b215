import { isComplete } from '../../artifacts/candidate.ts';
import { formatSums } from '../../artifacts/checksums.ts';
import { openStore } from '../../artifacts/open-store.ts';
import {
  describePromotion,
  type Promoted,
  type PromotionPlan,
  planPromotion,
  promoteCandidate,
  rehearsePromotion,
  warnOfSilencedWorkflows,
} from '../../artifacts/promotion.ts';
import type { StoreContents, StoreEntry } from '../../artifacts/store.ts';
import {
  readUsableStore,
  type StoredVersion,
  standingOf,
  stillToRun,
  tagToPublish,
} from '../../artifacts/stored-version.ts';
import {
  fetchIfWhole,
  requireInstallable,
  type StoredCandidate,
  type StoringPlan,
  storeAndPublish,
} from '../../artifacts/storing.ts';
import { describeRecipe, publishesArtifacts, recipeFor } from '../../build/build.ts';
import { connect, type GitHubAccess } from '../../forge/connect.ts';
import { confirmSteps } from '../../landing/plan.ts';
import { orRefusal, Refusal } from '../../model/refusal.ts';
import type { Fact } from '../../model/report.ts';
import type { Strategy } from '../../model/strategy.ts';
import { readRemoteState, type VersionTag } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import type { Revision } from '../../repository/revision.ts';
import { readProperTag, requireVersionTag } from '../../repository/tags.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import type { declaration } from './declaration.ts';

type PublishInputs = InputsOf<typeof declaration>;
type PublishOutcome = OutcomeOf<typeof declaration>;

export async function run(repo: Repository, inputs: PublishInputs): Promise<PublishOutcome> {
  // 1. Take the tag from the remote, and check it.
  const name = tagToPublish(repo.trigger, inputs.tag);
  const remote = await readRemoteState(repo);
  const tag = requireVersionTag(repo, remote, name);
  const revision = await readProperTag(repo, remote, tag);
  if (inputs.allowedSigners) {
    const { requireAllowedSigner } = await import('../../repository/tag-signature.ts');
    await requireAllowedSigner(repo, tag, inputs.allowedSigners);
  }

  // 2. Plan what the store is missing.
  const version = { repo, remote, tag, store: await openStore(repo, remote, tag, inputs.releaseDir) };
  const contents = await readUsableStore(version);
  const plan = await planPublishing(repo, revision, contents.entry, inputs);
  const earlier = await fetchIfWhole(version, contents);
  if (!earlier) await requireInstallable(tag, plan);
  const steps = describePublishing(version, contents, plan, earlier !== undefined);
  if (plan.promotion && !inputs.releaseDir && !contents.entry?.isPublic) await warnOfSilencedWorkflows(version);
  if (inputs.dryRun) {
    if (plan.promotion && earlier) await rehearsePromotion(version, plan.promotion, earlier.candidate);
    return plannedOutcome(version, contents, steps);
  }
  const question = plan.promotion
    ? `Release ${tag.name}? That cannot be undone.`
    : `Publish ${tag.name}? Its first stored build stands for good.`;
  if (steps.length > 0) await confirmSteps(repo.host, steps, question);

  // 3. Build and store the candidate, unless it is stored, and run `publish`.
  const stored = await storeAndPublish(version, contents, earlier, plan);
  const facts: Fact[] = plan.publish ? [{ text: `Ran publish: ${plan.publish}` }] : [];

  // 4. Close the milestone.
  const milestone = await closeMilestoneOf(repo, tag);
  if (milestone) facts.push(milestone);

  // 5. Promote, if asked.
  const promoted = plan.promotion && (await promoteCandidate(version, plan.promotion));
  if (promoted) facts.push(...promoted.facts);
  return publishedOutcome(version, stored, promoted, facts);
}

interface PublishingPlan extends StoringPlan {
  promotion: PromotionPlan | undefined;
}

async function planPublishing(
  repo: Repository,
  revision: Revision,
  entry: StoreEntry | undefined,
  inputs: PublishInputs,
): Promise<PublishingPlan> {
  const { config } = revision;
  const isReleased = entry?.state === 'released';
  return {
    recipe: await recipeFor(repo, revision, inputs.build),
    patterns: inputs.artifacts ?? config.artifacts,
    revision,
    publishes: publishesArtifacts(config) || inputs.publish !== undefined,
    publish: isReleased ? undefined : stillToRun(entry, 'publish', inputs.publish ?? config.publish),
    promotion: inputs.promote && !isReleased ? planPromotion(config, entry, {}) : undefined,
  };
}

/** What is left to do. */
function describePublishing(
  version: StoredVersion,
  contents: StoreContents,
  plan: PublishingPlan,
  isStored: boolean,
): Fact[] {
  const steps: Fact[] = [];
  if (!isStored) {
    const what = isComplete(contents.entry)
      ? 'Put back the files that the candidate has lost, if the build gives the same bytes,'
      : 'Store the candidate';
    steps.push({ text: `Build: ${describeRecipe(plan.recipe) ?? 'none'}` });
    steps.push({ text: `${what} in ${version.store.place}` });
  }
  if (plan.publish) steps.push({ text: `Publish: ${plan.publish}` });
  if (plan.promotion) steps.push(...describePromotion(version, contents, plan.promotion));
  return steps;
}

/** The candidate stands without its milestone, so trouble is only a warning. */
async function closeMilestoneOf(
  repo: GitHubAccess & { strategy: Strategy },
  tag: VersionTag,
): Promise<Fact | undefined> {
  const api = await connect(repo);
  if (!api) return undefined;
  const { closeMilestone } = await import('../../forge/milestones.ts');
  const number = repo.strategy.spell(tag.version);
  const closed = await orRefusal(closeMilestone(api, [tag.name, number, `v${number}`]));
  if (!(closed instanceof Refusal)) return closed;
  repo.host.log.warn({ message: `A milestone for ${tag.name}, if there is one, was not closed. ${closed.message}` });
  return undefined;
}

function plannedOutcome(version: StoredVersion, contents: StoreContents, steps: Fact[]): PublishOutcome {
  const { name } = version.tag;
  const outputs = { ...standingOf(version, contents), url: contents.entry?.url ?? '', artifacts: [], checksums: '' };
  if (steps.length === 0)
    return { outputs: { ...outputs, result: 'unchanged' }, report: { title: `${name} is stored already` } };
  return { outputs: { ...outputs, result: 'planned' }, report: { title: `Would publish ${name}`, facts: steps } };
}

/** `done` is what the run did besides building and storing. */
function publishedOutcome(
  version: StoredVersion,
  stored: StoredCandidate,
  promoted: Promoted | undefined,
  done: Fact[],
): PublishOutcome {
  const { tag, store } = version;
  const { artifacts } = stored.candidate;
  const contents = promoted?.contents ?? stored.contents;
  const url = promoted?.url ?? stored.url;
  const isReleased = promoted !== undefined || contents.entry?.state === 'released';

  const facts: Fact[] = [{ text: `${tag.name} in ${store.place}`, url }];
  if (artifacts.length === 0) facts.push({ text: 'It has no artifacts. If it should, set `artifacts`.' });
  const rows = artifacts.map(({ name, size, sha256 }) => [{ text: name }, { text: `${size}` }, { text: sha256 }]);
  const nextStep = `Certify the candidate. Then run promote on ${tag.name} to release it, or with \`reject\` to burn it.`;
  return {
    outputs: {
      ...standingOf(version, contents),
      url,
      artifacts: artifacts.map(({ name }) => name),
      checksums: formatSums(artifacts),
      result: stored.built || done.length > 0 ? 'done' : 'unchanged',
    },
    report: {
      title: promoted ? `Released ${tag.name}` : titleOfStored(tag.name, stored),
      facts: [...facts, ...done],
      table: { head: ['Artifact', 'Bytes', 'SHA-256'], rows },
      next: isReleased ? [] : [nextStep],
    },
  };
}

function titleOfStored(tag: string, { contents, built }: StoredCandidate): string {
  if (contents.entry?.state === 'released') return `${tag} is released already`;
  return built ? `Stored the candidate ${tag}` : `The candidate ${tag} was stored already`;
}
