import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../model/refusal.ts';
import { timeoutSeconds } from '../system/host.ts';
import type { Ran } from '../system/run.ts';
import { type Git, gitSaid, tryGit } from './git.ts';

export const ATTEMPTS = 3;

const PASSING =
  /error: (5\d\d|429)|HTTP (5\d\d|429)|early EOF|reset by peer|Empty reply|unexpected disconnect|hung up|transfer closed|Recv failure|Internal Server Error|Could not resolve host|Failed to connect|RPC failed; curl|gnutls_handshake|SSL_ERROR_SYSCALL|Connection (closed|timed out)/i;
const DENIED =
  /Authentication failed|could not read (Username|Password)|error: 40[13]|HTTP 40[13]|Permission (to .* )?denied|not granted|[Rr]epository .*not found/;

export function isDenied(ran: Ran): boolean {
  return DENIED.test(ran.stderr);
}

export function mayPass(ran: Ran): boolean {
  return !ran.timedOut && !isDenied(ran) && PASSING.test(ran.stderr);
}

export function pause(attempt: number): Promise<void> {
  return sleep(500 * 2 ** (attempt - 1));
}

/** One call to the remote. A person at a terminal may be typing a passphrase, and can interrupt a hang. */
export function callRemote(git: Git, args: string[], input?: string): Promise<Ran> {
  const { interactive, env } = git.host;
  return tryGit(git, args, interactive ? { input, terminal: 'prompt' } : { input, idleSeconds: timeoutSeconds(env) });
}

/** A call that changes nothing on the remote, and so can be repeated after a passing error. */
export async function readRemote(git: Git, args: string[], input?: string): Promise<string> {
  for (let attempt = 1; ; attempt++) {
    const ran = await callRemote(git, args, input);
    if (ran.code === 0) return ran.stdout.toString();
    if (attempt === ATTEMPTS || !mayPass(ran)) throw remoteFailure(git, args, ran);
    git.host.log.info(`git ${args[0]} met a passing error; trying again.`);
    await pause(attempt);
  }
}

export function remoteFailure(git: Git, args: string[], ran: Ran): Refusal {
  if (ran.timedOut) {
    return new Refusal({
      message: `git ${args[0]} timed out: the remote was silent for ${timeoutSeconds(git.host.env)} seconds.`,
      remedy: 'Run again when the remote answers, or allow more seconds with RELENG_TIMEOUT.',
    });
  }
  const permission = args[0] === 'push' ? 'write' : 'read';
  return new Refusal({
    message: `git ${args[0]} failed:\n${gitSaid(ran)}`,
    remedy: isDenied(ran)
      ? ran.stderr.includes('publickey')
        ? `Check that the SSH key may ${permission} this repository.`
        : `Check that the token has not expired and has \`contents: ${permission}\` on this repository.`
      : 'Check the remote and the network, then run again.',
  });
}
