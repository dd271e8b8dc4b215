import { listChanges } from '../../git/history.ts';
import { withUnmergedChanges } from '../../merge/unmerged.ts';
import { orRefusal, type Refusal } from '../../model/refusal.ts';
import { type LiveLine, type Remote, tipsOf, type VersionTag, versionsOf } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { type Revision, revisionAt } from '../../repository/revision.ts';
import { unreleasedChanges } from '../../repository/unreleased.ts';

export interface LineState {
  line: LiveLine;
  above: LiveLine | undefined;
  revision: Revision | Refusal;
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
  const revisions = await Promise.all(lines.map((line) => orRefusal(revisionAt(repo, line.tip))));
  const pairs = lines.flatMap((lower, index) => lines.slice(index + 1, index + 2).map((target) => ({ lower, target })));
  const behind = await withUnmergedChanges(repo, pairs);

  const states: LineState[] = [];
  for (const [index, revision] of revisions.entries()) {
    const [line, above] = lines.slice(index);
    if (!line) continue;
    // A merge commit can carry a change of its own, which no count of ordinary commits shows.
    const waiting =
      above && behind.some(({ lower }) => lower === line)
        ? Math.max(1, (await listChanges(repo.objects, line.tip, [above.tip])).length)
        : 0;
    states.push({
      line,
      above,
      revision,
      versions: versionsOf(remote, line),
      unreleased: (await unreleasedChanges(repo, remote, line)).length,
      unmerged: waiting,
    });
  }
  return states;
}
