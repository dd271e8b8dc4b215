import { lacksPermission } from '../forge/api-error.ts';
import type { GitHubAccess } from '../forge/connect.ts';
import { type DeferredPush, waitingBranches } from '../landing/deferred-push.ts';
import { appendToBody, findMergedPullRequests, type MergedPullRequest } from '../landing/pull-requests.ts';
import type { Line } from '../model/lines.ts';
import type { StartingPoint } from '../repository/starting-point.ts';

/**
 * A cut-branch or create-version job may only finish what an earlier job asked for by a pull request. Its own commit
 * then has no cut and no version, so a re-run would pass for a new request. To tell the two apart, the job leaves its
 * run's id in the pull request. A token that may not do so costs only that protection.
 */

export type Job = GitHubAccess & StartingPoint & { scope: string };

const MARK = /^<!-- releng:finished-by (\d+) (\w+) -->/gm;

export async function markAsFinishedByThisRun(
  job: Job,
  pull: MergedPullRequest,
  { builtOn }: DeferredPush,
): Promise<void> {
  const runId = job.trigger?.runId;
  if (!runId) return;
  try {
    await appendToBody(job, pull, `<!-- releng:finished-by ${runId} ${builtOn} -->`);
  } catch (error) {
    if (!lacksPermission(error)) throw error;
  }
}

/** For each request on `source` that an earlier attempt of this run has finished, the commit that it was made on. */
export async function requestsFinishedByThisRun(job: Job, source: Line): Promise<string[]> {
  const { trigger } = job;
  if (!trigger?.isRerun) return [];
  try {
    const merged = await findMergedPullRequests(job, {
      head: waitingBranches(job.scope, source).head,
      base: source.branch,
    });
    const marks = merged.flatMap(({ body }) => [...body.matchAll(MARK)]);
    return marks.flatMap(([, runId, builtOn]) => (runId === trigger.runId && builtOn ? [builtOn] : []));
  } catch (error) {
    if (!lacksPermission(error)) throw error;
    return [];
  }
}
