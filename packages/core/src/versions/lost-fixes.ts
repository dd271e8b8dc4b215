import { listCommits, OWN_COMMIT, readCommit, trailer } from '../git/history.ts';
import { readLoggedCommit } from '../git/log.ts';
import type { Objects } from '../git/objects.ts';
import { compareLines, type Line } from '../model/lines.ts';
import type { Finding } from '../model/refusal.ts';
import {
  finalsUpTo,
  type LiveLine,
  lastVersionOf,
  type Remote,
  tipsOf,
  type VersionTag,
} from '../repository/remote.ts';
import type { Repository } from '../repository/repository.ts';
import type { IntendedVersion } from './intended-version.ts';

/** The fixes below `intended` that `source` lacks. Customers who moved up to the new version would lose them. */
export async function lostFixes(
  repo: Repository,
  remote: Remote,
  source: LiveLine,
  intended: IntendedVersion,
): Promise<Finding[]> {
  if (!remote.strategy.mergesUp) return skippedFixes(repo, remote, source, intended);
  const liveLines = remote.lines.filter((line) => compareLines(line, intended.line) < 0 && line !== source);
  const goneLines = await goneLinesBelow(repo.objects, remote, source, intended);
  const pairs = [...liveLines, ...goneLines.keys()].map((lower) => ({ lower, target: source }));
  if (pairs.length === 0) return [];

  const { withUnmergedChanges } = await import('../merge/unmerged.ts');
  return (await withUnmergedChanges(repo, remote, pairs)).map(({ lower }) => {
    const tag = goneLines.get(lower);
    if (!tag) {
      return {
        message: `${lower.branch} holds a change that ${source.branch} lacks, so ${intended.tag} would lose a fix.`,
        remedy: `Run merge-up from ${lower.branch} first, or set \`allow-unmerged\`.`,
      };
    }
    return {
      message: `${tag.name}, of the retired ${lower.branch}, holds a change that ${source.branch} lacks, so ${intended.tag} would lose a fix.`,
      remedy: `Run cut-branch from ${tag.name}, which reopens that line and merges it up, and retire it again. Or set \`allow-unmerged\`.`,
    };
  });
}

/** A project that has just adopted releng may have hundreds. */
const MOST_LISTED = 10;

/** Where fixes are backported: those that have reached a line below since the last version, and passed `source` by. */
async function skippedFixes(
  repo: Repository,
  remote: Remote,
  source: LiveLine,
  intended: IntendedVersion,
): Promise<Finding[]> {
  const last = lastVersionOf(remote, intended.line);
  const goneLines = await goneLinesBelow(repo.objects, remote, source, intended);
  const lines = [...remote.lines, ...(await thoseReleasedSince(repo.objects, goneLines, last))].sort(compareLines);
  if (!lines.some((line) => line !== source && compareLines(line, intended.line) < 0)) return [];
  const { describeSkip, findRecentFixes, remedyForSkip } = await import('../merge/backport/recent-fixes.ts');
  const fixes = await findRecentFixes(repo, { ...remote, lines }, [{ line: intended.line, from: source }]);
  const findings = fixes.flatMap((fix) =>
    fix.skipped.map((skip) => ({
      message: `${describeSkip(fix, skip)}, so ${intended.tag} would lose a fix.`,
      remedy: `${remedyForSkip(fix, skip)} first, or set \`allow-unmerged\`.`,
    })),
  );
  if (findings.length <= 1) return findings;

  const tally = {
    message: `In all, ${source.branch} lacks ${findings.length} fixes that were backported below it${last ? ` since ${last.name}` : ''}.`,
    remedy: `If it does not need them, set \`allow-unmerged\` this once: the next version answers only for what is backported after ${intended.tag}.`,
  };
  return [...findings.slice(0, MOST_LISTED), tally];
}

/** A line that made its last version before `since` has nothing to answer for, and would lengthen the search. */
async function thoseReleasedSince(
  objects: Objects,
  lines: Map<LiveLine, VersionTag>,
  since: VersionTag | undefined,
): Promise<LiveLine[]> {
  if (!since || lines.size === 0) return [...lines.keys()];
  const timeOf = async ({ commit }: VersionTag) => (await readLoggedCommit(objects, commit)).committedAt;
  await objects.fetchHistory([since.commit]);
  const start = await timeOf(since);
  const recent: LiveLine[] = [];
  for (const [line, tag] of lines) if ((await timeOf(tag)) >= start) recent.push(line);
  return recent;
}

/** The lines below `intended` whose branches are gone, each as it stood at its last version, unless `source` holds that. */
async function goneLinesBelow(
  objects: Objects,
  remote: Remote,
  source: LiveLine,
  intended: IntendedVersion,
): Promise<Map<LiveLine, VersionTag>> {
  const { strategy, supported, lines, branches } = remote;
  const lastOfLine = new Map<string, { line: Line; tag: VersionTag }>();
  for (const tag of finalsUpTo(remote, intended.line)) {
    const line = strategy.homeOf(tag.version);
    if (!line || branches.includes(line.branch) || compareLines(line, intended.line) >= 0) continue;
    if (!supported || strategy.supports(supported, line, [])) lastOfLine.set(line.branch, { line, tag });
  }
  const gone = new Map<LiveLine, VersionTag>();
  if (lastOfLine.size === 0) return gone;

  const commits = [...lastOfLine.values()].map(({ tag }) => tag.commit);
  await objects.fetchHistory(commits);
  const lacking = new Set(await listCommits(objects, commits, [source.tip]));
  if (lacking.size === 0) return gone;
  const onNoLine = new Set(await listCommits(objects, commits, tipsOf(lines)));
  for (const { line, tag } of lastOfLine.values()) {
    if (!lacking.has(tag.commit)) continue;
    const { parents, message } = await readCommit(objects, tag.commit);
    const madeByReleng = trailer(message, OWN_COMMIT) === 'version';
    // A version that releng did not make, and that nobody ever merged up, is from before the project worked this way.
    if (!madeByReleng && onNoLine.has(tag.commit)) continue;
    // Our version commit holds no fix, and after a squash it is on no line, so its parent is what counts.
    gone.set({ ...line, tip: (madeByReleng && parents[0]) || tag.commit }, tag);
  }
  return gone;
}
