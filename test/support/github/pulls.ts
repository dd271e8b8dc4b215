import { text } from 'node:stream/consumers';
import { OWNER, REPOSITORY } from '../place.ts';
import { failure, invalid, NOT_FOUND, page } from './answers.ts';
import { refreshPulls } from './merging.ts';
import { answerReleaseQuery } from './releases.ts';
import { showRepository } from './repository.ts';
import { rulesFor } from './rules.ts';
import { type Answer, type Call, type Handlers, type MergeMethod, now, type Pull, type State } from './state.ts';

const BODY_LIMIT = 65_536;
const TOO_LONG = invalid('Issue', { field: 'body', message: `Body is too long (maximum is ${BODY_LIMIT} characters)` });

const nodeId = (pull: Pull) => `PR_node${pull.number}`;
const find = (state: State, number: number) => refreshPulls(state).find((pull) => pull.number === number);

const updatedAt = (pull: Pull) => pull.updatedAt ?? pull.mergedAt ?? now();

function show(state: State, pull: Pull, refs = state.remote.refs()) {
  const side = (ref: string, sha?: string) => ({ ref, sha, label: `${OWNER}:${ref}`, repo: showRepository(state) });
  return {
    id: 7000 + pull.number,
    node_id: nodeId(pull),
    number: pull.number,
    title: pull.title,
    body: pull.body,
    state: pull.state,
    draft: pull.draft,
    html_url: `${state.url}/${REPOSITORY}/pull/${pull.number}`,
    labels: (pull.labels ?? []).map((name) => ({ name, archived_at: null })),
    head: {
      ...side(pull.head, pull.sha),
      ...(pull.fork && { repo: { ...showRepository(state), full_name: 'fork/widget' } }),
    },
    base: side(pull.base, refs[`refs/heads/${pull.base}`] ?? ''),
    updated_at: updatedAt(pull),
    merged_at: pull.mergedAt,
    merge_commit_sha: pull.mergeCommit,
    auto_merge: pull.autoMerge && { merge_method: pull.autoMerge },
  };
}

const showOne = (state: State, pull: Pull) => ({ ...show(state, pull), merged: pull.mergedAt !== null });

type NewPull = { title?: string; body?: string; head: string; base: string; draft?: boolean };

function create({ state, rights, params }: Call<NewPull>) {
  const { title, base, body = null, draft = false } = params;
  const head = params.head.replace(`${OWNER}:`, '');
  if (rights?.kind === 'actions' && !state.settings.actionsMayOpenPulls) {
    return failure(403, 'GitHub Actions is not permitted to create or approve pull requests.');
  }
  const refs = state.remote.refs();
  const sha = refs[`refs/heads/${head}`];
  if (!title) return invalid('PullRequest', { code: 'missing_field', field: 'title' });
  if (!sha) return invalid('PullRequest', { code: 'invalid', field: 'head' });
  if (!refs[`refs/heads/${base}`]) return invalid('PullRequest', { code: 'invalid', field: 'base' });
  if (body && body.length > BODY_LIMIT) return TOO_LONG;
  if (refreshPulls(state).some((pull) => pull.state === 'open' && pull.head === head && pull.base === base)) {
    return invalid('PullRequest', { message: `A pull request already exists for ${OWNER}:${head}.` });
  }
  if (state.remote.isAncestor(sha, `refs/heads/${base}`)) {
    return invalid('PullRequest', { message: `No commits between ${base} and ${head}` });
  }
  const number = state.pulls.length + 1;
  const unmerged = { mergedAt: null, mergeCommit: null, autoMerge: null };
  const pull: Pull = { number, title, body, head, base, sha, draft, state: 'open', ...unmerged };
  state.pulls.push(pull);
  state.remote.git('update-ref', `refs/pull/${number}/head`, sha);
  return { status: 201, json: showOne(state, pull) };
}

