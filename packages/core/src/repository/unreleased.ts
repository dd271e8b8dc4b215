import { treeOf } from '../git/history.ts';
import { orRefusal } from '../model/refusal.ts';
import type { VersionTag } from './remote.ts';
import type { Repository } from './repository.ts';
import { type Revision, stampTree } from './revision.ts';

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
