import { isAncestor, listCommits } from '../git/history.ts';
import type { Objects } from '../git/objects.ts';
import type { RefUpdate } from '../git/push.ts';
import { branchRef } from '../git/refs.ts';
import type { PushPlan } from '../landing/plan.ts';
import { consumerProblems } from '../manifests/index.ts';
import type { Line } from '../model/lines.ts';
import { type Finding, orRefusal, Refusal, refuse, refuseAll } from '../model/refusal.ts';
import type { Cut, Opening } from '../model/strategy.ts';
import { compareVersions, finalOf, sameVersion, type Version } from '../model/version.ts';
import { everyLine, findLine, type LiveLine, type Remote, tipsOf } from '../repository/remote.ts';
import type { Repository } from '../repository/repository.ts';
import {
  type Committer,
  commitVersion,
  type Revision,
  type RevisionReader,
  revisionAt,
} from '../repository/revision.ts';
import type { Job } from './finishing-runs.ts';
import {
  pullHint,
  requireCurrent,
  requireExpectToCut,
  type SourceLine,
  sourceProblems,
  sourcesOfEarlierRuns,
} from './source-line.ts';

/** What cut-branch is about to do, whether it cuts a line, opens one or reopens one. */
export interface NewLine {
  /** The new line; the lower one when two are cut. */
  line: Line;
  snapshot: Version;
  /** It has no updates when an earlier run made the line. */
  plan: PushPlan;
  /** Advice for afterwards. */
  hints: string[];
}

export interface CutRequest {
  to: 'next' | 'minor' | 'major';
  expected: Version | undefined;
}

type Cutter = RevisionReader & Committer & Job;

/** Cuts one line below `source`, or two, and moves each source on to its next snapshot. */
export async function planCut(repo: Cutter, remote: Remote, source: SourceLine, request: CutRequest): Promise<NewLine> {
  const { strategy } = remote;
  const { expected } = request;
  // A cut from the trunk starts with the major line in any case, so `major` is one tier down.
  const to = request.to === 'minor' ? 'minor' : 'next';
  const held = source.revision.project.version;
  const cuts = strategy.cutsFrom(source.line, held, to);
  const lowest = cuts.at(-1)?.created;
  if (!lowest || (request.to === 'major' && lowest.kind !== 'major')) refuseToCutFrom(source.line, request);
  requireExpectToCut(strategy, source, expected);
  const hints = pullHint(repo, source);

  for (const earlier of await sourcesOfEarlierRuns(repo, source)) {
    const made = await findEarlierCut(repo, remote, earlier, to, expected);
    if (made) return { ...made, plan: { kind: 'push', updates: [] }, hints };
  }

  requireCurrent(source);
  const created = cuts.map((cut) => cut.created);
  refuseAll([...sourceProblems(remote, source, expected), ...newLineProblems(remote, created)]);
  await repo.objects.fetchHistory([source.commit]);
  const start = {
    ref: branchRef(lowest.branch),
    from: undefined,
    to: source.commit,
    note: `new line at ${strategy.spell(held)}`,
  };
  const updates = [start, ...(await moveSources(repo, source, cuts))];
  return { line: lowest, snapshot: held, plan: { kind: 'push', updates }, hints };
}

function refuseToCutFrom(line: Line, { to }: CutRequest): never {
  if (line.kind === 'minor') {
    refuse(
      `${line.branch} is a minor line, and nothing is cut from one.`,
      'Run create-version on it, or cut from a line above.',
    );
  }
  if (to === 'major') {
    refuse(
      `\`to\` is major, but no major line is cut from ${line.branch}.`,
      'Leave `to` out, or cut from the trunk of a project with major lines.',
    );
  }
  return refuse(
    `The config has no tier of lines below ${line.branch}, so nothing is cut from it.`,
    'Run create-version on it, or name the lower lines under `branches`.',
  );
}

/** Opens a line above `source`, which stays as it is. That makes a repeated run harmless, so it needs no `expect`. */
export async function planOpening(
  repo: Cutter,
  remote: Remote,
  source: SourceLine,
  { created, snapshot }: Opening,
  expected: Version | undefined,
): Promise<NewLine> {
  const opened = { line: created, snapshot, hints: [] };
  const existing = findLine(remote, created.branch);
  for (const { commit } of existing ? await sourcesOfEarlierRuns(repo, source) : []) {
    if (existing && (await movedOnFrom(repo, commit, existing, snapshot)))
      return { ...opened, plan: { kind: 'push', updates: [] } };
  }

  requireCurrent(source);
  refuseAll([...sourceProblems(remote, source, expected), ...newLineProblems(remote, [created])]);
  await repo.objects.fetchHistory([source.commit]);
  await warnOfNewMajor(repo, source.revision, created, snapshot);
  const tip = await commitVersion(repo, source.revision, { parent: source.commit, version: snapshot });
  const note = `new line at ${remote.strategy.spell(snapshot)}`;
  return {
    ...opened,
    plan: { kind: 'push', updates: [{ ref: branchRef(created.branch), from: undefined, to: tip, note }] },
  };
}

