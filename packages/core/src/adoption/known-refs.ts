import { runGit } from '../git/git.ts';
import { branchRef, listRefs, type RemoteRefs } from '../git/refs.ts';
import { orRefusal, Refusal, refuse } from '../model/refusal.ts';
import { checkoutAt, type Repository, type RepositoryInputs, withRepositoryOf } from '../repository/repository.ts';
import type { Host } from '../system/host.ts';

export interface KnownRefs {
  refs: RemoteRefs;
  /** Why the refs are this clone's own; undefined when they are the remote's. */
  fallback: 'absent' | 'unreachable' | 'empty' | undefined;
}

/** Runs `work` on the remote's refs or, when it has none to give, on what this clone knows. */
export async function withKnownRefs<T>(
  host: Host,
  inputs: RepositoryInputs,
  work: (repo: Repository, known: KnownRefs) => Promise<T>,
): Promise<T> {
  const checkout = await checkoutAt(host, inputs.workingDirectory);
  // The clone stands in for a remote, so that history is read in one way.
  const fallBack = (fallback: KnownRefs['fallback']) =>
    withRepositoryOf(host, checkout, { ...inputs, remote: '.' }, async (local) => {
      const refs = await localRefs(local, inputs.remote);
      return work(checkout.incomplete ? withoutHistory(local) : local, { refs, fallback });
    });
  if (inputs.remote === 'origin' && !checkout.settings.some(([key]) => /^remote\..+\.url$/.test(key)))
    return fallBack('absent');

  return withRepositoryOf(host, checkout, inputs, async (repo) => {
    const listing = host.log.step('Reading the remote', () => listRefs(repo.objects.scratch, { defaultBranch: true }));
    const refs = await orRefusal(listing);
    if (!(refs instanceof Refusal))
      return refs.objects.size > 0 ? work(repo, { refs, fallback: undefined }) : fallBack('empty');
    host.log.warn({
      message: `The remote cannot be read, so only this clone's branches and tags count. ${refs.findings[0]?.message}`,
      remedy: 'Check the names in the config before you commit it.',
    });
    return fallBack('unreachable');
  });
}

/** A shallow clone has no history to give. Asked for it, git would start one fetch inside another without end. */
function withoutHistory(repo: Repository): Repository {
  const fetchHistory = async () => refuse('This clone does not have the whole history, and there is no remote to ask.');
  return { ...repo, objects: { ...repo.objects, fetchHistory } };
}

/** Local branches and tags. What was last fetched from `remote` wins over a local branch of the same name. */
async function localRefs({ host, checkout }: Repository, remote: string): Promise<RemoteRefs> {
  const tracking = `refs/remotes/${remote}/`;
  const format = '--format=%(refname) %(objectname) %(*objectname) %(symref)';
  const git = { host, cwd: checkout.root, env: {} };
  const listing = await runGit(git, ['for-each-ref', format, 'refs/heads/', tracking, 'refs/tags/']);
  const refs: RemoteRefs = { objects: new Map(), peeled: new Map(), defaultBranch: undefined };
  for (const line of listing.split('\n').filter(Boolean)) {
    const [name = '', object = '', peeled, target] = line.split(' ');
    if (name === `${tracking}HEAD`) refs.defaultBranch = target?.slice(tracking.length);
    else refs.objects.set(name.startsWith(tracking) ? branchRef(name.slice(tracking.length)) : name, object);
    if (peeled) refs.peeled.set(name, peeled);
  }
  return refs;
}
