import { orRefusal, Refusal, refuse } from '../model/refusal.ts';
import { redact } from '../system/secrets.ts';
import { type Api, createOnce, unless } from './api.ts';
import { pageUrl } from './server.ts';

export interface PullRequest {
  number: number;
  node_id: string;
  html_url: string;
  title: string;
  body: string | null;
  merged_at: string | null;
  merge_commit_sha: string | null;
  head: { ref: string; sha: string };
  base: { ref: string };
  auto_merge: unknown;
}

export interface Branches {
  head: string;
  base: string;
}

const PAGE_SIZE = 100;

/** The last hundred pull requests from `head` of this repository into `base`, newest first. */
export async function listPullRequests(
  { octokit, at }: Api,
  { head, base }: Branches,
  state: 'open' | 'closed',
): Promise<PullRequest[]> {
  // Without the owner, GitHub ignores the filter.
  const filter = { head: `${at.owner}:${head}`, base, state };
  const { data } = await octokit.request('GET /repos/{owner}/{repo}/pulls', { ...at, ...filter, per_page: PAGE_SIZE });
  return data.filter(isOwn).sort((a, b) => b.number - a.number);
}

export interface PageOfPullRequests {
  pulls: PullRequest[];
  /** Those on later pages were last updated no later than this, in seconds since 1970. Undefined on the last page. */
  restUpdatedBy: number | undefined;
}

/** The closed pull requests from any branch of this repository, the most recently updated first. Pages count from 1. */
export async function listRecentlyClosed({ octokit, at }: Api, page: number): Promise<PageOfPullRequests> {
  const order = { state: 'closed', sort: 'updated', direction: 'desc' } as const;
  const { data } = await octokit.request('GET /repos/{owner}/{repo}/pulls', {
    ...at,
    ...order,
    page,
    per_page: PAGE_SIZE,
  });
  const last = data[PAGE_SIZE - 1];
  return { pulls: data.filter(isOwn), restUpdatedBy: last && Date.parse(last.updated_at) / 1000 };
}

type Side = { repo: { full_name: string } | null };

/** A fork may have the same owner, and a branch of the same name. */
function isOwn({ head, base }: { head: Side; base: Side }): boolean {
  return head.repo?.full_name === base.repo?.full_name;
}

async function findOpen(api: Api, branches: Branches): Promise<PullRequest | undefined> {
  const [newest] = await listPullRequests(api, branches, 'open');
  return newest;
}

interface Description {
  title: string;
  body: string;
  draft?: boolean | undefined;
}

/** Opens the pull request, or brings the open one up to date. */
export async function savePullRequest(api: Api, branches: Branches, description: Description): Promise<PullRequest> {
  const { title, draft } = description;
  const body = redact(description.body);
  const open = await findOpen(api, branches);
  if (!open) return createPullRequest(api, branches, { title, body, draft });
  if (open.title === title && open.body === body) return open;
  const { data } = await api.octokit.request('PATCH /repos/{owner}/{repo}/pulls/{pull_number}', {
    ...api.at,
    pull_number: open.number,
    title,
    body,
  });
  return data;
}

export async function replaceBody({ octokit, at }: Api, number: number, body: string): Promise<void> {
  await octokit.request('PATCH /repos/{owner}/{repo}/pulls/{pull_number}', {
    ...at,
    pull_number: number,
    body: redact(body),
  });
}

async function createPullRequest(
  api: Api,
  branches: Branches,
  { title, body, draft }: Description,
): Promise<PullRequest> {
  const create = async (): Promise<PullRequest> => {
    const parameters = { ...api.at, ...branches, title, body, ...(draft && { draft }) };
    return (await api.octokit.request('POST /repos/{owner}/{repo}/pulls', parameters)).data;
  };
  const created = await orRefusal(createOnce(create, () => findOpen(api, branches)));
  if (!(created instanceof Refusal)) return created;

  if (draft && /draft pull requests are not supported/i.test(created.message)) {
    return createPullRequest(api, branches, { title, body });
  }
  if (/not permitted to create or approve pull requests/i.test(created.message)) {
    refuse(
      'The repository does not let GitHub Actions open pull requests.',
      'Turn on Settings > Actions > General > "Allow GitHub Actions to create and approve pull requests", or pass an App token, and run again. ' +
        `Or open it yourself: ${pageUrl(api.hosted, 'compare', `${branches.base}...${branches.head}`)}`,
    );
  }
  const openedByAnotherRun = /already exists/i.test(created.message) ? await findOpen(api, branches) : undefined;
  if (openedByAnotherRun) return openedByAnotherRun;
  throw created;
}

export interface MergePolicy {
  mergeCommits: boolean;
  autoMerge: boolean;
}

/** What a token that may not see a setting cannot know is taken as allowed. */
export async function mergePolicy({ octokit, at }: Api, branch: string): Promise<MergePolicy> {
  const { data } = await octokit.request('GET /repos/{owner}/{repo}', at);
  const rules = await unless(
    [403, 404],
    octokit.paginate('GET /repos/{owner}/{repo}/rules/branches/{branch}', { ...at, branch, per_page: 100 }),
  );
  const forbidden = rules?.some(
    (rule) =>
      rule.type === 'required_linear_history' ||
      (rule.type === 'pull_request' && rule.parameters?.allowed_merge_methods?.includes('merge') === false) ||
      (rule.type === 'merge_queue' && (rule.parameters?.merge_method ?? 'MERGE') !== 'MERGE'),
  );
  return { mergeCommits: data.allow_merge_commit !== false && !forbidden, autoMerge: data.allow_auto_merge === true };
}

/** Asks GitHub to merge the pull request with a merge commit once it may. Returns GitHub's reason if it declines. */
export async function enableAutoMerge(api: Api, pull: PullRequest): Promise<string | undefined> {
  if (pull.auto_merge) return undefined;
  return mutate(api, pull, 'enablePullRequestAutoMerge(input: { pullRequestId: $id, mergeMethod: MERGE })');
}

/** Returns why GitHub would not, if it would not. */
export function disableAutoMerge(api: Api, pull: PullRequest): Promise<string | undefined> {
  return mutate(api, pull, 'disablePullRequestAutoMerge(input: { pullRequestId: $id })');
}

async function mutate({ octokit, hosted }: Api, pull: PullRequest, mutation: string): Promise<string | undefined> {
  const query = `mutation($id: ID!) { ${mutation} { clientMutationId } }`;
  const answer = await orRefusal(
    octokit.request(`POST ${hosted.graphqlUrl}`, { data: { query, variables: { id: pull.node_id } } }),
  );
  if (answer instanceof Refusal) return answer.findings[0]?.message;
  return (answer.data as { errors?: { message: string }[] }).errors?.[0]?.message;
}
