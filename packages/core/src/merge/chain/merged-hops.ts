import { lacksPermission } from '../../forge/api-error.ts';
import type { PageOfPullRequests } from '../../forge/pulls.ts';
import { isAncestor } from '../../git/history.ts';
import { type LoggedCommit, logCommits } from '../../git/log.ts';
import type { Lander } from '../../landing/land.ts';
import {
  asMerged,
  findMergedPullRequests,
  findRecentlyClosed,
  type MergedPullRequest,
} from '../../landing/pull-requests.ts';
import { compareLines, type Line } from '../../model/lines.ts';
import { remember } from '../../model/memo.ts';
import { orRefusal, Refusal } from '../../model/refusal.ts';
import type { LiveLine } from '../../repository/remote.ts';
import type { RevisionReader } from '../../repository/revision.ts';
import { headBranch, isHeadOfHop } from './hop-heads.ts';

/**
 * The chain's merged pull requests that may have held a commit which `lower` has and the commit `target` lacks, newest
 * first. GitHub finds a pull request only by the whole name of its head, and that names two lines which were neighbours
 * at the time. Lines are cut, retired and reopened, so the recent pull requests are searched for other hops too.
 */
export async function findMergedHops(
  lander: Lander & RevisionReader,
  lines: LiveLine[],
  lower: LiveLine,
  target: string,
): Promise<MergedPullRequest[]> {
  // The line's own pull requests can only have held what the remote has, and not what this run has merged into it.
  const pushed = lines.find(({ branch }) => branch === lower.branch) ?? lower;
  const hasOwn = pushed.tip === lower.tip || !(await isAncestor(lander.objects, pushed.tip, target));
  const byName = (hasOwn ? targetsSoFar(lines, lower) : []).map((line) =>
    findMergedPullRequests(lander, { head: headBranch(lower, line), base: line.branch }),
  );
  const found = await orRefusal(Promise.all([...byName, recentHops(lander, lines, lower, target)]));
  if (!(found instanceof Refusal)) {
    const byNumber = new Map(found.flat().map((pull) => [pull.number, pull]));
    return [...byNumber.values()].sort((a, b) => b.number - a.number);
  }

  if (!lacksPermission(found)) throw found;
  lander.host.log.warn({
    message: `The token may not read pull requests, so a squashed merge up from ${lower.branch} would go unnoticed.`,
    remedy: 'Give it the permission `pull-requests: read`.',
  });
  return [];
}

/** The line above `lower`, and the lines which that one may have been cut from since a pull request was merged. */
function targetsSoFar(lines: Line[], lower: Line): Line[] {
  const above = lines.filter((line) => compareLines(line, lower) > 0);
  const major = above.find(({ kind }) => kind === 'major');
  const trunk = above.find(({ kind }) => kind === 'trunk');
  return [...new Set([above[0], major, trunk])].filter((line) => line !== undefined);
}

/** A page has a hundred pull requests, and takes GitHub a second or more. */
const MOST_PAGES = 5;
/** A commit has the time of its committer's clock, which may be wrong. */
const CLOCK_ERROR_SECONDS = 24 * 60 * 60;

/** The pages last as long as one reading of the remote's lines, so a run that has lost a race reads them again. */
const pagesByReading = new WeakMap<Line[], Map<number, Promise<PageOfPullRequests>>>();

/** The merged hops between any lines, back to the day before the oldest commit that `target` lacks. */
async function recentHops(
  lander: Lander & RevisionReader,
  lines: Line[],
  lower: LiveLine,
  target: string,
): Promise<MergedPullRequest[]> {
  const pages = remember(pagesByReading, lines, () => new Map<number, Promise<PageOfPullRequests>>());
  const merged: MergedPullRequest[] = [];
  let lacking: LoggedCommit[] | undefined;
  for (let page = 1; page <= MOST_PAGES; page++) {
    const { pulls, restUpdatedBy } = await remember(pages, page, () => findRecentlyClosed(lander, page));
    merged.push(...pulls.flatMap(asMerged));
    if (restUpdatedBy === undefined) break;
    lacking ??= await logCommits(lander.objects, [lower.tip], [target]);
    if (lacking.every(({ committedAt }) => committedAt > restUpdatedBy + CLOCK_ERROR_SECONDS)) break;
  }
  return merged.filter(({ head, base }) => isHeadOfHop(lander.strategy, head, base));
}
