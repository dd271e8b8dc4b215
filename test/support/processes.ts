import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import spawn from 'cross-spawn';

/** `undefined` removes a variable. */
export type Env = Record<string, string | undefined>;

interface Finished {
  code: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
  /** Both streams, in the order of arrival. */
  log: string;
}

/** A started process. Await it for its result, whatever the exit code. */
interface Running<Result extends Finished = Finished> extends Promise<Result> {
  child: ChildProcess;
  /** The result, or an error with the log when the exit code is another or releng crashed. */
  exits(code: number): Promise<Result>;
  /** Waits until the log holds this text. */
  prints(text: string): Promise<void>;
  /** Ends the process and those in its group. `child.kill(signal)` reaches only the process, as the runner does. */
  killGroup(): void;
}

export interface StartOptions {
  cwd?: string;
  env?: Env;
  input?: string;
}

const hasGroups = process.platform !== 'win32';

export function start(command: string, args: string[], { cwd, env, input }: StartOptions): Running {
  const child = spawn(command, args, { cwd, env, detached: hasGroups });
  const text = { stdout: '', stderr: '', log: '' };
  child.stdin?.on('error', () => {}).end(input);
  for (const name of ['stdout', 'stderr'] as const) {
    child[name]?.setEncoding('utf8').on('data', (chunk: string) => {
      text[name] += chunk;
      text.log += chunk;
    });
  }

  // Once the group is empty its id may be given to a stranger, so it is never signalled again.
  let alive = true;
  const signalGroup = (signal: 'SIGKILL' | 0) => {
    try {
      if (alive && child.pid) process.kill(hasGroups ? -child.pid : child.pid, signal);
    } catch {
      alive = false;
    }
  };

  let ended = false;
  const closed = new Promise((resolve) => child.once('close', resolve));
  const finished = once(child, 'exit')
    .then(async ([code, signal]): Promise<Finished> => {
      // An orphan may hold the pipes. The runner, too, waits five seconds for it.
      await Promise.race([closed, sleep(5000, undefined, { ref: false })]);
      signalGroup(0);
      return { code, signal, ...text };
    })
    .finally(() => {
      ended = true;
    });

  async function prints(wanted: string) {
    while (!text.log.includes(wanted)) {
      if (ended) throw new Error(`${command} ended without printing "${wanted}":\n${text.log}`);
      await sleep(10);
    }
  }
  return withResult({ child, prints, killGroup: () => signalGroup('SIGKILL') }, finished);
}

/** The same process, with a richer result. */
export function withResult<Result extends Finished>(
  { child, prints, killGroup }: Pick<Running, 'child' | 'prints' | 'killGroup'>,
  result: Promise<Result>,
): Running<Result> {
  async function exits(code: number) {
    const run = await result;
    if (run.code !== code) throw new Error(`Expected exit code ${code}, got ${run.code ?? run.signal}:\n${run.log}`);
    // A crash and a refusal both exit with 1.
    if (run.log.includes('This is a bug in releng')) throw new Error(`releng crashed:\n${run.log}`);
    return run;
  }
  return Object.assign(result, { child, prints, killGroup, exits });
}
