import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { shipped } from '../../support/bundle.ts';
import type { GitHub, Remote } from '../../support/index.ts';

export interface Job {
  command: string;
  inputs: Record<string, string | boolean>;
  /** The line or the tag that is checked out. */
  on: { name: string; commit: string; isTag: boolean };
  /** The commit of the event, when the job is run again and the line has moved on. */
  firstCommit?: string;
  /** A job that is run again keeps it. */
  runId: number;
}

export type Runner = (job: Job) => Promise<{ code: number; outputs; errors: string[]; log: string }>;

const attemptOf = ({ firstCommit, runId }: Job) => ({
  GITHUB_RUN_ID: String(runId),
  GITHUB_RUN_ATTEMPT: firstCommit ? '2' : '1',
});

/** As on GitHub: the shipped action in a new shallow checkout, with git over HTTP. */
export function actionRunner(remote: Remote): Runner {
  return (job) => {
    const event = { sha: job.firstCommit, event: 'workflow_dispatch', env: attemptOf(job) };
    return remote.checkout(job.on.name).action(job.command, job.inputs, event);
  };
}

let resident: ChildProcess | undefined;
afterAll(async () => {
  if (resident?.kill()) await once(resident, 'exit');
});

/**
 * Several times cheaper, for long runs. One process runs all commands, in one checkout that shares the remote's
 * objects, and git reaches the remote by its path. The API is still the test GitHub's.
 */
export function residentRunner(remote: Remote, github: GitHub): Runner {
  const { sandbox } = remote;
  const dir = sandbox.folder('checkout');
  sandbox.git(dir, 'init', '--template=');
  writeFileSync(join(dir, '.git/objects/info/alternates'), join(remote.dir, 'objects'));
  const origin = `[remote "origin"]\nurl = ${remote.url}\n[url "${remote.dir}"]\ninsteadOf = ${remote.url}\n`;
  appendFileSync(join(dir, '.git/config'), origin);

  return async (job) => {
    const { name, commit, isTag } = job.on;
    sandbox.git(dir, 'checkout', '--force', ...(isTag ? ['--detach'] : ['-B', name]), commit);
    const env = {
      ...sandbox.env,
      ...github.env,
      ...attemptOf(job),
      GITHUB_ACTIONS: 'true',
      GITHUB_EVENT_NAME: 'workflow_dispatch',
      GITHUB_REF: `refs/${isTag ? 'tags' : 'heads'}/${name}`,
      GITHUB_SHA: job.firstCommit ?? commit,
      GITHUB_WORKSPACE: dir,
    };
    resident ??= fork(join(import.meta.dirname, 'resident.ts'), [shipped()], { execArgv: [] });
    const inputs = { ...job.inputs, token: github.tokens.actions, 'working-directory': dir };
    resident.send({ command: job.command, inputs, env });
    const [answer] = await once(resident, 'message');
    return answer;
  };
}
