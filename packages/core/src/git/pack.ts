// Git's pack and index formats, version 2, without deltas. `git help format-pack` describes them.
import { createHash } from 'node:crypto';
import { crc32, deflateSync } from 'node:zlib';

const TYPES = { commit: 1, tree: 2, blob: 3 };

export interface NewObject {
  type: keyof typeof TYPES;
  content: Buffer;
}

/** Node has `crc32` from 20.15 on. */
export const CAN_PACK = typeof crc32 === 'function';

/** A result keeps its whole chunk in memory, and most objects are far smaller than the usual chunk. */
export const deflate = (bytes: Buffer): Buffer =>
  deflateSync(bytes, { level: 1, chunkSize: Math.min(bytes.length + 64, 65_536) });

function words(numbers: number[]): Buffer {
  const bytes = Buffer.alloc(numbers.length * 4);
  for (const [index, number] of numbers.entries()) bytes.writeUInt32BE(number, index * 4);
  return bytes;
}

function entryOf({ type, content }: NewObject): Buffer {
  const header = [(TYPES[type] << 4) | (content.length & 15)];
  for (let rest = content.length >>> 4; rest > 0; rest >>>= 7) header.push(rest & 127);
  const continued = header.map((byte, index) => (index < header.length - 1 ? byte | 128 : byte));
  return Buffer.concat([Buffer.from(continued), deflate(content)]);
}

/** The objects, by their names, as a pack of less than 2 GB and its index. */
export function packOf(objects: Map<string, NewObject>, hash: string): { name: string; pack: Buffer; index: Buffer } {
  const checksum = (parts: Buffer[]) => parts.reduce((sum, part) => sum.update(part), createHash(hash)).digest();
  const header = Buffer.concat([Buffer.from('PACK'), words([2, objects.size])]);
  let end = header.length;
  const entries = [...objects].map(([oid, object]) => {
    const entry = { oid, offset: end, bytes: entryOf(object) };
    end += entry.bytes.length;
    return entry;
  });
  const body = [header, ...entries.map(({ bytes }) => bytes)];
  const packSum = checksum(body);

  entries.sort((a, b) => (a.oid < b.oid ? -1 : 1));
  const upToFirstByte = new Array<number>(256).fill(0);
  for (const [index, { oid }] of entries.entries()) upToFirstByte.fill(index + 1, Number.parseInt(oid.slice(0, 2), 16));
  const tables = [
    words([0xff744f63, 2, ...upToFirstByte]),
    Buffer.from(entries.map(({ oid }) => oid).join(''), 'hex'),
    words(entries.map(({ bytes }) => crc32(bytes))),
    words(entries.map(({ offset }) => offset)),
    packSum,
  ];
  return {
    name: `pack-${packSum.toString('hex')}`,
    pack: Buffer.concat([...body, packSum]),
    index: Buffer.concat([...tables, checksum(tables)]),
  };
}
