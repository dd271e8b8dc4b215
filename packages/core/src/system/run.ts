import { type ChildProcess, type ChildProcessWithoutNullStreams, type SpawnOptions, spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { exec } from '@actions/exec';
import { which } from '@actions/io';
import { remember } from '../model/memo.ts';
import { Refusal } from '../model/refusal.ts';
import { haltIfCancelled, signalGroup, stopOnCancel } from './children.ts';
import { whileAsking } from './progress.ts';

interface Surroundings {
  cwd?: string | undefined;
  env: NodeJS.ProcessEnv;
}

/** Each of these takes a handle on the process, which @actions/exec does not give. */
interface HandleOptions {
  /** Without a handle, a program that ends before it has read its input would crash releng with EPIPE. */
  input?: string | Buffer | undefined;
  /** Receives both streams in whole lines, which are then not kept. What the program leaves running is ended. */
  onLines?: ((text: string) => void) | undefined;
  /** Receives standard error as it arrives. It is still kept. */
  onStderr?: ((text: string) => void) | undefined;
  /** Ends the program when it prints nothing for this long. */
  idleSeconds?: number | undefined;
  /** `prompt` lets the program open the terminal to ask for a password; `own` gives it the terminal altogether. */
  terminal?: 'prompt' | 'own' | undefined;
  /** The program may take long, so a cancelled run has to end it. Every other option here implies this. */
  cancellable?: true | undefined;
  /** Starts the program; Windows needs another way for `.cmd` shims. */
  start?: ((program: string, args: string[], options: SpawnOptions) => ChildProcess) | undefined;
}

export type RunOptions = Surroundings & HandleOptions;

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

/** Runs a program to its end. Once releng is cancelled this never returns, so that no next step starts. */
export async function run(program: string, args: string[], options: RunOptions): Promise<Ran> {
  const { cwd, env, ...handleOptions } = options;
  const needsHandle = Object.values(handleOptions).some((value) => value !== undefined);
  await haltIfCancelled();
  try {
    const running = needsHandle ? runWithHandle(program, args, options) : runBriefly(program, args, { cwd, env });
    return await (options.terminal ? whileAsking(running) : running);
  } catch (error) {
    throw notStarted(program, error as NodeJS.ErrnoException);
  } finally {
    await haltIfCancelled();
  }
}

/** Starts a program that answers questions for as long as the run lasts. It ends when its input is closed. */
export function startLongLived(program: string, args: string[], options: Surroundings): ChildProcessWithoutNullStreams {
  const child = spawn(program, args, { ...options, windowsHide: true });
  stopOnCancel(child);
  // After either error the process closes, and the caller reports that.
  child.on('error', () => {});
  child.stdin.on('error', () => {});
  return child;
}

function notStarted(program: string, { code, message }: NodeJS.ErrnoException): Refusal {
  const isMissing = code === 'ENOENT' || message.startsWith('Unable to locate executable file');
  return new Refusal({
    message: `${program} could not be started: ${isMissing ? 'it is not on the PATH' : message}.`,
    remedy: `Install ${program} first.`,
  });
}

/** `exec` would search the PATH at every start, which takes longer than many a git command. */
const programPaths = new Map<string, Promise<string>>();

async function runBriefly(program: string, args: string[], { cwd, env }: Surroundings): Promise<Ran> {
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  const path = await remember(programPaths, program, () => which(program, true));
  // `exec` splits its first argument at spaces, unless that is in quotes.
  const code = await exec(`"${path}"`, args, {
    cwd,
    // Node leaves out the variables that are undefined.
    env: env as Record<string, string>,
    silent: true,
    ignoreReturnCode: true,
    delay: DRAIN_MS,
    listeners: { stdout: (chunk) => stdout.push(chunk), stderr: (chunk) => stderr.push(chunk) },
  });
  return { code, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString(), timedOut: false };
}

async function runWithHandle(program: string, args: string[], options: RunOptions): Promise<Ran> {
  const { cwd, env, input, onLines, onStderr, idleSeconds, terminal, start = spawn } = options;
  // A process group of its own lets one signal reach all that the program starts, but cuts it off from the terminal.
  const detached = !terminal && process.platform !== 'win32';
  const child = start(program, args, { cwd, env, detached, stdio: stdioFor(options), windowsHide: true });
  stopOnCancel(child);
  // A program may end without reading its input. Its exit code then says what went wrong.
  child.stdin?.on('error', () => {}).end(input);

  const stdout = gather(child.stdout, onLines);
  const stderr = gather(child.stderr, onLines);
  if (onStderr) child.stderr?.on('data', (chunk: Buffer) => onStderr(chunk.toString()));
  const watchdog = idleSeconds ? killWhenIdle(child, idleSeconds) : { timedOut: false };

  const code = await exitCodeOf(child);
  if (onLines && detached) signalGroup(child, 'SIGTERM');
  return { code, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString(), timedOut: watchdog.timedOut };
}

function stdioFor({ input, terminal }: HandleOptions): SpawnOptions['stdio'] {
  // Standard output is kept for releng's own results.
  if (terminal === 'own') return ['inherit', process.stderr, process.stderr];
  return [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'];
}

/** The list fills as the program prints, unless `onLines` takes the text instead. */
function gather(stream: Readable | null, onLines: HandleOptions['onLines']): Buffer[] {
  const chunks: Buffer[] = [];
  if (stream && onLines) relayLines(stream, onLines);
  else stream?.on('data', (chunk: Buffer) => chunks.push(chunk));
  return chunks;
}

function killWhenIdle(child: ChildProcess, seconds: number): { timedOut: boolean } {
  const watchdog = { timedOut: false };
  const timer = setTimeout(() => {
    watchdog.timedOut = true;
    signalGroup(child, 'SIGKILL');
  }, seconds * 1000);
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', () => timer.refresh());
  for (const event of ['exit', 'error']) child.once(event, () => clearTimeout(timer));
  return watchdog;
}

/** Waits for the program and for its output, but not for a daemon that has inherited the pipes. */
function exitCodeOf(child: ChildProcess): Promise<number | null> {
  const closePipes = () => {
    child.stdout?.destroy();
    child.stderr?.destroy();
  };
  return new Promise((resolve, reject) => {
    let drain: NodeJS.Timeout | undefined;
    child.once('error', reject);
    child.once('exit', () => {
      // What is still in the pipes is read before an immediate runs, even after a long pause of the event loop.
      drain = setTimeout(() => setImmediate(closePipes), DRAIN_MS);
    });
    child.once('close', (code) => {
      clearTimeout(drain);
      resolve(code);
    });
  });
}

/** Passes on whole lines, so that a secret is never split between two calls and missed by the redaction. */
function relayLines(stream: Readable, onLines: (text: string) => void): void {
  let pending = '';
  const passOn = (end: number) => {
    if (end > 0) onLines(pending.slice(0, end).replace(/\r?\n$/, ''));
    pending = pending.slice(end);
  };
  stream.setEncoding('utf8').on('data', (text: string) => {
    pending += text;
    passOn(pending.lastIndexOf('\n') + 1);
    if (pending.length <= LONGEST_LINE) return;
    // An endless line is cut before its last word, which may be the start of a secret.
    const lastSpace = pending.search(/\s\S{0,4096}$/);
    passOn(lastSpace < 0 ? pending.length : lastSpace + 1);
  });
  stream.once('close', () => passOn(pending.length));
}
