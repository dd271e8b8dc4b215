import { type Document, visit } from 'yaml';
import type { Finding } from '../model/refusal.ts';

export type Placed = Finding & { offset?: number };

const RETYPE = 'Type a plain one in its place, or put the value in plain quotes.';

/**
 * Keys and values that YAML would read as something else than their writer sees: web pages and word processors put in
 * look-alikes, and a legacy code page could be any of many. Comments may hold anything.
 */
export function doubtfulCharacters(document: Document, guessed: boolean): Placed[] {
  const found: Placed[] = [];
  visit(document, {
    Scalar(_, { type, source = '', range }) {
      const note = (message: string, remedy: string) => void found.push({ offset: range?.[0], message, remedy });
      if (guessed && /\P{ASCII}/u.test(source))
        note('This value has characters beyond ASCII, and the file is not valid UTF-8.', 'Save it as UTF-8.');
      else if (type === 'PLAIN' && /^[‘’“”„]/.test(source)) note('This line has a typographic quote.', RETYPE);
      else if (type === 'PLAIN' && source.includes('\u00a0')) note('This line has a no-break space.', RETYPE);
    },
  });
  return found;
}
