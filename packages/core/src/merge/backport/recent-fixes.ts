import type { Config } from '../../config/schema.ts';
import { readCommits } from '../../git/log.ts';
import { compareLines, type Line } from '../../model/lines.ts';
import { remember } from '../../model/memo.ts';
import { commandLine, oneLine, short } from '../../model/text.ts';
import { type LiveLine, lastVersionOf, type Remote } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { changesFiles } from '../merge.ts';
import { listWaitingBackports, type WaitingBackport } from './backport-heads.ts';
import { type Copies, isMerge, type TracedCommit } from './copies.ts';
import { isOwnCommit, staysOnItsLine } from './fix.ts';
import { originsIn, revertedIn } from './marks.ts';
import { mergePatch } from './pick.ts';
import { comparePatches, readCopies, readPullNotes } from './read-copies.ts';

/** A fix that one line has as a copy of what a higher line has. */
export interface BackportedFix {
  /** The fix as `source` has it. */
  commit: TracedCommit;
  /** The highest line that has it. */
  source: LiveLine;
  /** The lines that have it, lowest first. */
  lines: LiveLine[];
  /** The lines whose next version would lose it. */
  skipped: Skip[];
}

export interface Skip {
  /** The branch that lacks the fix. */
  line: LiveLine;
  /** The highest line below that has it, and the commit by which it does. */
  below: LiveLine;
  copy: string;
  /** Our open pull request that carries the fix to `line`. */
  pullRequest?: string | undefined;
}

/** A line whose next version is in question. `from` is the branch that it is made from, which differs before a cut. */
export interface Upcoming {
  line: Line;
  from: LiveLine;
}

/** An upcoming version, with the time of the line's last one. */
type Period = Upcoming & { since: number };

/** Picking a fix takes git processes of its own, so only so many of the skipped ones are tried. */
const MOST_TRIED = 20;

/**
 * The fixes that were backported to an `upcoming` line, or below it, since that line's last version. Newest first.
 * Older history is not judged, so a project that has just adopted releng answers only for what it has not released.
 */
export async function findRecentFixes(
  repo: Repository,
  remote: Remote,
  upcoming: Upcoming[],
): Promise<BackportedFix[]> {
  const { lines } = remote;
  if (lines.length < 2) return [];
  const copies = await readCopies(repo.objects, lines, await readPullNotes(repo, lines));
  const periods = await withStartTimes(repo, remote, upcoming);

  const suspects = findSuspects(copies, lines, periods, repo.config);
  await repo.host.log.step('Looking for backports', () => comparePatches(repo.objects, copies, suspects));

  const reverts = revertsAmong(copies);
  const fixes: BackportedFix[] = [];
  for (const original of originalsOf(copies, suspects)) {
    const holders = lines.filter(({ branch }) => copies.carrierOn(branch, original));
    const source = holders.at(-1);
    const onSource = source && copies.carrierOn(source.branch, original);
    if (!source || !onSource) continue;

    // A line that merely shares the commit with the source, as it was cut later, got no backport.
    const carriers = copies.carriersOf(original).filter(({ arrivals }) => !arrivals.has(source.branch));
    const wasBackportedTo = ({ branch }: Line, since: number) =>
      carriers.some((carrier) => isRecent(carrier, branch, since)) && !reverts.undoOn(branch, original);
    const skipped = periods.flatMap(({ line, from, since }) => {
      if (holders.includes(from) || !reverts.concerns(from.branch, original)) return [];
      const below = holders.findLast((holder) => compareLines(holder, line) < 0 && wasBackportedTo(holder, since));
      const copy = below && copies.carrierOn(below.branch, original);
      return below && copy ? { line: from, below, copy: copy.sha } : [];
    });
    const isUnreleased = periods.some(({ from, since }) => wasBackportedTo(from, since));
    if (isUnreleased || skipped.length > 0) fixes.push({ commit: onSource, source, lines: holders, skipped });
  }

  fixes.sort((a, b) => b.commit.committedAt - a.commit.committedAt);
  await dropNeedlessSkips(repo, fixes);
  await notePullRequests(repo, remote, fixes);
  return fixes;
}

function isRecent({ arrivals }: TracedCommit, branch: string, since: number): boolean {
  const arrival = arrivals.get(branch);
  return arrival !== undefined && arrival >= since;
}

/** The commits that may be recent backports: those that people brought to a lower line within one of the `periods`. */
function findSuspects(copies: Copies, lines: LiveLine[], periods: Period[], config: Config): TracedCommit[] {
  const top = lines.at(-1);
  const isInPeriod = (commit: TracedCommit) =>
    periods.some((period) =>
      lines.some((line) => compareLines(line, period.line) <= 0 && isRecent(commit, line.branch, period.since)),
    );
  // A bot that makes the same update on several lines has backported nothing, unless it says so.
  const isUpkeep = (commit: TracedCommit) => staysOnItsLine(commit, config) && originsIn(commit.message).length === 0;
  const belowTop = copies.commits.filter(({ arrivals }) => !(top && arrivals.has(top.branch)));
  return belowTop.filter((commit) => isInPeriod(commit) && !isOwnCommit(commit) && !isUpkeep(commit));
}

