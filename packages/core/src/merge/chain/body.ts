import type { Change } from '../../git/history.ts';
import { code, codeBlock, plain } from '../../model/markdown.ts';
import { fitLines } from '../../model/text.ts';
import type { Stop } from './hop.ts';
import { keepVersion, repairOnHead, resolveOnHead, resolvePlainly } from './instructions.ts';
import { throwawayBranches } from './throwaway.ts';

export interface Content {
  stop: Stop;
  changes: Change[];
  conflicts: { path: string; why: string }[];
  /** False when the settled branch could not be pushed. */
  settled: boolean;
}

/** Three lists of this size, and the rest, stay below GitHub's 65,536 characters. */
const LIST_BUDGET = 18_000;
const HELD = /^<!-- releng:held (\w+) -->/;
const LATER = '\n\n<!-- releng:later -->\n';

export function heldCommit(body: string): string | undefined {
  return HELD.exec(body)?.[1];
}

export function pullRequestBody({ stop, changes, conflicts, settled }: Content): string {
  const section = (title: string, lines: string[]) =>
    lines.length ? [`### ${title}`, fitLines(lines, LIST_BUDGET).join('\n')] : [];
  return [
    `<!-- releng:held ${stop.lower.tip} -->`,
    `This carries ${code(stop.lower.branch)} up into ${code(stop.target.branch)}. ${why(stop)} The lines above wait for it.`,
    '**Merge it with a merge commit.** A squash or a rebase loses the record that these commits have arrived.',
    ...section(
      'Conflicts',
      conflicts.map(({ path, why }) => `- ${code(path)}: ${plain(why)}`),
    ),
    ...whatToDo(stop, settled),
    ...section(
      'Commits',
      changes.map(({ sha, subject }) => `- ${sha} ${plain(subject.slice(0, 200))}`),
    ),
    ...section(
      'Settled automatically',
      stop.merge.decisions.map((decision) => `- ${plain(decision)}`),
    ),
  ].join('\n\n');
}

/** For a head that holds a person's commits, and so is no longer updated. */
export function withLaterCommits(body: string, { lower }: Stop): string {
  const note = `${code(lower.branch)} has later commits. This branch holds a person's work and stays as it is; they are carried up once it is merged.`;
  return body.replaceAll('\r\n', '\n').split(LATER)[0] + LATER + note;
}

function why(stop: Stop): string {
  if (stop.cause === 'conflict') return 'It has conflicts that need a person.';
  if (stop.cause === 'verify')
    return `It merges cleanly, but the result does not build: ${plain(stop.failure.slice(0, 1000))}`;
  return stop.cause === 'rejected'
    ? 'It merges cleanly, and the line is protected against a direct push.'
    : 'It merges cleanly.';
}

function whatToDo(stop: Stop, settled: boolean): string[] {
  if (stop.cause === 'verify') {
    const { before, after } = repairOnHead(stop);
    return [
      '### Repair it',
      codeBlock(before, 'sh'),
      'Fix the build, `git add` what you changed, then:',
      codeBlock(after, 'sh'),
    ];
  }
  if (stop.cause !== 'conflict') return [];
  const { before, after } = settled
    ? resolveOnHead(stop)
    : resolvePlainly('origin', throwawayBranches(stop.lower, stop.target).head, stop.target.branch);
  return [
    '### Resolve them',
    settled
      ? "Do not use GitHub's web editor or a plain `git merge`: both know nothing of the version or the merge rules, and raise conflicts that are settled already. In a full clone with no uncommitted changes, run:"
      : `The token lacks the workflows permission, so what was settled could not be pushed, and git will raise those conflicts again. Avoid the web editor, and ${plain(keepVersion(stop))}. In a full clone, run:`,
    codeBlock(before, 'sh'),
    'The last command reports the conflicts. Correct the files listed above, `git add` them, then:',
    codeBlock(after, 'sh'),
  ];
}
