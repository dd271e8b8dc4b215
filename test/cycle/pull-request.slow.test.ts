import { createRemote, expect, FIGURE_2, GREENFIELD, plainProject, startGitHub, test } from '../support/fixture.ts';

const PUBLISH = { '.github/workflows/publish.yml': 'on: workflow_dispatch\n' };
const METHODS = ['merge', 'squash', 'rebase'];

/** A project whose every line takes pull requests only, and whose head branches are deleted once they are merged. */
async function protectedProject(sandbox, lines = FIGURE_2) {
  const remote = createRemote(sandbox, {
    lines,
    project: plainProject,
    files: PUBLISH,
    config: 'via: pull-request\nbuild: none\n',
  });
  if (lines['releng/1.0']) remote.commit('releng/1.0', { 'widget.txt': 'fixed\n' }, { message: 'Fix the <widget>' });
  const github = await startGitHub(remote, { deleteBranchOnMerge: true });
  for (const pattern of ['master', 'releng/*']) github.protect(pattern, 'pull_request');
  const run = (ref, name, inputs = {}, code = 0) => remote.checkout(ref).action(name, inputs).exits(code);
  const throwaways = () => remote.branches().filter((branch) => branch.startsWith('releng-pr/'));
  return { remote, github, run, throwaways };
}