export const pullHandlers: Handlers = {
  'pulls/create': create,

  'pulls/list'(call: Call<{ state?: string; head?: string; base?: string; sort?: string; direction?: string }>) {
    const { state = 'open', head, base, sort, direction } = call.params;
    const pulls = refreshPulls(call.state).filter(
      (pull) =>
        (state === 'all' || pull.state === state) &&
        (!base || pull.base === base) &&
        // GitHub ignores a head without its owner.
        (!head?.includes(':') || head === `${OWNER}:${pull.head}`),
    );
    if (sort === 'updated') pulls.sort((a, b) => Date.parse(updatedAt(a)) - Date.parse(updatedAt(b)));
    const refs = pulls.length > 0 ? call.state.remote.refs() : {};
    // Only the order of creation is descending by default.
    const isAscending = direction ? direction === 'asc' : sort === 'updated';
    return page(call, isAscending ? pulls : pulls.toReversed(), (pull) => show(call.state, pull, refs));
  },

  'pulls/get'({ state, params }: Call<{ pull_number: number }>) {
    const pull = find(state, params.pull_number);
    return pull ? { status: 200, json: showOne(state, pull) } : NOT_FOUND;
  },

  'pulls/update'({ state, params, request }: Call<{ pull_number: number; body?: string; state?: string }>) {
    const pull = find(state, params.pull_number);
    if (!pull) return NOT_FOUND;
    if (params.body && params.body.length > BODY_LIMIT) return TOO_LONG;
    if (params.state === 'open' && (pull.mergedAt || !state.remote.branches().includes(pull.head))) {
      return invalid('PullRequest', { field: 'state', message: 'state cannot be changed.' });
    }
    return { status: 200, json: showOne(state, Object.assign(pull, request.body)) };
  },
};

/** Knows the query for a release, and the two mutations that turn auto-merge on and off. */
export async function serveGraphql(call: Call<unknown>): Promise<Answer> {
  const { state, request, rights, content } = call;
  const source = await text(content);
  request.body = JSON.parse(source);
  const release = answerReleaseQuery(call);
  if (release) return release;
  const error = (type: string, message: string) => ({
    status: 200,
    json: { data: { enablePullRequestAutoMerge: null }, errors: [{ type, message }] },
  });
  if (!/mutation.*(en|dis)ablePullRequestAutoMerge.*pullRequestId/s.test(source)) {
    state.violations.push(`The test GitHub does not know this GraphQL request: ${source}`);
    return error('UNPROCESSABLE', 'Unknown request');
  }
  const pull = refreshPulls(state).find((each) => nodeId(each) === /PR_node\d+/.exec(source)?.[0]);
  const method = (/\b(MERGE|SQUASH|REBASE)\b/.exec(source)?.[0].toLowerCase() ?? 'merge') as MergeMethod;
  if (!rights?.write.includes('pulls')) return error('FORBIDDEN', 'Resource not accessible by integration');
  if (pull?.state !== 'open') return error('NOT_FOUND', 'Could not resolve to an open pull request');
  if (source.includes('disablePullRequestAutoMerge')) {
    pull.autoMerge = null;
    return { status: 200, json: { data: { disablePullRequestAutoMerge: { clientMutationId: null } } } };
  }
  if (!state.settings.allowAutoMerge) return error('UNPROCESSABLE', 'Auto merge is not allowed for this repository');
  if (method === 'merge' && !state.settings.allowMergeCommit) {
    return error('UNPROCESSABLE', 'Merge method merge commits are not allowed on this repository');
  }
  // Auto-merge is for pull requests that have something to wait for.
  if (!rulesFor(state, `refs/heads/${pull.base}`).length)
    return error('UNPROCESSABLE', 'Pull request is in clean status');
  pull.autoMerge = method;
  const pullRequest = { id: nodeId(pull), number: pull.number };
  return { status: 200, json: { data: { enablePullRequestAutoMerge: { clientMutationId: null, pullRequest } } } };
}
