import { OWNER } from '../place.ts';
import { type MergeMethod, now, type Pull, type State } from './state.ts';

/** Open pull requests follow their branches: a new head, a deleted branch, a head that reached the base by a push. */
export function refreshPulls({ pulls, remote }: State) {
  const open = pulls.filter((pull) => pull.state === 'open');
  const refs = open.length ? remote.refs() : {};
  for (const pull of open) {
    const head = refs[`refs/heads/${pull.head}`];
    const base = refs[`refs/heads/${pull.base}`];
    const moved = head !== undefined && head !== pull.sha;
    if (moved) {
      pull.sha = head;
      remote.git('update-ref', `refs/pull/${pull.number}/head`, head);
    }
    if (base && remote.isAncestor(pull.sha, base)) {
      Object.assign(pull, { state: 'closed', mergedAt: now(), mergeCommit: base });
    } else if (!head || !base) pull.state = 'closed';
  }
  return pulls;
}

/** GitHub does not offer a rebase whose files would differ from those of a merge. */
export const UNSAFE_REBASE = 'This branch cannot be rebased safely.';

/** `merged` is the tree that a merge would give. */
function rebased({ remote }: State, pull: Pull, base: string, merged: string) {
  const dir = remote.sandbox.folder('rebase');
  const git = (...args: string[]) => remote.sandbox.git(dir, ...args);
  git('clone', '--shared', '--no-checkout', remote.dir, '.');
  git('checkout', '--detach', pull.sha);
  // GitHub always writes new commits, also where a fast-forward would do.
  git('rebase', '--force-rebase', '--ignore-date', '--signoff', base);
  if (git('rev-parse', 'HEAD^{tree}') !== merged) throw new Error(UNSAFE_REBASE);
  remote.git('fetch', '--no-tags', dir, 'HEAD');
  return git('rev-parse', 'HEAD');
}

/** The merge button. It throws on a conflict, and returns the base's new tip. */
export function mergePull(state: State, number: number, method: MergeMethod) {
  const { remote } = state;
  const pull = refreshPulls(state).find((each) => each.number === number);
  if (pull?.state !== 'open') throw new Error(`Pull request ${number} is not open.`);
  const base = remote.sha(`refs/heads/${pull.base}`);
  const tree = remote.git('merge-tree', '--write-tree', base, pull.sha);
  const commit = (...args: string[]) => remote.git('commit-tree', tree, '-p', base, ...args);
  const subject = `Merge pull request #${number} from ${OWNER}/${pull.head}`;
  const tip = {
    merge: () => commit('-p', pull.sha, '-m', subject, '-m', pull.title),
    squash: () => commit('-m', `${pull.title} (#${number})`),
    rebase: () => rebased(state, pull, base, tree),
  }[method]();
  remote.git('update-ref', `refs/heads/${pull.base}`, tip, base);
  Object.assign(pull, { state: 'closed', mergedAt: now(), mergeCommit: tip });
  if (state.settings.deleteBranchOnMerge) remote.deleteBranch(pull.head);
  return tip;
}
