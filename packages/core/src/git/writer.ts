import { createHash } from 'node:crypto';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeRoomFor } from '../system/memory.ts';
import { CAN_PACK, deflate, type NewObject, packOf } from './pack.ts';

/** Adds objects to a repository, since starting git for each file and folder would cost more than all the rest. */
export interface Writer {
  /** Returns the object's name at once. Git can read it after the next `flush`. */
  write(type: NewObject['type'], content: Buffer): string;
  isWaiting(oid: string): boolean;
  flush(): void;
}

/** Many small files are slow to make and to remove, and many small packs slow down every git that starts. */
const FEWEST_IN_A_PACK = 50;
const MOST_WAITING_BYTES = 4 * 1024 * 1024;

const headerOf = ({ type, content }: NewObject) => Buffer.from(`${type} ${content.length}\0`);

export function objectWriter(objectFolder: string, hash: string): Writer {
  const known = new Set<string>();
  const waiting = new Map<string, NewObject>();
  let waitingBytes = 0;

  function writeLoose(oid: string, object: NewObject): void {
    const folder = join(objectFolder, oid.slice(0, 2));
    mkdirSync(folder, { recursive: true });
    try {
      const bytes = deflate(Buffer.concat([headerOf(object), object.content]));
      writeFileSync(join(folder, oid.slice(2)), bytes, { flag: 'wx' });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }

  function writePack(): void {
    const { name, pack, index } = packOf(waiting, hash);
    const path = join(objectFolder, 'pack', name);
    mkdirSync(join(objectFolder, 'pack'), { recursive: true });
    writeFileSync(`${path}.pack`, pack);
    // A git that is running finds a pack by its index, so that must appear last, and whole.
    writeFileSync(`${path}.tmp`, index);
    renameSync(`${path}.tmp`, `${path}.idx`);
  }

  function flush(): void {
    if (CAN_PACK && waiting.size >= FEWEST_IN_A_PACK) writePack();
    else for (const [oid, object] of waiting) writeLoose(oid, object);
    waiting.clear();
    waitingBytes = 0;
  }

  function write(type: NewObject['type'], content: Buffer): string {
    makeRoomFor(content.length);
    const object = { type, content };
    const oid = createHash(hash).update(headerOf(object)).update(content).digest('hex');
    if (known.has(oid)) return oid;
    known.add(oid);
    waiting.set(oid, object);
    waitingBytes += content.length;
    if (waitingBytes > MOST_WAITING_BYTES) flush();
    return oid;
  }

  return { write, isWaiting: (oid) => waiting.has(oid), flush };
}
