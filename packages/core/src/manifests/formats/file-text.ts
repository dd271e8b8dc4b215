import { createHash } from 'node:crypto';
import { LIMITS } from '../../model/limits.ts';
import { recent } from '../../model/recent.ts';
import { Refusal } from '../../model/refusal.ts';
import type { Tree } from '../../model/tree.ts';
import { decodeText } from './encoding.ts';

export interface FileLine {
  path: string;
  line: number;
}

/** A value and where it is written. The offsets count in the decoded file, and leave out quotes. */
export interface Span extends FileLine {
  start: number;
  end: number;
  text: string;
  /** What must surround a new value, where the old one is an element without an end tag. */
  wrap?: [string, string];
}

/** A decoded file, or a part of one. Offsets count from the start of `text`. */
export interface FileText {
  text: string;
  place(offset: number): FileLine;
  span(start: number, end: number, text?: string): Span;
  part(start: number, end: number): FileText;
}

function fileTextOf(path: string, whole: string): FileText {
  // The offsets of the line ends are found only as far as they are asked for, since a lockfile may be very long.
  const ends: number[] = [];
  const lineEnd = whole.includes('\n') ? '\n' : '\r';

  function lineAt(offset: number): number {
    while ((ends.at(-1) ?? -1) < offset) {
      const next = whole.indexOf(lineEnd, (ends.at(-1) ?? -1) + 1);
      ends.push(next < 0 ? Number.POSITIVE_INFINITY : next);
    }
    // A binary search for the first line end at or after the offset.
    let low = 0;
    let high = ends.length - 1;
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if ((ends[middle] ?? 0) < offset) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  }

  const view = (base: number, text: string): FileText => ({
    text,
    place: (offset) => ({ path, line: lineAt(base + offset) }),
    span: (start, end, value = text.slice(start, end)) => {
      return { path, line: lineAt(base + start), start: base + start, end: base + end, text: value };
    },
    part: (start, end) => view(base + start, text.slice(start, end)),
  });
  return view(0, whole);
}

export const fileLineOf = ({ path, line }: FileLine): FileLine => ({ path, line });

/** The characters `from` to `to` of a value. A value written with escapes has no such offsets and keeps its own. */
export function within(span: Span, from: number, to = span.text.length): Span {
  const text = span.text.slice(from, to);
  const plain = span.end - span.start === span.text.length;
  return plain ? { ...fileLineOf(span), start: span.start + from, end: span.start + to, text } : { ...span, text };
}

/** The group `value` of a match of `pattern`, which needs the flag `d`. */
export function matchIn(span: Span, pattern: RegExp): Span | undefined {
  const range = pattern.exec(span.text)?.indices?.groups?.value;
  return range && within(span, ...range);
}

/** `hint` is what else the result depends on, such as the key to look for. */
type Parse<T> = (source: FileText, hint: string) => T | Promise<T>;
type Reader<T> = (tree: Tree, path: string, hint?: string) => Promise<T | undefined>;

/** How many results a reader keeps. `many` is enough for the trees of one merge, each with a thousand modules. */
const KEPT = { many: 4000, few: 8 };

/**
 * Makes a function that reads files with `parse`, each distinct one once, and gives undefined for a missing file. The
 * result must be small, plain data. That of a lockfile is far larger than a manifest's, so by default few are kept.
 */
export function reader<T>(
  parse: Parse<T>,
  limit: number = LIMITS.manifestBytes,
  kept: keyof typeof KEPT = limit > LIMITS.manifestBytes ? 'few' : 'many',
): Reader<T> {
  const cache = recent<T | undefined>(KEPT[kept]);

  async function parsed(path: string, bytes: Buffer, hint: string): Promise<T> {
    // A substring keeps its whole file in memory; a copy of it does not.
    return structuredClone(await parse(fileTextOf(path, decodeText(path, bytes)), hint));
  }

  return async (tree, path, hint = '') => {
    const keyOf = (id: string) => `${id}\0${path}\0${hint}`;
    const id = await tree.identify(path);
    if (id) {
      return cache.get(keyOf(id), async () => {
        const bytes = await tree.read(path, limit);
        return bytes && parsed(path, bytes, hint);
      });
    }
    // A file on disk may have changed since it was last read, so only its content tells whether it is known.
    const bytes = await tree.read(path, limit);
    return bytes && cache.get(keyOf(createHash('sha256').update(bytes).digest('hex')), () => parsed(path, bytes, hint));
  };
}

/** All of a file as one span, for a checksum of it. */
export const readWholeFile = reader((source) => source.span(0, source.text.length));

export function refuseAt(place: FileLine, message: string, remedy: string): never {
  throw new Refusal({ ...fileLineOf(place), message, remedy });
}
