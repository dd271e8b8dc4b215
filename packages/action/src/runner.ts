import { randomUUID } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { redact } from '@releng/core';

// The runner's protocol is spoken directly: loading @actions/core takes longer than all of the guard's work.

const escapeData = (text: string) => text.replaceAll('%', '%25').replaceAll('\r', '%0D').replaceAll('\n', '%0A');
const escapeProperty = (text: string) => escapeData(text).replaceAll(':', '%3A').replaceAll(',', '%2C');

/** Everything goes to standard output, so that the runner sees commands and text in their order. */
function writeLine(line: string): void {
  process.stdout.write(`${line}\n`);
}

export function mask(secret: string): void {
  writeLine(`::add-mask::${escapeData(secret)}`);
}

export function issue(command: string, data = '', properties: Record<string, string | number | undefined> = {}): void {
  const pairs = Object.entries(properties).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${escapeProperty(redact(String(value)))}`,
  );
  writeLine(`::${command}${pairs.length > 0 ? ` ${pairs.join(',')}` : ''}::${escapeData(redact(data))}`);
}

/** One for the whole run, as the runner adds a mask for each. No other program sees this output. */
const PAUSE = randomUUID();

/** Prints text that the runner must not obey. It reads `##[` anywhere in a line, so indenting would not do. */
export function print(text: string): void {
  const clean = redact(text);
  writeLine(/^(?:[^\S\r\n]|\u0085)*::|##\[/m.test(clean) ? `::stop-commands::${PAUSE}\n${clean}\n::${PAUSE}::` : clean);
}

export function setOutput(name: string, value: string): void {
  const file = process.env.GITHUB_OUTPUT;
  const delimiter = `releng_${randomUUID()}`;
  if (file) appendFileSync(file, `${name}<<${delimiter}\n${redact(value)}\n${delimiter}\n`);
}

export function addSummary(markdown: string): void {
  const file = process.env.GITHUB_STEP_SUMMARY;
  if (file) appendFileSync(file, `${markdown}\n`);
}
