import { oneLine } from './text.ts';

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** Text that GitHub shows as typed: no markup, no HTML, and nobody is notified. */
export function plain(text: string): string {
  return oneLine(text)
    .replace(/[\\`*[\]|~$]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|^[#+=-]/g, '\\$&')
    .replace(/^(\d+)([.)] )/, '$1\\$2')
    .replace(/[&<>]/g, (char) => ENTITIES[char] ?? char)
    .replace(/(?<!\w)@(?=\w)/g, '@&#8203;');
}

/** One of our own sentences: its `code spans` stay, and everything else is text. */
export function sentence(text: string): string {
  return text
    .split(/`([^`|<\n]+)`/)
    .map((part, index) => (index % 2 ? code(part) : plain(part)))
    .join('');
}

export function code(text: string): string {
  const fence = fenceFor(text, 1);
  const pad = fence.length > 1 ? ' ' : '';
  return `${fence}${pad}${oneLine(text)}${pad}${fence}`;
}

export function codeBlock(lines: string[], language = ''): string {
  const fence = fenceFor(lines.join('\n'), 3);
  return [`${fence}${language}`, ...lines, fence].join('\n');
}

function fenceFor(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}
