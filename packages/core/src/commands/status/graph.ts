import { Refusal } from '../../model/refusal.ts';
import { formatVersion } from '../../model/version.ts';
import type { LineState } from './survey.ts';

const [MOST_LINES, MOST_VERSIONS] = [16, 3];
/** Commits stand a fixed step apart, so longer tags would cover each other. */
const TAG_ROOM = 7;

const quoted = (text: string) => `"${text.replace(/[^\w./+ -]/g, '_')}"`;

/** A Mermaid sketch of the highest lines: each grows out of the one it was cut from, with its last versions and its snapshot. */
export function drawGraph(all: LineState[]): string {
  const states = all.slice(-MOST_LINES);
  const trunk = states.at(-1)?.line.branch ?? '';
  const rows: string[] = [];
  const ids = new Set<string>();
  /** Mermaid shows a commit's id as its label, and wants each id once. */
  const commit = (label: string, extra = '') => {
    let id = label;
    while (ids.has(id)) id += ' ';
    ids.add(id);
    rows.push(`commit id: ${quoted(id)}${extra}`);
  };
  const parentOf = ({ line }: LineState) => {
    const major =
      line.kind === 'minor'
        ? states.find((other) => other.line.kind === 'major' && other.line.major === line.major)
        : undefined;
    return line.kind === 'trunk' ? undefined : (major?.line.branch ?? trunk);
  };

  const draw = (state: LineState) => {
    const { line, held, versions } = state;
    for (const child of states.filter((other) => parentOf(other) === line.branch)) {
      commit(' ');
      rows.push(`branch ${quoted(child.line.branch)} order: ${states.length - states.indexOf(child)}`);
      draw(child);
      rows.push(`checkout ${quoted(line.branch)}`);
    }
    const last = versions.slice(-MOST_VERSIONS);
    for (const { name } of last.some((tag) => tag.name.length > TAG_ROOM) ? last.slice(-1) : last)
      commit(' ', ` tag: ${quoted(name)}`);
    commit(held instanceof Refusal ? 'no version' : formatVersion(held.version), ' type: HIGHLIGHT');
  };
  for (const state of states.slice(-1)) draw(state);
  return [
    '---',
    'config:',
    '  gitGraph:',
    '    rotateCommitLabel: false',
    `    mainBranchName: ${quoted(trunk)}`,
    '---',
    'gitGraph',
    ...rows.map((row) => `  ${row}`),
  ].join('\n');
}
