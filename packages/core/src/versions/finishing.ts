import { type GitHubAccess, whyNoApi } from '../forge/connect.ts';
import { isAncestor } from '../git/history.ts';
import type { Objects } from '../git/objects.ts';
import type { RefUpdate } from '../git/push.ts';
import { branchRef } from '../git/refs.ts';
import { explainRejection } from '../git/rejection.ts';
import {
  type DeferredPush,
  headIsIntact,
  linesAreIntact,
  moveWaitingBranches,
  readDeferredPush,
  readFate,
  waitingBranches,
  waitingMark,
} from '../landing/deferred-push.ts';
import { type Lander, land, landDespiteRaces } from '../landing/land.ts';
import { describePlan, type PushPlan } from '../landing/plan.ts';
import type { MergedPullRequest } from '../landing/pull-requests.ts';
import { branchTip, holdsPersonsWork } from '../landing/throwaway.ts';
import { orRefusal, Refusal, refuse } from '../model/refusal.ts';
import type { Fact } from '../model/report.ts';
import { count, short } from '../model/text.ts';
import { compareVersions } from '../model/version.ts';
import { listProjectChanges } from '../repository/changes.ts';
import { afterUpdates, type LiveLine, type Remote, versionsOf } from '../repository/remote.ts';
import type { Repository } from '../repository/repository.ts';
import { type Committer, type Revision, type RevisionReader, revisionAt, stampTree } from '../repository/revision.ts';
import { editsMoreThanTheVersion } from '../repository/tags.ts';
import { markAsFinishedByThisRun } from './finishing-runs.ts';
import { type IntendedVersion, versionOn } from './intended-version.ts';
import { type PublicationStart, startPublication } from './publication.ts';
import { planTag } from './version-plan.ts';

/** A cut or a version whose pull request was merged, and whose tag and lines now exist or, in a dry run, would. */
export interface Finished {
  waiting: DeferredPush;
  url: string;
  /** Undefined for a cut alone. */
  version: (IntendedVersion & { commit: string }) | undefined;
  /** What this run pushed. It is empty when an earlier run got that far. */
  plan: PushPlan;
  result: 'done' | 'unchanged' | 'planned';
  facts: Fact[];
  /** The remote afterwards. */
  remote: Remote;
}

interface FinishOptions {
  /** Whether the command that is running asks for this very cut or version. */
  isAskedFor(waiting: DeferredPush): boolean;
  dryRun: boolean;
}

/** Creates the tag and the lines that waited for a pull request into `source`, if that pull request has been merged. */
export async function finishIfMerged(
  repo: Repository,
  remote: Remote,
  source: LiveLine,
  { isAskedFor, dryRun }: FinishOptions,
): Promise<Finished | undefined> {
  const waiting = await readDeferredPush(repo, remote, source);
  const fate = waiting && (await readFate(repo, waiting));
  // A line that has not moved since cannot have taken the pull request.
  if (waiting && fate?.kind === 'unknown' && source.tip !== waiting.builtOn) refuseUnknownFate(repo, waiting);
  if (!waiting || fate?.kind !== 'merged') return undefined;
  if (!isAskedFor(waiting)) {
    refuse(
      `${fate.url} was merged into ${source.branch}, and what it asked for has not been finished.`,
      'Run resume first.',
    );
  }
  if (!dryRun) await markAsFinishedByThisRun(repo, fate.pull, waiting);
  return finishMerged(repo, remote, waiting, fate.pull, dryRun);
}

export function refuseUnknownFate(access: GitHubAccess, { tag, source }: DeferredPush): never {
  return refuse(
    `${tag?.name ?? `The cut from ${source.branch}`} waits for a pull request that cannot be read, because ${whyNoApi(access)}.`,
    'It may have been merged, so it has to be looked at first. Run again with a token.',
  );
}

