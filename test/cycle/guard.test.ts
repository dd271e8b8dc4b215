import { createRemote, describe, expect, FIGURE_2, plainProject, REPOSITORY, test } from '../support/fixture.ts';
import { LINE } from './waiting-fix.ts';

const GUARD = 'guard-no-publish-from-feature';
const QUEUE = 'refs/heads/gh-readonly-queue/master/pr-1-0123abc';
const OURS = { id: 1, full_name: REPOSITORY, fork: false };
const FORK = { id: 2, full_name: 'other/widget', fork: true };

function repository(sandbox) {
  const remote = createRemote(sandbox, { lines: FIGURE_2, project: plainProject });
  const feature = remote.commit('feature/x', { 'feature.txt': 'half done\n' }, { from: 'master' });
  for (const ref of ['refs/pull/1/merge', QUEUE]) remote.git('update-ref', ref, feature);
  return remote;
}

const pull = (remote, ref, repo = OURS) => ({
  payload: { pull_request: { head: { ref, sha: remote.sha('feature/x'), repo }, base: { ref: 'master', repo: OURS } } },
  env: { GITHUB_HEAD_REF: ref, GITHUB_BASE_REF: 'master' },
});

const afterRun = (remote, head_branch, more = {}) => ({
  payload: {
    workflow_run: { event: 'push', head_branch, head_sha: remote.sha(head_branch), head_repository: OURS, ...more },
  },
});

const NO_LINE = 'event may build code that is on no line';

async function expectRefusal(running, says) {
  const { outputs, errors } = await running.exits(1);
  expect(outputs).toMatchObject({ allowed: 'false', kind: 'refused', reason: expect.stringContaining(says) });
  expect(errors.join()).toContain(says);
}

describe('allows', () => {
  test.for([
    { event: 'push', on: 'master', version: '2.0.0-SNAPSHOT', channel: 'snapshot' },
    { event: 'push', on: 'releng/1', version: '1.1.0-SNAPSHOT', channel: 'snapshot-1' },
    { event: 'workflow_dispatch', on: LINE, version: '1.0.1-SNAPSHOT', channel: 'snapshot-1.0' },
    { event: 'schedule', on: 'master' },
    { event: 'repository_dispatch', on: 'master' },
    { event: 'workflow_run', on: 'master', options: (r) => afterRun(r, 'master') },
    { event: 'push', on: 'v1.0.0', kind: 'version', version: '1.0.0', channel: 'latest' },
    {
      event: 'release',
      on: 'v1.0.0',
      kind: 'version',
      options: () => ({ payload: { release: { tag_name: 'v1.0.0' } } }),
    },
    { event: 'workflow_dispatch', on: 'v1.0.0', kind: 'version' },
  ])('$event on $on', async ({ event, on, options, ...expected }, { sandbox }) => {
    const remote = repository(sandbox);
    const run = remote.checkout(on).action(GUARD, {}, { event, ...options?.(remote) });
    expect((await run.exits(0)).outputs).toMatchObject({ allowed: 'true', kind: 'snapshot', ...expected });
  });

  test("a job that is run again, but off the line's channel once the line has moved on", async ({ sandbox }) => {
    const remote = repository(sandbox);
    const checkout = remote.checkout('master');
    const sha = remote.sha('master');
    const rerun = { event: 'push', sha, env: { GITHUB_RUN_ATTEMPT: '2' } };
    const afterRerun = { event: 'workflow_run', ...afterRun(remote, 'master', { run_attempt: 2 }) };
    const channelOf = async (options) => (await checkout.action(GUARD, {}, options).exits(0)).outputs.channel;
    expect(await channelOf(rerun)).toBe('snapshot');

    remote.commit('master', { 'later.txt': 'later\n' });
    expect(await channelOf({ event: 'push', sha })).toBe('snapshot');
    for (const options of [rerun, afterRerun]) expect(await channelOf(options)).toBe(`snapshot-at-${sha.slice(0, 7)}`);
  });
});

