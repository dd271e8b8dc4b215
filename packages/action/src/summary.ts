import {
  codeBlock,
  describeFinding,
  type Fact,
  type Finding,
  fitLines,
  type Result,
  redact,
  sentence,
} from '@releng/core';

/** The runner drops a summary of more than 1 MiB whole. Five lists of this many characters stay below that. */
const LIST_BUDGET = 60_000;

/** Redacted first, since escaping would change a secret into a form that is no longer recognised. */
const text = (value: string) => sentence(redact(value));

function linked({ text: label, url }: Fact): string {
  return url?.startsWith('http')
    ? `[${text(label)}](${url.replaceAll('(', '%28').replaceAll(')', '%29')})`
    : text(label);
}

function findingItem(finding: Finding): string {
  const lines = describeFinding(finding).split('\n');
  return `- ${lines.map((line) => text(line.trim())).join('  \n  ')}`;
}

export function renderSummary(command: string, { report, failure }: Result, warnings: Finding[]): string {
  const list = (lines: string[]) => fitLines(lines, LIST_BUDGET).join('\n');
  const section = (title: string, lines: string[]) => (lines.length > 0 ? `**${title}**\n\n${list(lines)}` : '');
  const row = (cells: string[]) => `| ${cells.join(' | ')} |`;
  const { facts = [], table, graph, next = [], commands } = report ?? {};
  return [
    `### ${failure ? '❌' : warnings.length > 0 ? '⚠️' : '✅'} ${text(report?.title ?? `${command} stopped`)}`,
    list(failure?.findings.map(findingItem) ?? []),
    list(facts.map((fact) => `- ${linked(fact)}`)),
    table?.rows.length
      ? list([row(table.head), row(table.head.map(() => '---')), ...table.rows.map((cells) => row(cells.map(linked)))])
      : '',
    section('Warnings', warnings.map(findingItem)),
    section(
      'Next',
      next.map((step) => `- ${text(step)}`),
    ),
    commands ? codeBlock(commands.map(redact), 'sh') : '',
    graph ? codeBlock([graph], 'mermaid') : '',
  ]
    .filter(Boolean)
    .join('\n\n');
}