test.for(METHODS)(
  'a version waits for its pull request, and after a %s the built commit is tagged',
  async (method, { sandbox }) => {
    const { remote, github, run, throwaways } = await protectedProject(sandbox);

    const asked = await run('releng/1.0', 'create-version');
    expect(asked.outputs).toMatchObject({
      result: 'pull-request',
      tag: 'v1.0.1',
      sha: '',
      'pull-request': expect.stringMatching(/pull\/1$/),
    });
    expect(asked.summary).toMatch(/^### ⏳/);
    expect(remote.tags()).toEqual(['v1.0.0']);
    const [pull] = github.pulls();
    expect(pull.body).toContain('Fix the &lt;widget&gt;');
    const built = remote.sha(`${pull.head}^`);
    const payload = { pull_request: { head: { ref: pull.head, sha: pull.sha } } };
    const check = await remote
      .checkout(pull.head)
      .action('check', {}, { event: 'pull_request', payload, env: { GITHUB_BASE_REF: pull.base } })
      .exits(0);
    expect(check.warnings).toEqual([]);

    remote.commit('releng/1.0', { 'late.txt': 'late\n' }, { message: 'A late fix' });
    github.mergePull(1, method);
    const resumed = await run('releng/1.0', 'resume', { 'publish-workflow': 'publish.yml' });

    expect(JSON.parse(resumed.outputs.tags)).toEqual(['v1.0.1']);
    expect(resumed.summary).toMatch(/1 change reached .* belongs to the next version/);
    expect(remote.sha('v1.0.1')).toBe(built);
    expect(remote.version('releng/1.0')).toBe('1.0.2-SNAPSHOT');
    expect(github.runs.map((each) => each.head_branch)).toEqual(['v1.0.1']);
    expect(throwaways()).toEqual([]);
    expect((await run('v1.0.1', 'guard-no-publish-from-feature')).outputs.kind).toBe('version');
    await run('v1.0.1', 'publish-from-tag', { promote: true });
    expect((await run('master', 'status')).log).not.toContain('is not on');

    // The same command again finishes a version too, and its notes start after the version beside the line.
    const second = await run('releng/1.0', 'create-version');
    github.mergePull(Number(second.outputs['pull-request'].split('/').at(-1)), method);
    expect((await run('releng/1.0', 'create-version')).outputs).toMatchObject({ tag: 'v1.0.2', result: 'done' });
    await run('v1.0.2', 'publish-from-tag');
    expect(github.releases.at(-1).body).toMatch(/Changes since v1\.0\.1.*A late fix/s);
    expect(github.releases.at(-1).body).not.toMatch(/Fix the|Create version/);
  },
);

test('the first version creates both lines and the tag in one push, once the trunk has moved on', async ({
  sandbox,
}) => {
  const { remote, github, run, throwaways } = await protectedProject(sandbox, GREENFIELD);
  await run('master', 'create-version', { cut: true });
  expect(remote.branches().filter((branch) => !throwaways().includes(branch))).toEqual(['master']);

  github.mergePull(1, 'squash');
  const pushes = github.named('git/push').length;
  const { outputs } = await run('master', 'resume');

  expect(outputs).toMatchObject({ tags: '["v1.0.0"]', created: '["releng/1.0","releng/1"]' });
  expect(github.named('git/push')[pushes].body).toMatchObject({ atomic: true, updates: { length: 3 } });
  expect(throwaways()).toEqual([]);
  for (const [line, version] of Object.entries(FIGURE_2)) expect(remote.version(line)).toBe(version);
  const refs = remote.refs();
  expect((await run('master', 'resume')).outputs.tags).toBe('[]');
  expect(remote.refs()).toEqual(refs);
});

test('a cut and a pre-release wait side by side, and each command finishes its own', async ({ sandbox }) => {
  const { remote, github, run } = await protectedProject(sandbox);
  expect((await run('releng/1', 'cut-branch')).outputs).toMatchObject({ result: 'pull-request', created: '[]' });
  await run('releng/1.0', 'create-version', { prerelease: 'rc' });
  github.mergePull(2, 'squash');
  github.mergePull(1, 'rebase');

  expect((await run('releng/1', 'create-version', { cut: true }, 1)).log).toContain('Run resume first');
  expect((await run('releng/1', 'cut-branch')).outputs).toMatchObject({ result: 'done', created: '["releng/1.1"]' });
  expect((await run('releng/1.0', 'create-version', { prerelease: 'rc' })).outputs).toMatchObject({
    tag: 'v1.0.1-rc.1',
    result: 'done',
  });
  expect([remote.version('releng/1.1'), remote.version('releng/1')]).toEqual(['1.1.0-SNAPSHOT', '1.2.0-SNAPSHOT']);
  expect((await run('v1.0.1-rc.1', 'guard-no-publish-from-feature')).outputs.kind).toBe('version');
});

test.for([
  { command: 'cut-branch', line: 'releng/1', made: { branch: 'releng/1.1' } },
  { command: 'create-version', line: 'releng/1.0', made: { tag: 'v1.0.1' } },
])(
  'a $command job that has finished a pull request asks for nothing new when it is run again',
  async (asked, { sandbox }) => {
    const { command, line, made } = asked;
    const { remote, github, run } = await protectedProject(sandbox);
    await run(line, command);
    github.mergePull(1, 'squash');
    remote.commit(line, { 'later.txt': 'later\n' });
    const job = (run, attempt) =>
      remote
        .checkout(line)
        .action(command, { 'merge-up': false }, { env: { GITHUB_RUN_ID: run, GITHUB_RUN_ATTEMPT: attempt } })
        .exits(0);
    expect((await job('7', '1')).outputs).toMatchObject({ ...made, result: 'done' });

    const refs = remote.refs();
    expect((await job('7', '2')).outputs).toMatchObject({ ...made, result: 'unchanged' });
    expect(remote.refs()).toEqual(refs);
    expect((await job('8', '2')).outputs.result).toBe('pull-request');
  },
);

test('asking again builds again only when the line has moved, and never drops the work of a person', async ({
  sandbox,
}) => {
  const { remote, github, run } = await protectedProject(sandbox);
  const ask = (code) => run('releng/1.0', 'create-version', { build: 'echo "built $RELENG_TAG"' }, code);
  expect((await ask()).log).toContain('built v1.0.1');
  const refs = remote.refs();
  expect((await ask()).log).not.toContain('built v1.0.1');
  expect(remote.refs()).toEqual(refs);

  remote.commit('releng/1.0', { 'fix.txt': 'fixed\n' });
  expect((await ask()).log).toContain('built v1.0.1');
  const [pull, ...others] = github.pulls();
  expect(others).toEqual([]);
  expect(remote.read(pull.head, 'fix.txt')).toBe('fixed\n');

  remote.commit(pull.head, { 'notes.txt': 'mine\n' }, { message: 'Add my notes' });
  remote.commit('releng/1.0', { 'second.txt': 'fixed\n' });
  expect((await ask(1)).log).toMatch(/holds a person's commit, \w+ "Add my notes"/);
});

test('a pull request that is closed leaves nothing, and its number stays free', async ({ sandbox }) => {
  const { remote, github, run, throwaways } = await protectedProject(sandbox, GREENFIELD);
  await run('master', 'create-version', { cut: true });
  github.pulls()[0].state = 'closed';

  expect((await run('master', 'resume')).outputs).toMatchObject({ tags: '[]', created: '[]' });
  expect([remote.tags(), throwaways(), remote.branches()]).toEqual([[], [], ['master']]);
  expect((await run('master', 'create-version', { cut: true })).outputs).toMatchObject({
    tag: 'v1.0.0',
    'pull-request': expect.stringMatching(/\/2$/),
  });
});

test('a rewritten commit fails the check, and is never tagged', async ({ sandbox }) => {
  const { remote, github, run } = await protectedProject(sandbox);
  await run('releng/1.0', 'create-version');
  const { head } = github.pulls()[0];
  remote.branch(
    head,
    remote.commit('other', { VERSION: '1.0.2-SNAPSHOT\n', 'extra.txt': 'unbuilt\n' }, { from: 'releng/1.0' }),
  );
  expect((await remote.clone(head).cli('check --base releng/1.0').exits(1)).log).toContain(
    'does not hold the commits that releng made',
  );
  github.mergePull(1, 'merge');

  expect((await run('releng/1.0', 'resume', {}, 1)).log).toContain('its branch had been rewritten');
  expect(remote.tags()).toEqual(['v1.0.0']);
  expect((await run('releng/1.0', 'create-version')).outputs.tag).toBe('v1.0.2');
});

test('a new line that was changed while it waited is not created', async ({ sandbox }) => {
  const { remote, github, run } = await protectedProject(sandbox);
  await run('releng/1', 'cut-branch');
  remote.commit('releng-pr/releng-1-line-releng-1.1', { 'extra.txt': 'unreviewed\n' });
  github.mergePull(1, 'merge');

  expect((await run('releng/1', 'resume', {}, 1)).log).toContain('one of its new lines waited was rewritten');
  expect(remote.branches()).not.toContain('releng/1.1');
});

test('a pull request that is merged after its number was made leaves that version alone', async ({ sandbox }) => {
  const { remote, github, run } = await protectedProject(sandbox);
  await run('releng/1.0', 'create-version');
  remote.commit('releng/1.0', { 'fix.txt': 'fixed\n' });
  await run('releng/1.0', 'create-version', { via: 'push', token: github.tokens.admin });
  const tagged = remote.sha('v1.0.1');
  github.mergePull(1, 'merge');

  expect((await run('releng/1.0', 'resume', {}, 1)).log).toContain('v1.0.1 was made meanwhile');
  expect(remote.sha('v1.0.1')).toBe(tagged);
});

test.for([
  ['pull_request', 'actions', 'takes changes only through a pull request'],
  ['required_status_checks', 'app', 'takes only commits whose status checks have passed'],
  ['classic', 'maintainer', 'takes changes only through a pull request'],
])(
  'a push that the rule %s would refuse to the %s token is refused before the build',
  async ([rule, holder, demand], { sandbox }) => {
    const remote = createRemote(sandbox, { lines: FIGURE_2, project: plainProject });
    remote.commit('releng/1.0', { 'fix.txt': 'fixed\n' });
    const github = await startGitHub(remote);
    github.protect('releng/*', rule);
    const create = (inputs) =>
      remote.checkout('releng/1.0').action('create-version', { build: 'echo "built $RELENG_TAG"', ...inputs });

    for (const dryRun of [true, false]) {
      const { log } = await create({ token: github.tokens[holder], 'dry-run': dryRun }).exits(1);
      expect(log).toContain(
        `releng/1.0 is protected: it ${demand}, so this push would be refused. Set \`via\` to pull-request`,
      );
      expect(log).not.toContain('built v1.0.1');
    }
    expect(github.pulls()).toEqual([]);
    expect((await create({ token: github.tokens.admin }).exits(0)).outputs.result).toBe('done');
  },
);

test("a fork's pull request from a branch with our branch's name leads to no tag", async ({ sandbox }) => {
  const { remote, github, run } = await protectedProject(sandbox);
  await run('releng/1.0', 'create-version');
  const [ours] = github.pulls();
  const theirs = github.openPull({ head: ours.head, base: ours.base, body: ours.body, fork: true });
  ours.state = 'closed';
  github.settings.deleteBranchOnMerge = false;
  github.mergePull(theirs.number, 'squash');

  expect((await run('releng/1.0', 'resume')).outputs.tags).toBe('[]');
  expect(remote.tags()).toEqual(['v1.0.0']);
});

test('status shows what waits, and what became of the last version', async ({ sandbox }) => {
  const { github, run } = await protectedProject(sandbox);
  await run('v1.0.0', 'promote', { reject: 'It loses data' });
  await run('releng/1.0', 'merge-up');
  await run('releng/1.0', 'create-version');

  const { outputs, log, summary } = await run('master', 'status');
  expect(JSON.parse(outputs['pull-requests']).map(({ line, title }) => [line, title])).toEqual([
    ['releng/1.0', 'Create version 1.0.1'],
    ['releng/1', 'Merge releng/1.0 into releng/1'],
  ]);
  expect(log).toContain('1.0.0 (burned)');
  expect(log).toMatch(/not yet merged up into releng\/1\. Merge the pull request that carries them: \S+\/pull\/1/);
  expect(summary).not.toContain('✅');

  github.mergePull(2, 'squash');
  expect((await run('master', 'status')).log).toContain('is merged, but v1.0.1 is not finished. Run resume.');
});

test('a merged pre-release is finished only by a request for it, and never stepped over', async ({ sandbox }) => {
  const { remote, github, run } = await protectedProject(sandbox);
  await run('releng/1.0', 'create-version', { prerelease: 'rc' });
  github.mergePull(1, 'merge');

  expect((await run('releng/1.0', 'create-version', { expect: '1.0.1' }, 1)).log).toContain('Run resume first');
  const withoutToken = await remote.clone('releng/1.0').cli('create-version --via push').exits(1);
  expect(withoutToken.log).toContain('v1.0.1-rc.1 waits for a pull request that cannot be read');
  expect(remote.tags()).toEqual(['v1.0.0']);
});

test("a person's commit on the head of a closed pull request is kept", async ({ sandbox }) => {
  const { remote, github, run, throwaways } = await protectedProject(sandbox, GREENFIELD);
  await run('master', 'cut-branch');
  const [pull] = github.pulls();
  pull.state = 'closed';
  const work = remote.commit(pull.head, { 'notes.txt': 'mine\n' });

  expect((await run('master', 'resume')).log).toContain("holds a person's commits");
  expect(throwaways()).toEqual([pull.head]);
  expect((await run('master', 'cut-branch', {}, 1)).log).toContain("holds a person's commit");
  expect(remote.sha(pull.head)).toBe(work);
});

test('resume reports its tag even when the merge up is refused', async ({ sandbox }) => {
  const { github, run } = await protectedProject(sandbox);
  await run('releng/1.0', 'create-version');
  github.mergePull(1, 'merge');
  github.settings.actionsMayOpenPulls = false;

  const { outputs, log } = await run('releng/1.0', 'resume', {}, 1);
  expect(outputs.tags).toBe('["v1.0.1"]');
  expect(log).toContain('does not let GitHub Actions open pull requests');
  expect((await run('releng/1.0', 'resume', {}, 1)).log).toContain('What waits could not be finished');
});

test('auto-merge is turned off before a head is replaced by one that needs a person', async ({ sandbox }) => {
  const { remote, github, run } = await protectedProject(sandbox);
  github.settings.allowAutoMerge = true;
  await run('releng/1.0', 'merge-up');
  expect(github.pulls()[0].autoMerge).toBe('merge');

  remote.commit('releng/1', { '.github/releng.yml': 'via: pull-request\nbuild: exit 1\n' });
  await run('releng/1.0', 'merge-up', { verify: true });
  expect(github.pulls().map(({ state, autoMerge }) => [state, autoMerge])).toEqual([['open', null]]);
});
