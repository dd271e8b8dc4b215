import { createRemote, expect, FIGURE_2, npmProject, startGitHub, test } from '../support/fixture.ts';

/** Runs the action on the trial merge of `head` into `base`, as a pull_request event does. */
function onPullRequest(remote, head, base, { merged = head, inputs = {} } = {}) {
  const merge = remote.git('commit-tree', `${merged}^{tree}`, '-p', base, '-p', head, '-m', 'Trial merge');
  remote.git('update-ref', 'refs/trial/merge', merge);
  return remote.checkout('refs/trial/merge').action('check', inputs, {
    event: 'pull_request',
    ref: 'refs/pull/1/merge',
    payload: { pull_request: { head: { ref: head, sha: remote.sha(head) }, base: { ref: base } } },
    env: { GITHUB_BASE_REF: base, GITHUB_HEAD_REF: head },
  });
}
const places = ({ commands }) => commands.filter(({ name }) => name === 'error').map(({ properties }) => properties);

test('a branch of the trunk passes for the trunk, and is caught when aimed at an old line', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2 });
  remote.commit('feature/x', { 'x.js': '' }, { from: 'master' });
  const inputs = { token: (await startGitHub(remote)).tokens.reader };

  const right = await onPullRequest(remote, 'feature/x', 'master', { inputs }).exits(0);
  expect(right.outputs).toEqual({ problems: '[]', warnings: '[]' });

  const wrong = await onPullRequest(remote, 'feature/x', 'releng/1.0', { inputs }).exits(1);
  expect(wrong.errors).toEqual([
    expect.stringMatching(/2.0.0-SNAPSHOT, which does not fit releng\/1.0.*grew from master/),
  ]);
  expect(places(wrong)).toEqual([{ file: 'package.json', line: '3' }]);
});

test('a head that is behind its base, or named like a line, gets a warning and passes', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2 });
  remote.commit('releng/1.0-fix', { 'x.js': '' }, { from: 'releng/1.0' });
  remote.commit('releng/1.0', { 'y.js': '' });

  const { warnings } = await onPullRequest(remote, 'releng/1.0-fix', 'releng/1.0').exits(0);

  expect(warnings).toEqual([
    expect.stringMatching(/^releng\/1.0-fix is named like a line/),
    expect.stringMatching(/^releng\/1.0-fix is 1 commit behind releng\/1.0/),
  ]);
});

test('the pull request of a merge up is not told to merge its target down', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2 });
  const head = 'merge-up/releng-1.0-into-releng-1';
  remote.commit(head, { 'x.js': '' }, { from: 'releng/1.0' });

  const { warnings } = await onPullRequest(remote, head, 'releng/1', { merged: 'releng/1' }).exits(0);

  expect(warnings).toEqual([]);
});

test('a pull request into a feature branch needs only a snapshot', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2 });
  remote.branch('feature/base', 'releng/1');
  remote.commit('feature/x', npmProject('1.1.0'), { from: 'feature/base' });

  const { errors } = await onPullRequest(remote, 'feature/x', 'feature/base').exits(1);

  expect(errors).toEqual([expect.stringContaining('The version is 1.1.0, but every branch holds a snapshot')]);
});

test('on a laptop it reads the files on disk, and finds the line that the work grew from', async ({ sandbox }) => {
  const clone = createRemote(sandbox, { lines: FIGURE_2 }).clone('releng/1');
  clone.git('switch', '-c', 'feature/x');
  expect((await clone.cli('check').exits(0)).stdout).toBe('1.1.0-SNAPSHOT fits releng/1\n');
  expect((await clone.cli('check --base master').exits(1)).stderr).toContain('does not fit master');
  expect((await clone.cli('check --base feature/x').exits(1)).stderr).toContain('releng/1.0, releng/1, master');

  clone.write(npmProject('2.0.0-SNAPSHOT'));
  expect((await clone.cli('check').exits(1)).stderr).toContain('does not fit releng/1.');

  clone.write(npmProject('1.1.5-SNAPSHOT'));
  expect((await clone.cli('check').exits(1)).stderr).toContain('does not fit releng/1.');

  clone.write({ VERSION: '1.1.0-SNAPSHOT\n' });
  const { outputs } = await clone.cli('check --json').exits(1);
  expect(JSON.stringify(outputs.problems)).toMatch(/(?=.*1\.1\.5-SNAPSHOT)(?=.*VERSION)/);
});

test('with dependencies, each unreleased one is an annotation, unless the config excuses it', async ({ sandbox }) => {
  const project = (version) => ({
    'app/package.json': JSON.stringify(
      { name: 'app', version, dependencies: { a: '1.0.0-SNAPSHOT', b: '2.0.0', '@acme/c': '1.0.0-SNAPSHOT' } },
      null,
      2,
    ),
  });
  const checkout = createRemote(sandbox, { project, config: "allow-unreleased: ['@acme/*']" }).checkout();

  await checkout.action('check', { 'working-directory': 'app' }).exits(0);
  const run = await checkout.action('check', { 'working-directory': 'app', dependencies: true }).exits(1);

  expect(places(run)).toEqual([{ file: 'app/package.json', line: '5' }]);
});
