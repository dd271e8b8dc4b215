import { LIMITS } from '../../model/limits.ts';
import { type FileText, refuseAt } from './file-text.ts';

/** A syntax tree takes about a kilobyte for each item, so a file's size alone does not bound its memory. */
const MOST_ITEMS = 100_000;

/** Causes that an editor does not show, and that no parser's message names. */
const UNSEEN = [
  { sign: /\r(?!\n)/, remedy: 'It has carriage returns without line feeds: save it with LF or CRLF line ends.' },
  { sign: /[\u0080-\u009f]/, remedy: 'It seems to be in a legacy code page: save it as UTF-8.' },
  { sign: /[\u00a0\u200b\ufeff]/, remedy: 'Correct it; the cause may be one of its no-break or zero-width spaces.' },
];

export function malformed(source: FileText, offset: number, format: string, detail: string): never {
  const conflict = /^<{7} /m.exec(source.text);
  if (conflict) refuseAt(source.place(conflict.index), 'The file holds conflict markers.', 'Resolve the conflict.');
  const reason = detail.split('\n')[0]?.replace(/\.$/, '').slice(0, 200);
  const remedy = UNSEEN.find(({ sign }) => sign.test(source.text))?.remedy ?? 'Correct it.';
  return refuseAt(source.place(offset), `The file is not valid ${format}: ${reason}.`, remedy);
}

export function limitNesting(source: FileText, offset: number, depth: number): void {
  if (depth <= LIMITS.nesting) return;
  refuseAt(source.place(offset), `The file nests deeper than the limit of ${LIMITS.nesting} levels.`, 'Flatten it.');
}

/** Counts the characters that can start an item, before any tree is built. `starts` needs the flag `g`. */
export function limitItems(source: FileText, starts: RegExp): void {
  // Each item takes at least one character.
  if (source.text.length <= MOST_ITEMS) return;
  let items = 0;
  for (const { index } of source.text.matchAll(starts)) limitCount(source, index, ++items);
}

export function limitCount(source: FileText, offset: number, items: number): void {
  if (items <= MOST_ITEMS) return;
  const message = `The file has more than the limit of ${MOST_ITEMS} items.`;
  refuseAt(source.place(offset), message, 'Check that it is the right file, and make it smaller.');
}

/** Runs a recursive parser, which shows deep nesting by running out of stack. */
export function parseWith<T>(source: FileText, format: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (error instanceof RangeError) {
      const message = `The file nests deeper than the limit of ${LIMITS.nesting} levels, or holds an enormous value.`;
      refuseAt(source.place(0), message, 'Simplify it.');
    }
    // The TOML parser gives an offset. The XML parser counts code points, each of which takes one or two characters.
    const { index, pos = 0, message } = error as Error & { index?: number; pos?: number };
    const offset = index ?? [...source.text.slice(0, 2 * pos)].slice(0, pos).join('').length;
    return malformed(source, offset, format, message.replace(/ \(line \d+, column \d+\)/, ''));
  }
}
