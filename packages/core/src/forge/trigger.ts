import { readFileSync } from 'node:fs';

/** What GitHub says about the workflow run that releng is part of. */
export interface Trigger {
  event: string;
  /** A full ref. */
  ref: string;
  sha: string;
  /** A pull request's base branch. */
  base: string | undefined;
  repository: string;
  runUrl: string | undefined;
  /** The same in every attempt of one run. */
  runId: string | undefined;
  isRerun: boolean;
  /** A value of the event's payload, such as `workflow_run.head_sha`; undefined unless it is text or a number. */
  payload(path: string): string | undefined;
}

export function triggerOf(env: NodeJS.ProcessEnv): Trigger | undefined {
  if (!env.GITHUB_EVENT_NAME && !env.GITHUB_REF && env.GITHUB_ACTIONS !== 'true') return undefined;
  const {
    GITHUB_SERVER_URL: server = 'https://github.com',
    GITHUB_REPOSITORY: repository = '',
    GITHUB_RUN_ID: run,
  } = env;
  const isRerun = Number(env.GITHUB_RUN_ATTEMPT) > 1;
  const attempt = isRerun ? `/attempts/${env.GITHUB_RUN_ATTEMPT}` : '';
  return {
    event: env.GITHUB_EVENT_NAME ?? '',
    ref: env.GITHUB_REF ?? '',
    sha: env.GITHUB_SHA ?? '',
    base: env.GITHUB_BASE_REF || undefined,
    repository,
    runUrl: run ? `${server}/${repository}/actions/runs/${run}${attempt}` : undefined,
    runId: run,
    isRerun,
    payload(path) {
      let value = readPayload(env.GITHUB_EVENT_PATH);
      for (const key of path.split('.')) value = (value as Record<string, unknown> | null | undefined)?.[key];
      return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
    },
  };
}

/** An unreadable payload establishes nothing, and callers treat it so. */
function readPayload(file = ''): unknown {
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
  } catch {
    return undefined;
  }
}
