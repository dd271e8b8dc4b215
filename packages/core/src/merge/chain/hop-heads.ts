import type { Line } from '../../model/lines.ts';
import { matchTemplate } from '../../model/naming.ts';
import type { Strategy } from '../../model/strategy.ts';
import { headOf } from '../hand-over/proposal.ts';

const PREFIX = 'merge-up/';

const slug = (branch: string) => branch.replaceAll('/', '-');

/**
 * The head of a hop's pull request. It is never the lower line itself, because GitHub's conflict editor would merge the
 * target down into that line, and automatic deletion of head branches would remove it.
 */
export function headBranch(lower: Line, target: Line): string {
  return `${PREFIX}${slug(lower.branch)}-into-${slug(target.branch)}`;
}

/**
 * The heads of the hops into `target` that have left one of `branches` behind. That includes a hop from a line which
 * is no longer the one below the target.
 */
export function headsInto(strategy: Strategy, branches: string[], target: Line): string[] {
  return [...new Set(branches.map(headOf))].filter((head) => isHeadOfHop(strategy, head, target.branch));
}

/** Whether `head` has the name of a hop into the branch `base`, from any line that this project could have. */
export function isHeadOfHop({ naming }: Strategy, head: string, base: string): boolean {
  const suffix = `-into-${slug(base)}`;
  if (!head.startsWith(PREFIX) || !head.endsWith(suffix)) return false;
  // Two projects in one repository share the trunk, and each has its own names for the lines below it.
  const templates = [naming.minor, naming.major].filter((template) => template !== false);
  return templates.some((template) => matchTemplate(slug(template), head.slice(PREFIX.length, -suffix.length)));
}

const HELD = /^<!-- releng:held (\w+) -->/;

/** The first line of a pull request's body, which records the lower line's commit that the head holds. */
export function heldMarker(commit: string): string {
  return `<!-- releng:held ${commit} -->`;
}

export function heldCommit(body: string): string | undefined {
  return HELD.exec(body)?.[1];
}
