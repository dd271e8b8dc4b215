import { type Change, listChanges, treeOf } from '../git/history.ts';
import { compareLines, makes } from '../model/lines.ts';
import { orRefusal, Refusal } from '../model/refusal.ts';
import type { LiveLine, Remote, VersionTag } from './remote.ts';
import type { Repository } from './repository.ts';
import { type Revision, revisionAt, stampTree } from './revision.ts';

/** Whether `revision` differs from the version `tag` in more than the version itself. */
export async function changedSince(repo: Repository, revision: Revision, tag: VersionTag): Promise<boolean> {
  await repo.objects.fetchHistory([tag.commit]);
  const tagged = await treeOf(repo.objects, tag.commit);
  // A version that another tool made may have left Maven's scm/tag as it was.
  for (const scmTag of revision.project.scmTag === undefined ? [undefined] : [tag.name, undefined]) {
    if ((await orRefusal(stampTree(repo, revision, tag.version, scmTag))) === tagged) return false;
  }
  return true;
}

/**
 * The commits of a line that wait for a version. For a minor line those are the commits since its last final version;
 * for a higher line, those that no version below it has.
 */
export async function unreleasedChanges(repo: Repository, remote: Remote, line: LiveLine): Promise<Change[]> {
  const finals = remote.versions.filter(
    ({ version: { major, minor, pre } }) =>
      !pre && compareLines({ kind: 'minor', branch: '', major, minor }, line) <= 0,
  );
  const last = finals.at(-1);
  const revision = last && (await orRefusal(revisionAt(repo, line.tip)));
  if (last && revision && !(revision instanceof Refusal) && !(await changedSince(repo, revision, last))) return [];
  const own = last && makes(line, last.version);
  const lastOfEach = new Map(finals.map(({ version, commit }) => [`${version.major}.${version.minor}`, commit]));
  return listChanges(repo.objects, line.tip, own ? [last.commit] : [...lastOfEach.values()]);
}
