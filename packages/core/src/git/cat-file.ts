import { EventEmitter, once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import type { Refusal } from '../model/refusal.ts';
import { type Git, startGit } from './git.ts';

export interface GitObject {
  oid: string;
  size: number;
  /** Undefined when only its presence was asked for, or when it is over the limit. */
  content: Buffer | undefined;
}

/** One git process that answers every read of a run. */
interface CatFile {
  /** Undefined when the object is not here. A `limit` of 0 asks for presence only. */
  ask(oid: string, limit: number): Promise<GitObject | undefined>;
  /** Resolves when every question has been answered, and the answers have led to no new one. */
  quiet(): Promise<void>;
  close(): Promise<void>;
}

interface Question {
  limit: number;
  resolve(object: GitObject | undefined): void;
  reject(error: Error): void;
}

/** An object whose content is arriving. A line break follows the content, and is counted too. */
interface Arriving {
  object: GitObject;
  received: number;
}

const LARGE_FILE_BYTES = 8 * 1024 * 1024;

/**
 * While a large lockfile is parsed, V8 would grow its space for new objects to 128 MB, which makes the run no faster.
 * An action cannot give Node an option at the start, so the space is held at its present size from here.
 */
function bufferFor(size: number): Buffer {
  if (size > LARGE_FILE_BYTES) setFlagsFromString('--semi-space-growth-factor=1');
  return Buffer.allocUnsafe(size);
}

export function startCatFile(git: Git): CatFile {
  const child = startGit(git, ['cat-file', '--batch-command', '--buffer']);
  const events = new EventEmitter();
  /** By their numbers. Git answers them in the order in which they were asked. */
  const open = new Map<number, Question>();
  let unsent: string[] = [];
  let asked = 0;
  let answered = 0;
  let header = '';
  let arriving: Arriving | undefined;
  let failure: Refusal | undefined;
  let closing = false;

  /** The questions of one turn go out together. Git then answers them in a few writes, and not in three for each. */
  function sendQuestions(): void {
    child.send(`${unsent.join('')}flush\n`);
    unsent = [];
  }

  function answer(object: GitObject | undefined): void {
    open.get(answered)?.resolve(object);
    open.delete(answered++);
    if (open.size === 0) events.emit('answered');
  }

  /** The line is `NAME missing`, or `NAME TYPE SIZE`. */
  function takeHeader(line: string): void {
    const [oid = '', , sizeText] = line.split(' ');
    const size = Number(sizeText);
    const limit = open.get(answered)?.limit;
    if (sizeText === undefined) answer(undefined);
    else if (!limit) answer({ oid, size, content: undefined });
    else arriving = { object: { oid, size, content: size <= limit ? bufferFor(size) : undefined }, received: 0 };
  }

  /** Each of these two reads from the start of `bytes`, and returns how many it used. */
  function readHeader(bytes: Buffer): number {
    const end = bytes.indexOf('\n');
    if (end < 0) {
      header += bytes.toString('latin1');
      return bytes.length;
    }
    takeHeader(header + bytes.toString('latin1', 0, end));
    header = '';
    return end + 1;
  }

  function readContent(bytes: Buffer, current: Arriving): number {
    const { object, received } = current;
    const used = Math.min(object.size + 1 - received, bytes.length);
    if (object.content && received < object.size) bytes.copy(object.content, received, 0, used);
    current.received += used;
    if (current.received > object.size) {
      arriving = undefined;
      answer(object);
    }
    return used;
  }

  child.stdout.on('data', (chunk: Buffer) => {
    let rest = chunk;
    while (rest.length > 0) rest = rest.subarray(arriving ? readContent(rest, arriving) : readHeader(rest));
  });
  const closed = child.ended.then((refusal) => {
    failure = refusal;
    // When the run is over, nobody waits for an answer, and a rejection would go unhandled.
    if (closing) return;
    for (const question of open.values()) question.reject(refusal);
  });

  return {
    ask: (oid, limit) =>
      new Promise((resolve, reject) => {
        if (failure) return reject(failure);
        open.set(asked++, { limit, resolve, reject });
        if (unsent.length === 0) process.nextTick(sendQuestions);
        unsent.push(`${limit === 0 ? 'info' : 'contents'} ${oid}\n`);
      }),
    async quiet() {
      do {
        if (open.size > 0) await Promise.race([once(events, 'answered'), closed]);
        // Those who got an answer ask their next question before this turn of the event loop ends.
        await new Promise(setImmediate);
      } while (open.size > 0 && !failure);
    },
    close() {
      closing = true;
      child.endInput();
      return closed;
    },
  };
}