export async function finishMerged(
  repo: Repository,
  before: Remote,
  waiting: DeferredPush,
  pull: MergedPullRequest,
  dryRun: boolean,
): Promise<Finished> {
  // 1. Only the commits that were built become a version or a line, and only while their names are free.
  const version = versionOf(before, waiting);
  const obstacle =
    (await whyNotAsBuilt(repo, before, waiting, pull)) ??
    (await whyNameIsTaken(repo.objects, before, waiting, version));
  if (obstacle) {
    // Nothing can come of these branches any more, and they would stand in the way of the next request.
    if (!dryRun) await discardDeferredPush(repo, before, waiting);
    refuse(`${pull.url} was merged, but ${obstacle}. So it leads to no tag and no line.`, wayOut(waiting));
  }
  if (version && waiting.signed && !repo.signing && !hasTag(before, version.tag)) {
    refuse(
      `${version.tag} was asked for with signing, and a tag cannot be signed later.`,
      'Run again with `sign` or `signing-key`.',
    );
  }

  // 2. Create what is missing, in one atomic push.
  const planFor = (remote: Remote) => planWhatIsMissing(repo, remote, waiting, version);
  const later = await laterChanges(repo, waiting, pull);
  const finished = { waiting, url: pull.url, version };
  const facts = (plan: PushPlan) => [
    { text: `Pull request #${pull.number} is merged`, url: pull.url },
    ...describePlan(repo.hosted, plan, { landed: !dryRun }),
    ...later,
  ];
  if (dryRun) {
    const plan = await planFor(before);
    return { ...finished, plan, result: 'planned', facts: facts(plan), remote: afterUpdates(before, plan.updates) };
  }
  const { plan, landing, remote } = await landDespiteRaces(repo, before, planFor);
  if (landing.kind === 'rejected') throw new Refusal(explainRejection(landing.rejection));
  return { ...finished, plan, result: landing.kind === 'landed' ? 'done' : 'unchanged', facts: facts(plan), remote };
}

/** Starts the publication, and then deletes the throwaway branches. The record stays until then, so a run that is killed in between is finished by the next. */
export async function publishAndTidy(
  repo: Repository,
  { waiting, version, result, remote }: Finished,
  workflow: string | undefined,
): Promise<PublicationStart> {
  const dryRun = result === 'planned';
  const publication = version
    ? await startPublication(repo, { ...version, result }, workflow, dryRun)
    : { facts: [], next: [] };
  // A workflow that fails to start gets one more run. After that it must not stand in the way of the next version.
  const triesAgain = 'failure' in publication && result === 'done';
  if (!dryRun && !triesAgain) await discardDeferredPush(repo, remote, waiting);
  return publication;
}

/** Deletes the throwaway branches. A head stays if it holds a person's commit that was not merged. */
export async function discardDeferredPush(
  repo: Lander & { scope: string },
  remote: Remote,
  waiting: DeferredPush,
): Promise<void> {
  const { source } = waiting;
  const { head } = waitingBranches(repo.scope, source);
  const tip = branchTip(remote, head);
  const keepsHead =
    tip !== undefined && tip !== waiting.head.commit && (await holdsPersonsWork(repo, { head, base: source }, tip));
  if (keepsHead)
    repo.host.log.warn({
      message: `${head} is no longer needed, but holds a person's commits.`,
      remedy: 'Move them to another branch, and delete it.',
    });
  const deletions = moveWaitingBranches(repo.scope, remote, source, undefined);
  await land(repo, {
    kind: 'clean-up',
    updates: deletions.filter(({ ref }) => !(keepsHead && ref === branchRef(head))),
  });
}

function versionOf({ strategy }: Remote, { tag, lines, source }: DeferredPush): Finished['version'] {
  if (!tag) return undefined;
  const version = strategy.versionTagged(tag.name);
  if (!version)
    refuse(
      `${tag.name} waits to be created, but the config no longer names version tags that way.`,
      'Put `tag` and `spelling` back as they were, and run again.',
    );
  const line = (lines[0] && strategy.lineNamed(lines[0].branch)) ?? source;
  return { ...versionOn(strategy, line, version), commit: tag.commit };
}

const hasTag = ({ versions }: Remote, tag: string) => versions.some(({ name }) => name === tag);