async function withStartTimes({ objects }: Repository, remote: Remote, upcoming: Upcoming[]): Promise<Period[]> {
  const lastCommits = upcoming.map(({ line }) => lastVersionOf(remote, line)?.commit);
  const tagged = lastCommits.filter((commit) => commit !== undefined);
  await objects.fetchHistory(tagged);
  const times = new Map((await readCommits(objects, tagged)).map(({ sha, committedAt }) => [sha, committedAt]));
  return upcoming.map((each, index) => {
    const commit = lastCommits[index];
    return { ...each, since: (commit && times.get(commit)) || 0 };
  });
}

/** One commit for each fix that `suspects` hold. A squashed copy of several commits holds several. */
function originalsOf(copies: Copies, suspects: TracedCommit[]): TracedCommit[] {
  const originals = new Set<TracedCommit>();
  for (const suspect of suspects) {
    const parts = copies.partsOf(suspect);
    for (const commit of parts.length > 0 ? parts : [suspect]) {
      const family = copies.familyOf(commit);
      const first = family.find((member) => !isMerge(member));
      if (first) originals.add(first);
    }
  }
  return [...originals];
}

/** A fix and its revert cancel out, so neither is asked of a line that has neither. */
function revertsAmong(copies: Copies): {
  /** Whether the line has taken the fix back. */
  undoOn(branch: string, fix: TracedCommit): boolean;
  /** False for the revert of a change that the line never had. */
  concerns(branch: string, fix: TracedCommit): boolean;
} {
  const revertedBy = ({ message }: TracedCommit) => revertedIn(message).flatMap((id) => copies.find(id) ?? []);
  const revertsOf = new Map<TracedCommit, TracedCommit[]>();
  for (const commit of copies.commits) {
    for (const reverted of revertedBy(commit)) remember(revertsOf, reverted, () => []).push(commit);
  }
  function undoOn(branch: string, fix: TracedCommit): boolean {
    const reverts = copies.carriersOf(fix).flatMap((carrier) => revertsOf.get(carrier) ?? []);
    return reverts.some((revert) => copies.carrierOn(branch, revert));
  }
  function concerns(branch: string, fix: TracedCommit): boolean {
    const reverted = copies.familyOf(fix).flatMap(revertedBy);
    return reverted.length === 0 || reverted.some((commit) => copies.carrierOn(branch, commit));
  }
  return { undoOn, concerns };
}

/** A line may have a fix's change with no trace of a copy. `backport` would then do nothing, so nothing is asked for. */
async function dropNeedlessSkips(repo: Repository, fixes: BackportedFix[]): Promise<void> {
  const skips = fixes.flatMap((fix) => fix.skipped.map((skip) => ({ fix, skip })));
  for (const { fix, skip } of skips.slice(0, MOST_TRIED)) {
    const [base] = fix.commit.parents;
    const merge = base && (await mergePatch(repo, { base, tip: fix.commit.sha }, skip.line.tip));
    if (!merge || merge.conflicts.length > 0 || changesFiles(merge)) continue;
    fix.skipped = fix.skipped.filter((other) => other !== skip);
    fix.lines = [...fix.lines, skip.line].sort(compareLines);
  }
}

async function notePullRequests(repo: Repository, remote: Remote, fixes: BackportedFix[]): Promise<void> {
  const byLine = new Map<string, Promise<WaitingBackport[]>>();
  for (const { commit, skipped } of fixes) {
    for (const skip of skipped) {
      const waiting = await remember(byLine, skip.line.branch, () => listWaitingBackports(repo, remote, skip.line));
      skip.pullRequest = waiting.find(({ origins }) => origins.includes(commit.sha))?.url;
    }
  }
}

/** The start of a sentence. */
export function describeSkip({ commit }: BackportedFix, { line, below }: Skip): string {
  return `${describeCommit(commit)} was backported to ${below.branch}, but ${line.branch} lacks it`;
}

export function describeCommit({ sha, subject }: TracedCommit): string {
  return `${short(sha)} "${oneLine(subject.slice(0, 100))}"`;
}

/** How to bring a skipped fix to its line. */
export function remedyForSkip({ commit, source }: BackportedFix, { line, pullRequest }: Skip): string {
  if (pullRequest) return `Finish and merge ${pullRequest}`;
  if (compareLines(source, line) < 0)
    return `Copy it to ${line.branch} with \`git cherry-pick -x ${commit.sha.slice(0, 12)}\``;
  return `Run \`${commandLine(['releng', 'backport', '--commit', commit.sha.slice(0, 12), '--to', line.branch])}\``;
}
