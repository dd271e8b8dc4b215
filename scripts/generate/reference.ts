import type { Command } from '@releng/core';
import { defaultOf, describeInput } from './action-yml.ts';

const [START, END] = ['<!-- generated:start -->', '<!-- generated:end -->'];

function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}

/** `level` is the heading's run of `#`. */
export function referenceTables({ inputs, outputs }: Command, level: string): string {
  const inputRows = Object.entries(inputs).map(([name, input]) => {
    const fallback = defaultOf(name, input);
    return [`\`${name}\``, input.required ? 'required' : fallback ? `\`${fallback}\`` : '', describeInput(input)];
  });
  const outputRows = Object.entries(outputs).map(([name, about]) => [`\`${name}\``, about]);
  return [
    `${level} Inputs`,
    table(['Input', 'Default', 'Meaning'], inputRows),
    `${level} Outputs`,
    table(['Output', 'Meaning'], outputRows),
  ].join('\n\n');
}

/** `page` with `text` between its markers, which are added at the end when it has none. */
export function withGenerated(page: string, text: string): string {
  const [before = '', rest = ''] = page.split(START);
  return `${before.trimEnd()}\n\n${START}\n${text}\n${END}${rest.split(END)[1] ?? '\n'}`;
}