/** Why these lines cannot be created. */
export function newLineProblems(remote: Remote, created: Line[]): Finding[] {
  const { branches, supported, strategy } = remote;
  return created.flatMap((line) => {
    const { branch } = line;
    if (branches.includes(branch)) {
      return { message: `${branch} exists already, and a line is cut only once.`, remedy: `Work on ${branch}.` };
    }
    const clash = branches.find((other) => branch.startsWith(`${other}/`) || other.startsWith(`${branch}/`));
    if (clash) {
      return {
        message: `Git cannot hold a branch ${branch} beside the branch ${clash}.`,
        remedy: `Rename or delete ${clash}.`,
      };
    }
    if (supported && !strategy.supports(supported, line, [...everyLine(remote), ...created])) {
      return {
        message: `${branch} would have ended as soon as it exists: branches.supported is "${supported.text}".`,
        remedy: `Widen that range in the config of ${remote.lines.at(-1)?.branch} first.`,
      };
    }
    return [];
  });
}

/** Each source's move to its next snapshot, lowest first. The lowest new line is left to the caller, who may add commits to it. */
export async function moveSources(
  repo: RevisionReader & Committer & Pick<Repository, 'host'>,
  { line, commit, revision }: SourceLine,
  cuts: Cut[],
): Promise<RefUpdate[]> {
  const updates: RefUpdate[] = [];
  for (const { source, next } of cuts.toReversed()) {
    await warnOfNewMajor(repo, revision, source, next);
    const exists = source.branch === line.branch;
    updates.push({
      ref: branchRef(source.branch),
      from: exists ? commit : undefined,
      to: await commitVersion(repo, revision, { parent: commit, version: next }),
      note: `${exists ? 'move on to' : 'new line at'} ${repo.strategy.spell(next)}`,
    });
  }
  return updates;
}

/** Go wants a new module path for each major version, and that is easiest to change before the work on it begins. */
async function warnOfNewMajor(
  { strategy, host }: Pick<Repository, 'strategy' | 'host'>,
  { project, config }: Revision,
  line: Line,
  snapshot: Version,
): Promise<void> {
  if (snapshot.major === project.version.major) return;
  const version = finalOf(snapshot);
  const offered = { version, tag: strategy.tagOf(version), publishes: false };
  for (const problem of await consumerProblems(project, offered, config['allow-unreleased'] ?? [])) {
    const message = `${line.branch} now works towards ${strategy.spell(version)}, which would be refused. ${problem.message}`;
    host.log.warn({ ...problem, message });
  }
}

/** The line that an earlier run cut on this same request, if there is one. */
async function findEarlierCut(
  reader: RevisionReader,
  remote: Remote,
  source: SourceLine,
  to: 'next' | 'minor',
  expected: Version | undefined,
): Promise<Pick<NewLine, 'line' | 'snapshot'> | undefined> {
  const { strategy } = remote;
  const held = source.revision.project.version;
  // The tip of a line that is not checked out has moved on since, so `expect` says where it stood.
  const snapshot = expected && !source.checkedOut ? strategy.snapshotOf(expected) : held;
  const cuts = strategy.cutsFrom(source.line, snapshot, to);
  const created = cuts.flatMap((cut) => findLine(remote, cut.created.branch) ?? []);
  const [line, next] = [created.at(-1), cuts[0]?.next];
  if (!line || !next || created.length < cuts.length) return undefined;

  const couldHaveHeldIt = !strategy.misfit(source.line, snapshot, []);
  if (expected && !(couldHaveHeldIt && sameVersion(expected, finalOf(snapshot)))) return undefined;
  if (!source.checkedOut) return compareVersions(finalOf(held), finalOf(next)) >= 0 ? { line, snapshot } : undefined;

  await reader.objects.fetchHistory(tipsOf([source.line, ...created]));
  for (const { tip } of created) if (!(await isAncestor(reader.objects, source.commit, tip))) return undefined;
  return (await movedOnFrom(reader, source.commit, source.line, next)) ? { line, snapshot } : undefined;
}

/** Whether `line` has a commit that follows `commit` directly and holds `snapshot`. */
async function movedOnFrom(
  reader: RevisionReader,
  commit: string,
  line: LiveLine,
  snapshot: Version,
): Promise<boolean> {
  await reader.objects.fetchHistory([line.tip]);
  for (const child of await childrenOf(reader.objects, commit, [line.tip])) {
    const revision = await orRefusal(revisionAt(reader, child));
    if (!(revision instanceof Refusal) && sameVersion(revision.project.version, snapshot)) return true;
  }
  return false;
}

/** The commits in the history of `tips` whose only parent is `commit`. */
export async function childrenOf(objects: Objects, commit: string, tips: string[]): Promise<string[]> {
  const rows = await listCommits(objects, tips, [commit], '--parents', '--no-merges');
  return rows.filter((row) => row.endsWith(` ${commit}`)).map((row) => row.slice(0, row.indexOf(' ')));
}
