import { createInterface } from 'node:readline/promises';
import { describeFinding, type Finding, type Log, redact } from '@releng/core';

const STYLES = { bold: 1, dim: 2, red: 31, yellow: 33 };
/** A step that is over sooner is not worth a line. */
const SLOW_MS = 400;

export function paint(stream: NodeJS.WriteStream, style: keyof typeof STYLES, text: string): string {
  const coloured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return coloured ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

/** In a workflow's `run` step the runner reads this output too, and must not take any of it for a command. */
export function write(stream: NodeJS.WriteStream, text: string): void {
  const clean = redact(text);
  stream.write(
    `${process.env.GITHUB_ACTIONS === 'true' ? clean.replace(/^((?:[^\S\r\n]|\u0085)*:):/gm, '$1 :').replaceAll('##[', '## [') : clean}\n`,
  );
}

export function showFinding(label: 'error' | 'warning', finding: Finding): void {
  const text = describeFinding(finding).replace(/[^\P{Cc}\n\t]/gu, '?');
  write(process.stderr, `${paint(process.stderr, label === 'error' ? 'red' : 'yellow', `${label}:`)} ${text}`);
}

/** Logs go to standard error. A step's title shows once the step prints something or proves slow. */
export function terminalLog(verbose: boolean): Log {
  const { stderr } = process;
  const unshown: string[] = [];
  const showSteps = () => {
    for (const title of unshown.splice(0)) write(stderr, paint(stderr, 'dim', `${title} ...`));
  };
  const say = (text: string) => {
    showSteps();
    write(stderr, text);
  };
  return {
    info: say,
    output: say,
    debug: (text) => verbose && say(paint(stderr, 'dim', text)),
    warn: (finding) => showFinding('warning', finding),
    async step(title, work) {
      unshown.push(title);
      const timer = setTimeout(showSteps, SLOW_MS);
      try {
        return await work();
      } finally {
        clearTimeout(timer);
        if (unshown.at(-1) === title) unshown.pop();
      }
    },
  };
}

export async function ask(question: string): Promise<boolean> {
  const lines = redact(question).split('\n');
  for (const line of lines.slice(0, -1)) write(process.stderr, line);
  const reader = createInterface({ input: process.stdin, output: process.stderr });
  // Ctrl-C and Ctrl-D both close the reader, and both mean no.
  const closed = new Promise<string>((resolve) => reader.once('close', () => resolve('')));
  const answer = await Promise.race([
    reader.question(`${paint(process.stderr, 'bold', lines.at(-1) ?? '')} [y/N] `).catch(() => ''),
    closed,
  ]);
  reader.close();
  return /^y(es)?$/i.test(answer.trim());
}
