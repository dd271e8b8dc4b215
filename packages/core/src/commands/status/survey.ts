import { listChanges } from '../../git/history.ts';
import type { Project } from '../../manifests/index.ts';
import { withUnmergedChanges } from '../../merge/unmerged.ts';
import { orRefusal, Refusal } from '../../model/refusal.ts';
import { prefetchProjects } from '../../repository/prefetch.ts';
import { type LiveLine, type Remote, tipsOf, type VersionTag, versionsOf } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { revisionAt } from '../../repository/revision.ts';
import { unreleasedChanges } from '../../repository/unreleased.ts';

export interface LineState {
  line: LiveLine;
  above: LiveLine | undefined;
  /** Its version, or why it has none. */
  held: Pick<Project, 'version' | 'origin'> | Refusal;
  versions: VersionTag[];
  /** Counts of commits. */
  unreleased: number;
  unmerged: number;
}

export async function surveyLines(repo: Repository, remote: Remote): Promise<LineState[]> {
  const { lines, versions } = remote;
  const lastOfEach = new Map(
    versions.map(({ version, commit }) => [`${version.major}.${version.minor}${version.pre && '-'}`, commit]),
  );
  await repo.objects.fetchHistory([...tipsOf(lines), ...lastOfEach.values()]);
  await prefetchProjects(
    repo,
    lines.flatMap((line) => [
      ...versionsOf(remote, line)
        .slice(-1)
        .map(({ commit }) => commit),
      line.tip,
    ]),
  );
  const pairs = lines.flatMap((lower, index) => lines.slice(index + 1, index + 2).map((target) => ({ lower, target })));
  const behind = await withUnmergedChanges(repo, pairs);

  const states: LineState[] = [];
  for (const [index, line] of lines.entries()) {
    const above = lines[index + 1];
    const revision = await orRefusal(revisionAt(repo, line.tip));
    // A merge commit can carry a change of its own, which no count of ordinary commits shows.
    const waiting =
      above && behind.some(({ lower }) => lower === line)
        ? Math.max(1, (await listChanges(repo.objects, line.tip, [above.tip])).length)
        : 0;
    states.push({
      line,
      above,
      held:
        revision instanceof Refusal ? revision : { version: revision.project.version, origin: revision.project.origin },
      versions: versionsOf(remote, line),
      unreleased: (await unreleasedChanges(repo, remote, line)).length,
      unmerged: waiting,
    });
  }
  return states;
}
