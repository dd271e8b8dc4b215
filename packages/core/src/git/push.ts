import { orRefusal, Refusal, refuse } from '../model/refusal.ts';
import { isAncestor } from './history.ts';
import { ATTEMPTS, callRemote, isDenied, mayPass, pause, remoteFailure } from './network.ts';
import type { Objects } from './objects.ts';
import { listRefs } from './refs.ts';
import { type Rejection, readRejection } from './rejection.ts';

/** One step of a plan: `ref` goes from the object `from` to `to`. Undefined stands for no ref. */
export interface RefUpdate {
  ref: string;
  from: string | undefined;
  to: string | undefined;
  /** What this does, for a person. */
  note: string;
}

/** `present`: another run had made the very same update. */
type Pushed = 'pushed' | 'present' | Rejection;

/**
 * All of `updates` or none. Each ref must still be where it was read: the lease makes a new branch create-only, and
 * keeps a push from bringing back a line that was retired meanwhile. It forces nothing, as a line's new tip is always
 * built on the old one.
 */
export async function pushAtomically(objects: Objects, updates: RefUpdate[]): Promise<Pushed> {
  const { git, partial } = objects.scratch;
  const args = [
    ...['push', '--atomic', '--porcelain', '--progress', '--no-verify', ...(partial ? ['--no-thin'] : [])],
    ...updates.map(({ ref, from = '' }) => `--force-with-lease=${ref}:${from}`),
    'origin',
    ...updates.map(({ ref, to = '' }) => `${to}:${ref}`),
  ];
  for (let attempt = 1; ; attempt++) {
    const ran = await callRemote(git, args);
    if (ran.code === 0) return /^[ *+-]\t/m.test(ran.stdout.toString()) || attempt > 1 ? 'pushed' : 'present';
    const rejection = readRejection(ran);
    const failure = remoteFailure(git, args, ran);
    // When a connection drops, git sends the push again unasked, and the remote refuses that because the first arrived.
    if (rejection && rejection.cause !== 'moved') {
      if (rejection.cause !== 'workflows-timeout' || attempt === ATTEMPTS) return rejection;
    } else {
      if (/does not support --atomic/.test(ran.stderr)) {
        refuse(
          'The remote does not take atomic pushes, so a version could arrive by halves.',
          'Turn on receive.advertiseAtomic there.',
        );
      }
      if (isDenied(ran)) throw failure;
      const state = await orRefusal(readBack(objects, updates));
      if (state instanceof Refusal) {
        refuse(
          `${failure.findings[0]?.message}\nWhether the push arrived could not be read back.`,
          'Run again: it finishes what is missing.',
        );
      }
      if (state === 'pushed') return state;
      if (rejection) return rejection;
      if (state !== 'untouched') return state;
      if (attempt === ATTEMPTS || !mayPass(ran)) throw failure;
    }
    git.host.log.info('The push did not arrive; trying again.');
    await pause(attempt);
  }
}

async function readBack(objects: Objects, updates: RefUpdate[]): Promise<'pushed' | 'untouched' | Rejection> {
  const now = (await listRefs(objects.scratch, { defaultBranch: false })).objects;
  const changed = updates.filter(({ ref, from }) => now.get(ref) !== from);
  if (changed.length === 0) return 'untouched';
  await objects.fetchHistory(changed.flatMap(({ ref }) => now.get(ref) ?? []));
  for (const { ref, to } of updates) {
    const tip = now.get(ref);
    const builtOn = tip && to && ref.startsWith('refs/heads/') && (await isAncestor(objects, to, tip));
    if (tip !== to && !builtOn)
      return { cause: 'moved', refs: changed.map((update) => update.ref), said: '  (seen on reading the refs back)' };
  }
  return 'pushed';
}
