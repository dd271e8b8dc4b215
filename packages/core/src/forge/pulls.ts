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
  head: { sha: string };
  auto_merge: unknown;
}

interface Branches {
  head: string;
  base: string;
}

async function list({ octokit, at }: Api, { head, base }: Branches, state: 'open' | 'closed'): Promise<PullRequest[]> {
  // Without the owner, GitHub ignores the filter.
  const { data } = await octokit.request('GET /repos/{owner}/{repo}/pulls', {
    ...at,
    head: `${at.owner}:${head}`,
    base,
    state,
    per_page: 100,
  });
  return data.sort((a, b) => b.number - a.number);
}

export async function openPullRequest(api: Api, branches: Branches): Promise<PullRequest | undefined> {
  return (await list(api, branches, 'open'))[0];
}

export async function lastMergedPullRequest(api: Api, branches: Branches): Promise<PullRequest | undefined> {
  return (await list(api, branches, 'closed')).find((pull) => pull.merged_at);
}

/** Opens the pull request, or brings the open one up to date. */
export async function savePullRequest(
  api: Api,
  branches: Branches,
  title: string,
  text: string,
  open?: PullRequest,
): Promise<PullRequest> {
  const { octokit, at } = api;
  const body = redact(text);
  if (open) {
    if (open.title === title && open.body === body) return open;
    return (
      await octokit.request('PATCH /repos/{owner}/{repo}/pulls/{pull_number}', {
        ...at,
        pull_number: open.number,
        title,
        body,
      })
    ).data;
  }
  const create = async (): Promise<PullRequest> =>
    (await octokit.request('POST /repos/{owner}/{repo}/pulls', { ...at, ...branches, title, body })).data;
  const created = await orRefusal(createOnce(create, () => openPullRequest(api, branches)));
  if (!(created instanceof Refusal)) return created;
  if (/not permitted to create or approve pull requests/i.test(created.message)) {
    refuse(
      'The repository does not let GitHub Actions open pull requests.',
      'Turn on Settings > Actions > General > "Allow GitHub Actions to create and approve pull requests", or pass an App token, and run again. ' +
        `Or open it yourself: ${pageUrl(api.hosted, 'compare', `${branches.base}...${branches.head}`)}`,
    );
  }
  const rival = /already exists/i.test(created.message) ? await openPullRequest(api, branches) : undefined;
  if (rival) return rival;
  throw created;
}

interface MergePolicy {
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

/** Returns why GitHub would not, if it would not. */
export async function enableAutoMerge({ octokit, hosted }: Api, pull: PullRequest): Promise<string | undefined> {
  if (pull.auto_merge) return undefined;
  const query =
    'mutation($id: ID!) { enablePullRequestAutoMerge(input: { pullRequestId: $id, mergeMethod: MERGE }) { clientMutationId } }';
  const answer = await orRefusal(
    octokit.request(`POST ${hosted.graphqlUrl}`, { data: { query, variables: { id: pull.node_id } } }),
  );
  if (answer instanceof Refusal) return answer.findings[0]?.message;
  return (answer.data as { errors?: { message: string }[] }).errors?.[0]?.message;
}