/** How the commits differ from those that releng made, as the end of a sentence. Undefined when they do not. */
async function whyNotAsBuilt(
  reader: RevisionReader,
  remote: Remote,
  waiting: DeferredPush,
  pull: MergedPullRequest,
): Promise<string | undefined> {
  if (!(await headIsIntact(reader.objects, waiting, pull.headCommit))) {
    return `its branch had been rewritten, and no longer held ${short(waiting.tag?.commit ?? waiting.head.commit)}, the commit that was built`;
  }
  if (!linesAreIntact(reader.scope, remote, waiting))
    return 'a branch on which one of its new lines waited was rewritten or deleted';

  // Anyone who may push can write a record, so the commits that no reviewer saw must prove to be what they claim.
  await reader.objects.fetchHistory(waiting.lines.map(({ commit }) => commit));
  if (!(await isAncestor(reader.objects, waiting.builtOn, waiting.source.tip)))
    return `it was not built on ${waiting.source.branch}`;
  const base = await revisionAt(reader, waiting.builtOn);
  // With a changelog or `prepare` they cannot be worked out again, so the mark in the pull request vouches for the record.
  if (editsMoreThanTheVersion(base.config) && pull.body.includes(waitingMark(waiting))) return undefined;
  for (const commit of [...waiting.lines.map((line) => line.commit), ...(waiting.tag ? [waiting.tag.commit] : [])]) {
    const isReviewed =
      editsMoreThanTheVersion(base.config) && (await isAncestor(reader.objects, commit, pull.headCommit));
    if (!isReviewed && !(await differsOnlyInVersion(reader, base, commit, waiting.tag?.name)))
      return `${short(commit)} changes more than the version`;
  }
  return undefined;
}

async function differsOnlyInVersion(
  reader: RevisionReader,
  base: Revision,
  commit: string,
  tag: string | undefined,
): Promise<boolean> {
  const revision = await orRefusal(revisionAt(reader, commit));
  if (revision instanceof Refusal) return false;
  const scmTag = revision.project.scmTag === tag ? tag : undefined;
  return (await stampTree(reader, base, revision.project.version, scmTag)) === revision.tree;
}

/** What took one of the names while the pull request was open, as the end of a sentence. */
async function whyNameIsTaken(
  objects: Objects,
  remote: Remote,
  { lines }: DeferredPush,
  version: Finished['version'],
): Promise<string | undefined> {
  const existing = remote.versions.find(({ name }) => name === version?.tag);
  // The push is atomic, so with this very tag an earlier run has created the lines too.
  if (existing && existing.commit === version?.commit) return undefined;
  if (existing)
    return `${existing.name} was made meanwhile at ${short(existing.commit)}, and a number is used only once`;

  const highest = version && versionsOf(remote, version.line).at(-1);
  if (highest && compareVersions(highest.version, version.version) > 0)
    return `${highest.name} was made meanwhile, and a line's versions only go up`;
  for (const { branch, commit } of lines) {
    const tip = branchTip(remote, branch);
    if (!tip) continue;
    await objects.fetchHistory([tip]);
    if (version || !(await isAncestor(objects, commit, tip)))
      return `${branch} was cut meanwhile, and a line is cut only once`;
  }
  return undefined;
}

function wayOut({ source, lines }: DeferredPush): string {
  if (lines.length > 0) return `If its lines are still wanted, revert it on ${source.branch}, and ask for them again.`;
  return `${source.branch} has moved on all the same. Run create-version again for its next number.`;
}

async function planWhatIsMissing(
  repo: RevisionReader & Committer,
  remote: Remote,
  waiting: DeferredPush,
  version: Finished['version'],
): Promise<PushPlan> {
  // This runs again after a race, which another run may have won with another version.
  const obstacle = await whyNameIsTaken(repo.objects, remote, waiting, version);
  if (obstacle) refuse(`No tag and no line was created, because ${obstacle}.`, wayOut(waiting));
  if (version && hasTag(remote, version.tag)) return { kind: 'push', updates: [] };

  const missing = waiting.lines.filter(({ branch }) => !remote.branches.includes(branch));
  const updates: RefUpdate[] = missing.map(({ branch, commit, note }) => ({
    ref: branchRef(branch),
    from: undefined,
    to: commit,
    note,
  }));
  if (version) updates.unshift(await planTag(repo, version, version.commit));
  return { kind: 'push', updates };
}

/** Says so if something reached the source while the pull request was open. */
async function laterChanges(
  reader: RevisionReader,
  { source, builtOn, tag, lines }: DeferredPush,
  pull: MergedPullRequest,
): Promise<Fact[]> {
  const changes = await listProjectChanges(reader, pull.landedAs, [builtOn]);
  const later = changes.filter(({ subject }) => !subject.endsWith(`(#${pull.number})`));
  if (later.length === 0) return [];
  const made = tag?.name ?? lines[0]?.branch;
  return [
    {
      text: `${count(later.length, 'change')} reached ${source.branch} while the pull request was open. That work is not in ${made}, and belongs to the next version:`,
    },
    ...later.slice(0, 20).map(({ sha, subject }) => ({ text: `${short(sha)} ${subject.slice(0, 200)}` })),
  ];
}
