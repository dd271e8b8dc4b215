import type { Api } from '../forge/api.ts';
import { connect, type GitHubAccess, whyNoApi } from '../forge/connect.ts';
import type { Branches, MergePolicy, PageOfPullRequests, PullRequest } from '../forge/pulls.ts';
import { isAncestor } from '../git/history.ts';
import type { Objects } from '../git/objects.ts';
import { branchRef } from '../git/refs.ts';
import { refuse } from '../model/refusal.ts';
import type { PullRequestPlan } from './plan.ts';

/** What became of the pull requests that releng opened. Without GitHub's API there are none. */

/** The module is loaded late, because it brings Octokit with it. */
const pulls = () => import('../forge/pulls.ts');

export async function findOpenPullRequest(access: GitHubAccess, branches: Branches): Promise<PullRequest | undefined> {
  const api = await connect(access);
  if (!api) return undefined;
  const [newest] = await (await pulls()).listPullRequests(api, branches, 'open');
  return newest;
}

/** The pull request that was merged or closed while its head was at `commit`. */
export async function findClosedPullRequest(
  access: GitHubAccess,
  branches: Branches,
  commit: string,
): Promise<PullRequest | undefined> {
  const api = await connect(access);
  if (!api) return undefined;
  const closed = await (await pulls()).listPullRequests(api, branches, 'closed');
  return closed.find(({ head }) => head.sha === commit);
}

export interface MergedPullRequest extends Branches {
  number: number;
  url: string;
  body: string;
  /** The head as it was merged. GitHub keeps this commit even when the branch is deleted. */
  headCommit: string;
  /** What merging put at the tip of the base: the merge commit, the squash, or the last rebased commit. */
  landedAs: string;
}

/** The merged pull requests from `head` into `base`, newest first. Those from a fork's branch of that name are not ours. */
export async function findMergedPullRequests(access: GitHubAccess, branches: Branches): Promise<MergedPullRequest[]> {
  return (await findClosedPullRequests(access, branches)).flatMap(asMerged);
}

/** Those that were merged and those that were not, newest first. */
export async function findClosedPullRequests(access: GitHubAccess, branches: Branches): Promise<PullRequest[]> {
  const api = await connect(access);
  return api ? (await pulls()).listPullRequests(api, branches, 'closed') : [];
}

/** One page of the closed pull requests between any branches, the most recently updated first. */
export async function findRecentlyClosed(access: GitHubAccess, page: number): Promise<PageOfPullRequests> {
  const api = await connect(access);
  return api ? (await pulls()).listRecentlyClosed(api, page) : { pulls: [], restUpdatedBy: undefined };
}

/** The list is empty for a pull request that was closed without being merged. */
export function asMerged({
  number,
  html_url,
  body,
  head,
  base,
  merged_at,
  merge_commit_sha,
}: PullRequest): MergedPullRequest[] {
  if (!merged_at || !merge_commit_sha) return [];
  const branches = { head: head.ref, base: base.ref };
  return [{ ...branches, number, url: html_url, body: body ?? '', headCommit: head.sha, landedAs: merge_commit_sha }];
}

export type HowMerged =
  /** The line has the head's own commits. */
  | 'merge-commit'
  /** A squash or a rebase: the line has the head's changes, in new commits. */
  | 'rewritten'
  /** The line does not hold the merge, because it was read before it, or is another line. */
  | 'absent';

/** How a merged pull request reached the line that is at `tip`, whose history must have been fetched. */
export async function howMerged(objects: Objects, pull: MergedPullRequest, tip: string): Promise<HowMerged> {
  if (!(await isAncestor(objects, pull.landedAs, tip))) return 'absent';
  return (await isAncestor(objects, pull.headCommit, tip)) ? 'merge-commit' : 'rewritten';
}

/** How the repository lets a pull request into `base` be merged. It refuses where there is no API to open one. */
export async function readMergePolicy(access: GitHubAccess, base: string): Promise<MergePolicy> {
  const api = await requireApi(access, base);
  return (await pulls()).mergePolicy(api, base);
}

export interface OpenedPullRequest {
  url: string;
  /** GitHub will merge it once its checks pass. */
  autoMerge: boolean;
}

/** Opens the plan's pull request, or brings the open one up to date. The plan's branches must have been pushed. */
export async function openPullRequest(access: GitHubAccess, plan: PullRequestPlan): Promise<OpenedPullRequest> {
  const { head, base, title, body, draft } = plan;
  const api = await requireApi(access, base);
  const { enableAutoMerge, savePullRequest } = await pulls();
  const pull = await savePullRequest(api, { head, base }, { title, body, draft });
  if (!plan.autoMerge) return { url: pull.html_url, autoMerge: false };

  const problem = await enableAutoMerge(api, pull);
  if (problem) {
    access.host.log.warn({
      message: `Auto-merge could not be turned on: ${problem}`,
      remedy: 'Merge the pull request yourself.',
    });
  }
  return { url: pull.html_url, autoMerge: !problem };
}

export async function appendToBody(access: GitHubAccess, pull: MergedPullRequest, line: string): Promise<void> {
  if (pull.body.includes(line)) return;
  await (await pulls()).replaceBody(await requireApi(access, pull.base), pull.number, `${pull.body}\n${line}`);
}

/**
 * Auto-merge stays on when the head of a pull request is replaced. It was turned on for other commits, so it has to go
 * before commits arrive that need a person's eyes.
 */
export async function withdrawAutoMerge(
  access: GitHubAccess,
  { head, base, updates, autoMerge }: PullRequestPlan,
): Promise<void> {
  const replacesHead = updates.some(({ ref, from }) => ref === branchRef(head) && from !== undefined);
  const open = replacesHead && !autoMerge ? await findOpenPullRequest(access, { head, base }) : undefined;
  if (!open?.auto_merge) return;
  const problem = await (await pulls()).disableAutoMerge(await requireApi(access, base), open);
  if (problem) {
    refuse(
      `${open.html_url} would merge its new commits unreviewed, and its auto-merge could not be turned off: ${problem}`,
      'Turn it off there, and run again.',
    );
  }
}

async function requireApi(access: GitHubAccess, base: string): Promise<Api> {
  return (await connect(access)) ?? refuse(`No pull request can be opened into ${base}, because ${whyNoApi(access)}.`);
}
