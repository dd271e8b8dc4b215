import { createRemote, expect, FIGURE_2, startGitHub, test } from '../fixture.ts';

async function served(sandbox, files = {}) {
  const remote = createRemote(sandbox, { lines: FIGURE_2, files });
  const github = await startGitHub(remote);
  const job = (token = github.tokens.actions, style = 'v6') =>
    remote.checkout('master', { credential: { token, style } });
  return { remote, github, job };
}

function commit(checkout, files = { 'new.txt': 'new\n' }) {
  checkout.write(files);
  checkout.git('add', '.');
  checkout.git('commit', '-m', 'Change');
  return checkout;
}

test('a checkout is shallow and tagless, and its token decides what it may do', async ({ sandbox }) => {
  const { remote, github, job } = await served(sandbox);
  expect(remote.versions()).toEqual(FIGURE_2);
  expect(remote.version('v1.0.0')).toBe('1.0.0');
  expect(job().git('rev-list', '--all')).toBe(remote.sha('master'));
  expect(remote.checkout('v1.0.0').state().head).toBe(`${remote.sha('v1.0.0')}\n`);

  await remote.checkout().sh('git ls-remote origin').exits(128);
  const reader = commit(job(github.tokens.reader, 'v5'));
  await reader.sh('git fetch --filter=blob:none origin releng/1').exits(0);
  expect(github.named('git/fetch').at(-1)).toMatchObject({ headers: { 'git-protocol': ['version=2'] } });
  expect((await reader.sh('git push origin master').exits(128)).log).toContain('denied');
  const twice = await job().sh(`git -c http.${github.url}/.extraheader='Authorization: token x' ls-remote origin`);
  expect(twice.log).toContain('Duplicate header');

  await commit(job()).sh('git push origin master').exits(0);
  expect(remote.read('master', 'new.txt')).toBe('new\n');
});

test('a protected branch takes the tag down with it only in an atomic push', async ({ sandbox }) => {
  const { remote, github, job } = await served(sandbox);
  github.protect('master', 'classic');
  const checkout = commit(job());
  const before = remote.refs();

  const atomic = await checkout.sh('git push --atomic origin master HEAD:refs/tags/t').exits(1);
  expect(atomic.log).toMatch(/GH006.*protected branch hook declined.*atomic transaction failed/s);
  expect(remote.refs()).toEqual(before);

  await checkout.sh('git push origin master HEAD:refs/tags/t').exits(1);
  expect(remote.refs()).toEqual({ ...before, 'refs/tags/t': checkout.git('rev-parse', 'HEAD') });
  await commit(job(github.tokens.admin)).sh('git push origin master').exits(0);
});

test('linear history refuses a merge commit', async ({ sandbox }) => {
  const { remote, github } = await served(sandbox);
  github.protect('releng/*', 'required_linear_history');
  remote.commit('topic', { 'a.txt': 'a' }, { from: 'releng/1' });
  const clone = remote.clone('releng/1');
  const merged = await clone.sh('git merge --no-ff origin/topic && git push').exits(1);
  expect(merged.log).toMatch(/GH013.*must not contain merge commits/s);
  await clone.sh('git push origin origin/topic:releng/1').exits(0);
});

test('a workflow file needs the permission unless a branch has it already', async ({ sandbox }) => {
  const path = '.github/workflows/ci.yml';
  const { remote, github, job } = await served(sandbox, { [path]: 'on: push\n' });
  const checkout = commit(job(), { [path]: 'on: release\n' });
  expect((await checkout.sh('git push').exits(1)).log).toContain(`\`${path}\` without \`workflows\` permission`);

  remote.commit('releng/1', { [path]: 'on: release\n' });
  github.settings.workflowCheckTimeouts = 1;
  expect((await checkout.sh('git push').exits(1)).log).toContain('due to timeout');
  await checkout.sh('git push').exits(0);
});

test('a refused or cut push changes nothing, and one with a lost answer lands', async ({ sandbox }) => {
  const { remote, github, job } = await served(sandbox);
  const checkout = commit(job());
  for (const effect of [{ refuse: 502 }, { cut: true }, { lose: 504 }]) {
    const fault = github.fault({ on: 'git/push', ...effect, times: 9 });
    expect((await checkout.sh('git push')).code).not.toBe(0);
    expect(remote.files('master').includes('new.txt')).toBe('lose' in effect);
    fault.remove();
  }

  github.fault({ before: () => hung.killGroup(), hang: true });
  const hung = checkout.sh('git fetch');
  expect((await hung).signal).toBe('SIGKILL');
});
