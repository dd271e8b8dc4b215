import { compareLines, type Line } from '../../model/lines.ts';
import { type Finding, Refusal } from '../../model/refusal.ts';
import { count } from '../../model/text.ts';
import { formatVersion, type Version } from '../../model/version.ts';
import { git, switchTo } from './command-lines.ts';
import type { FoundLine } from './found.ts';

export function unreadable({ line, version }: FoundLine): Finding[] {
  if (!(version instanceof Refusal)) return [];
  const message = `${line.branch} has no readable version. ${version.findings[0]?.message}`;
  return [{ message, remedy: 'Commit and push one there, or delete the branch; then run init again.' }];
}

/** `lines` are those after the adoption, which may put a new one right above this. */
export function backports({ line, version, hasWorkflows, ahead }: FoundLine, lines: Line[], remote: string): Finding[] {
  const above = lines.find((other) => compareLines(other, line) > 0)?.branch;
  if (!above || version instanceof Refusal || hasWorkflows || ahead === 0) return [];
  const commands = [
    ...switchTo(above, remote),
    git('merge', '-s', 'ours', '--no-edit', `${remote}/${line.branch}`),
    git('push', remote, above),
  ];
  return [
    {
      message: `${line.branch} has ${count(ahead, 'commit')} that the line above lacks, and merge-up carries every commit up.`,
      remedy: `If all are backports, or must stay behind, run this just before the switch to ${line.branch}: ${commands.join(' && ')}`,
    },
  ];
}

export function fixesStayAbove(
  trunk: string,
  { version, snapshot }: { version: Version; snapshot: Version },
  home: Line,
  tag: string,
): Finding {
  return {
    message: `${trunk} is at ${formatVersion(version)}, but ${home.branch} starts from ${tag}, and the commits since then go into ${formatVersion(snapshot)}.`,
    remedy: `Afterwards, cherry-pick onto ${home.branch} those that its next patch needs.`,
  };
}