describe('refuses', () => {
  test.for(
    [
      { event: 'push', on: 'feature/x', says: 'feature/x, which is not a line' },
      { event: 'workflow_dispatch', on: 'feature/x', says: 'feature/x, which is not a line' },
      { event: 'pull_request', on: 'refs/pull/1/merge', options: (r) => pull(r, 'feature/x') },
      { event: 'pull_request', on: 'master', why: 'once merged', options: (r) => pull(r, 'feature/x') },
      { event: 'pull_request_target', on: 'master', options: (r) => pull(r, 'feature/x') },
      {
        event: 'pull_request_target',
        on: 'master',
        why: "from a fork's master",
        options: (r) => pull(r, 'master', FORK),
      },
      { event: 'pull_request_review', on: 'refs/pull/1/merge' },
      { event: 'pull_request_review_comment', on: 'refs/pull/1/merge' },
      { event: 'merge_group', on: QUEUE },
      { event: 'issue_comment', on: 'master' },
      { event: 'an_unknown_event', on: 'master' },
      {
        event: 'push',
        on: 'master',
        why: 'that deleted a line',
        says: 'releng/0.9, which is not a line',
        options: () => ({ ref: 'refs/heads/releng/0.9', payload: { deleted: true } }),
      },
      { event: 'workflow_run', on: 'master', why: 'without a payload', says: 'unknown event, which may build code' },
      {
        event: 'workflow_run',
        on: 'master',
        why: 'after a feature branch',
        says: 'feature/x, which is not a line',
        options: (r) => afterRun(r, 'feature/x'),
      },
      {
        event: 'workflow_run',
        on: 'master',
        why: "after a fork's master",
        says: 'follows one in other/widget',
        options: (r) => afterRun(r, 'master', { head_repository: FORK }),
      },
      {
        event: 'workflow_run',
        on: 'master',
        why: 'after a pull request',
        says: 'follows a pull_request event',
        options: (r) => afterRun(r, 'master', { event: 'pull_request' }),
      },
    ].map((row) => ({ ...row, name: `${row.event} on ${row.on} ${row.why ?? ''}`.trim() })),
  )('$name', async ({ event, on, options, says = `${event} ${NO_LINE}` }, { sandbox }) => {
    const remote = repository(sandbox);
    await expectRefusal(remote.checkout(on).action(GUARD, {}, { event, ...options?.(remote) }), says);
  });

  test.for([
    ['push', 'master'],
    ['schedule', 'master'],
    ['repository_dispatch', 'master'],
    ['release', 'v1.0.0'],
  ])('%s on %s when a feature commit is checked out', async ([event, on], { sandbox }) => {
    const remote = repository(sandbox);
    const { ref, sha } = remote.checkout(on);
    await expectRefusal(
      remote.checkout('feature/x').action(GUARD, {}, { event, ref, sha }),
      'feature/x is checked out, and it is not a line',
    );
  });

  test.for([
    {
      name: 'a version tag on a feature commit',
      says: 'v1.0.1 is not on releng/1.0',
      on: 'v1.0.1',
      arrange: (r) => r.tag('v1.0.1', r.commit('feature/y', plainProject('1.0.1'), { from: LINE })),
    },
    {
      name: 'a version tag on a snapshot',
      says: 'v1.0.1 holds the version 1.0.1-SNAPSHOT',
      on: 'v1.0.1',
      arrange: (r) => r.tag('v1.0.1', LINE),
    },
    {
      name: 'a branch named like a version',
      says: 'v1.0.0, which is not a line',
      on: 'refs/heads/v1.0.0',
      arrange: (r) => r.branch('v1.0.0', 'v1.0.0'),
    },
    {
      name: 'a tag named like the trunk',
      says: 'master, which is not a version tag',
      on: 'refs/tags/master',
      arrange: (r) => r.tag('master', 'feature/x'),
    },
    {
      name: 'a branch that looks like a line',
      says: `${LINE}-old, which is not a line`,
      on: `${LINE}-old`,
      arrange: (r) => r.branch(`${LINE}-old`, LINE),
    },
    {
      name: 'a line without a snapshot',
      says: 'the tip of a line is a snapshot',
      on: LINE,
      arrange: (r) => r.commit(LINE, plainProject('1.0.1')),
    },
    {
      name: "a line at another's snapshot",
      says: 'this line makes 1.0.x versions',
      on: LINE,
      arrange: (r) => r.commit(LINE, plainProject('2.0.0-SNAPSHOT')),
    },
  ])('$name', async ({ on, arrange, says }, { sandbox }) => {
    const remote = repository(sandbox);
    arrange(remote);
    await expectRefusal(remote.checkout(on).action(GUARD, {}, { event: 'push' }), says);
  });
});

test('with `on-refusal: skip`, a refusal is only an output', async ({ sandbox }) => {
  const run = await repository(sandbox).checkout('feature/x').action(GUARD, { 'on-refusal': 'skip' }).exits(0);
  expect(run.outputs).toMatchObject({ allowed: 'false', reason: expect.stringContaining('feature/x') });
  expect(run.errors).toEqual([]);
});

test('on a laptop, the guard judges what is checked out', async ({ sandbox }) => {
  const clone = repository(sandbox).clone();
  expect((await clone.cli('guard --json').exits(0)).outputs).toMatchObject({ allowed: true, kind: 'snapshot' });
  clone.git('merge', 'origin/feature/x');
  expect((await clone.cli('guard --json').exits(1)).outputs).toMatchObject({
    allowed: false,
    reason: expect.stringContaining("is neither the remote's tip of master nor a version"),
  });
  clone.git('checkout', 'v1.0.0');
  expect((await clone.cli('guard --json').exits(0)).outputs).toMatchObject({ allowed: true, kind: 'version' });
});
