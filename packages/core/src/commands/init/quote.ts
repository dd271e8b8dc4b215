import { stringify } from 'yaml';

/** Text as a YAML value on one line, in quotes only where it needs them. */
export function quote(text: string): string {
  return stringify(text, { singleQuote: true, lineWidth: 0, blockQuote: false, version: '1.1' }).trimEnd();
}

export function quoteList(items: string[]): string {
  return `[${items.map((item) => `'${item.replaceAll("'", "''")}'`).join(', ')}]`;
}
