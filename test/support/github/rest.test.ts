import { createRemote, createSandbox, expect, FIGURE_2, startGitHub, test } from '../fixture.ts';

async function served(sandbox, settings = {}) {
  const files = { '.github/workflows/publish.yml': 'on: workflow_dispatch\n' };
  const remote = createRemote(sandbox, { lines: FIGURE_2, files });
  const github = await startGitHub(remote, settings);
  async function api(line, body, headers = {}) {
    const [method, path = ''] = line.split(' ');
    const response = await fetch(path.startsWith('http') ? path : `${github.url}/api/v3/repos/acme/widget${path}`, {
      method,
      body: typeof body === 'object' ? JSON.stringify(body) : body,
      headers: { authorization: `token ${github.tokens.actions}`, ...headers },
    });
    const text = await response.text();
    const json = response.headers.get('content-type') === 'application/json' ? JSON.parse(text) : undefined;
    return { status: response.status, link: response.headers.get('link'), text, json };
  }
  return { remote, github, api };
}

test('a request that GitHub does not describe fails the test', async () => {
  const sandbox = await createSandbox();
  const { api } = await served(sandbox);
  expect((await api('POST /releases', { tag_name: 'v1.0.0', make_latest: true })).status).toBe(422);
  await expect(sandbox.close()).rejects.toThrow(/make_latest must be string/);
});

test('a release goes from a draft with a broken upload to immutable', async ({ sandbox }) => {
  const { github, api } = await served(sandbox, { immutableReleases: true, pageSize: 1 });
  const { json: draft } = await api('POST /releases', { tag_name: 'v1.0.0', draft: true });
  github.addRelease('v2.0.0');
  const next = /<(.*?)>; rel="next"/.exec((await api('GET /releases')).link)[1];
  expect((await api(`GET ${next}`)).json).toMatchObject([{ id: draft.id }]);
  expect((await api(`GET ${next}`, undefined, { authorization: `token ${github.tokens.reader}` })).json).toEqual([]);
  expect((await api('GET /releases/tags/v1.0.0')).status).toBe(404);

  const upload = (name) => api(`POST ${draft.upload_url.replace(/\{.*/, '')}?name=${name}`, 'content');
  github.fault({ on: 'repos/upload-release-asset', cut: true });
  await expect(upload('a%20b.tgz')).rejects.toThrow();
  const [partial] = (await api(`GET /releases/${draft.id}/assets`)).json;
  expect(partial).toMatchObject({ name: 'a.b.tgz', state: 'starter' });
  expect((await upload('a.b.tgz')).status).toBe(422);
  await api(`DELETE /releases/assets/${partial.id}`);
  const { json: asset } = await upload('a%20b.tgz');
  expect(asset).toMatchObject({ state: 'uploaded', size: 7, digest: expect.stringMatching(/^sha256:ed7002b4/) });
  expect((await api(`GET ${asset.url}`, undefined, { accept: 'application/octet-stream' })).text).toBe('content');

  await api(`PATCH /releases/${draft.id}`, { draft: false, make_latest: 'false' });
  expect(github.latest()).toBe('v2.0.0');
  expect((await upload('late.tgz')).text).toContain('immutable');
});

test.for(['merge', 'squash', 'rebase'])('a pull request is merged by %s', async (method, { sandbox }) => {
  const { remote, github, api } = await served(sandbox, { deleteBranchOnMerge: true, allowAutoMerge: true });
  github.protect('master', 'pull_request', 'required_status_checks');
  const sha = remote.commit('topic', { 'fix.txt': 'fix' }, { from: 'master' });
  const { json: pull } = await api('POST /pulls', { title: 'Fix', head: 'topic', base: 'master' });
  expect((await api('POST /pulls', { title: 'Fix', head: 'topic', base: 'master' })).text).toContain('already exists');
  const query = 'mutation($id: ID!) { enablePullRequestAutoMerge(input: {pullRequestId: $id}) { clientMutationId } }';
  await api(`POST ${github.env.GITHUB_GRAPHQL_URL}`, { query, variables: { id: pull.node_id } });
  expect((await api('PATCH /pulls/1', { body: 'New' })).json.auto_merge.merge_method).toBe('merge');

  const tip = github.mergePull(1, method);
  expect(remote.read('master', 'fix.txt')).toBe('fix');
  expect(remote.isAncestor('refs/pull/1/head', 'master')).toBe(method === 'merge');
  expect(remote.branches()).not.toContain('topic');
  const { json: closed } = await api('GET /pulls?state=closed&head=acme:topic');
  expect(closed).toMatchObject([{ merge_commit_sha: tip, merged_at: expect.any(String), head: { sha } }]);
});

test('settings, rules, milestones and dispatches are served', async ({ sandbox }) => {
  const { remote, github, api } = await served(sandbox, { allowMergeCommit: false });
  expect((await api('GET')).json).toMatchObject({ allow_merge_commit: false, allow_auto_merge: false });
  github.protect('releng/*', 'classic', 'pull_request', 'required_status_checks');
  const { json: rules } = await api('GET /rules/branches/releng%2F1');
  expect(rules.map(({ type }) => type)).toEqual(['pull_request', 'required_status_checks']);

  github.addMilestone('1.0.0', 2);
  await api('PATCH /milestones/1', { state: 'closed' });
  expect((await api('GET /milestones?state=all')).json).toMatchObject([{ state: 'closed', open_issues: 2 }]);

  github.fault({ on: /dispatch/, lose: 502 });
  expect((await api('POST /actions/workflows/publish.yml/dispatches', { ref: 'v1.0.0' })).status).toBe(502);
  const { json } = await api('GET /actions/workflows/publish.yml/runs?branch=v1.0.0&event=workflow_dispatch');
  expect(json.workflow_runs).toMatchObject([{ head_sha: remote.sha('v1.0.0') }]);
});
