import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { Refusal } from '../model/refusal.ts';
import { adopt, isCancelled, signalGroup } from './children.ts';

export interface RunOptions {
  cwd?: string | undefined;
  env: NodeJS.ProcessEnv;
  input?: string | Buffer | undefined;
  /** Receives both streams in whole lines, which are then not kept. */
  onLines?: ((text: string) => void) | undefined;
  /** Ends the program when it prints nothing for this long. */
  idleSeconds?: number | undefined;
  /** `prompt` lets the program open the terminal to ask for a password; `own` gives it the terminal altogether. */
  terminal?: 'prompt' | 'own' | undefined;
  /** Starts the program; Windows needs another way for `.cmd` shims. */
  start?: (program: string, args: string[], options: SpawnOptions) => ChildProcess;
}

export interface Ran {
  /** Null when a signal ended it. */
  code: number | null;
  stdout: Buffer;
  stderr: string;
  timedOut: boolean;
}

/** How long a daemon that the program left behind may keep its pipes open. */
const DRAIN_MS = 1000;
const LONGEST_LINE = 1024 * 1024;

/** Runs a program in a process group of its own. Once releng is cancelled it never returns, so no next step starts. */
export function run(program: string, args: string[], options: RunOptions): Promise<Ran> {
  const { cwd, env, input, onLines, idleSeconds, terminal, start = spawn } = options;
  return new Promise((resolve, reject) => {
    if (isCancelled()) return;
    const detached = !terminal && process.platform !== 'win32';
    const stdio: SpawnOptions['stdio'] =
      terminal === 'own' ? [0, 2, 2] : [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'];
    const child = start(program, args, { cwd, env, detached, stdio, windowsHide: true });
    adopt(child);
    child.stdin?.on('error', () => {}).end(input);

    let timedOut = false;
    const giveUp = () => {
      timedOut = true;
      signalGroup(child, 'SIGKILL');
    };
    const idle = idleSeconds ? setTimeout(giveUp, idleSeconds * 1000) : undefined;
    const [stdout = [], stderr = []] = [child.stdout, child.stderr].map((stream) => {
      const chunks: Buffer[] = [];
      stream?.on('data', () => idle?.refresh());
      if (stream && onLines) relayLines(stream, onLines);
      else stream?.on('data', (chunk: Buffer) => chunks.push(chunk));
      return chunks;
    });

    let drain: NodeJS.Timeout | undefined;
    child.once('exit', () => {
      clearTimeout(idle);
      // What is still in the pipes is read before an immediate runs, even after a long pause of the event loop.
      drain = setTimeout(
        () => setImmediate(() => [child.stdout, child.stderr].map((stream) => stream?.destroy())),
        DRAIN_MS,
      );
    });
    child.once('error', (error: NodeJS.ErrnoException) => {
      clearTimeout(idle);
      const cause = error.code === 'ENOENT' ? 'it is not on the PATH' : error.message;
      reject(
        new Refusal({ message: `${program} could not be started: ${cause}.`, remedy: `Install ${program} first.` }),
      );
    });
    child.once('close', (code) => {
      clearTimeout(drain);
      if (isCancelled()) return;
      if (onLines && detached) signalGroup(child, 'SIGTERM');
      resolve({ code, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString(), timedOut });
    });
  });
}

/** Whole lines, so that a secret is never split between two calls and missed by the redaction. */
function relayLines(stream: Readable, onLines: (text: string) => void): void {
  let pending = '';
  const flush = (end: number) => {
    if (end > 0) onLines(pending.slice(0, end).replace(/\r?\n$/, ''));
    pending = pending.slice(end);
  };
  stream.setEncoding('utf8').on('data', (text: string) => {
    pending += text;
    flush(pending.lastIndexOf('\n') + 1);
    if (pending.length > LONGEST_LINE) flush(pending.search(/\s\S{0,4096}$/) + 1 || pending.length);
  });
  stream.once('close', () => flush(pending.length));
}
