import { listChanges, loadHistory } from '../../git/history.ts';
import type { Project } from '../../manifests/index.ts';
import { withUnmergedChanges } from '../../merge/unmerged.ts';
import { orRefusal, Refusal } from '../../model/refusal.ts';
import { unreleasedChanges } from '../../repository/changes.ts';
import { prefetchProjects } from '../../repository/prefetch-projects.ts';
import {
  isOfEndedLine,
  type LiveLine,
  lastOfEachMinor,
  type Remote,
  tipsOf,
  type VersionTag,
  versionsOf,
} from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { revisionAt } from '../../repository/revision.ts';

/** What `status` says of one supported line. */
export interface LineState {
  line: LiveLine;
  above: LiveLine | undefined;
  /** Its version, or why it has none. */
  held: Pick<Project, 'version' | 'origin'> | Refusal;
  versions: VersionTag[];
  /** How many of its commits are in no version yet. */
  unreleased: number;
  /** How many of its commits wait to be merged into the line above. */
  unmerged: number;
}

export async function readLineStates(reader: Repository, remote: Remote): Promise<LineState[]> {
  const { lines } = remote;
  const history = commitsAskedAbout(remote);
  await reader.objects.fetchHistory(history);
  // Git walks the history while the projects are read.
  const [tips] = await Promise.all([readTips(reader, remote), loadHistory(reader.objects, history)]);
  const unmerged = await countUnmerged(reader, remote);

  const states: LineState[] = [];
  for (const [index, { line, held }] of tips.entries()) {
    states.push({
      line,
      above: lines[index + 1],
      held,
      versions: versionsOf(remote, line),
      unreleased: (await unreleasedChanges(reader, remote, line)).length,
      unmerged: unmerged.get(line) ?? 0,
    });
  }
  return states;
}

/** One fetch and one walk of these commits serve every question, however many lines and tags there are. */
function commitsAskedAbout(remote: Remote): string[] {
  const { lines, versions } = remote;
  const history = [
    ...tipsOf(lines),
    ...versions.filter((tag) => !isOfEndedLine(remote, tag)).map(({ commit }) => commit),
  ];
  // The last version of an ended line still says which commits of the lines above it are released.
  history.push(...lastOfEachMinor(versions.filter(({ version }) => !version.pre)).map(({ commit }) => commit));
  return history;
}

async function readTips(reader: Repository, remote: Remote): Promise<Pick<LineState, 'line' | 'held'>[]> {
  const commits = remote.lines.flatMap((line) => [versionsOf(remote, line).at(-1)?.commit ?? line.tip, line.tip]);
  await prefetchProjects(reader, commits);
  const tips: Pick<LineState, 'line' | 'held'>[] = [];
  for (const line of remote.lines) {
    const revision = await orRefusal(revisionAt(reader, line.tip));
    // Only these two fields are kept, since the whole project of every line may take much memory.
    const held =
      revision instanceof Refusal ? revision : { version: revision.project.version, origin: revision.project.origin };
    tips.push({ line, held });
  }
  return tips;
}

async function countUnmerged(reader: Repository, remote: Remote): Promise<Map<LiveLine, number>> {
  const { lines, strategy } = remote;
  const counts = new Map<LiveLine, number>();
  if (!strategy.mergesUp) return counts;
  const neighbours = lines.flatMap((lower, index) => {
    const target = lines[index + 1];
    return target ? [{ lower, target }] : [];
  });
  for (const { lower, target } of await withUnmergedChanges(reader, remote, neighbours)) {
    const commits = await listChanges(reader.objects, lower.tip, [target.tip]);
    // A merge commit can carry a change of its own, which no count of ordinary commits shows.
    counts.set(lower, Math.max(1, commits.length));
  }
  return counts;
}
