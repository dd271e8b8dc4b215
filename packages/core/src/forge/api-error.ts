import { Refusal } from '../model/refusal.ts';
import { type Host, timeoutSeconds } from '../system/host.ts';

interface Answer {
  status: number;
  headers: Record<string, string | number | undefined>;
}

/** The permission that a route needs, where that is not `contents: write`. */
const PERMISSIONS: [RegExp, string][] = [
  [/\/pulls|\/comments|graphql/, 'pull-requests: write'],
  [/\/milestones/, 'issues: write'],
  [/\/actions\//, 'actions: write'],
];

export class ApiError extends Refusal {
  /** 0 when no answer came. */
  readonly status: number;
  readonly timedOut: boolean;
  /** The request may or may not have been applied. */
  readonly unclear: boolean;
  /** How long GitHub wants us to wait; undefined unless this is a rate limit. */
  readonly rateLimitSeconds: (attempt: number) => number | undefined;

  constructor(route: string, said: string, answer: Answer | undefined, timedOut: boolean) {
    const status = answer?.status ?? 0;
    const limited = answer !== undefined && rateLimitWait(answer, said, 1) !== undefined;
    const what = answer ? `GitHub answered ${status} to ${route}` : `GitHub did not answer ${route}`;
    super({ message: `${what}: ${asSentence(said)}`, remedy: remedyFor(route, status, limited) });
    this.status = status;
    this.timedOut = timedOut;
    this.unclear = status === 0 || status >= 500;
    this.rateLimitSeconds = (attempt) => answer && rateLimitWait(answer, said, attempt);
  }
}

export function asApiError(route: string, thrown: unknown, host: Host): ApiError {
  const { message, response } = thrown as Error & { response?: Answer };
  const timedOut = !response && /timeout/i.test(message);
  const said = timedOut ? `timed out after ${timeoutSeconds(host.env)} seconds of silence (RELENG_TIMEOUT)` : message;
  return new ApiError(route, said, response, timedOut);
}

/** Octokit ends GitHub's message with a link to the documentation. */
function asSentence(said: string): string {
  const text = said.replace(/ - https:\S+$/, '').slice(0, 1000);
  return text.endsWith('.') ? text : `${text}.`;
}

/** In the order that GitHub documents. */
function rateLimitWait({ status, headers }: Answer, said: string, attempt: number): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  if (Number(headers['retry-after']) >= 0) return Number(headers['retry-after']);
  if (String(headers['x-ratelimit-remaining']) === '0') {
    return Math.max(0, Number(headers['x-ratelimit-reset'] ?? 0) - Date.now() / 1000) + 1;
  }
  return status === 429 || /rate limit/i.test(said) ? 60 * 2 ** (attempt - 1) : undefined;
}

function remedyFor(route: string, status: number, limited: boolean): string | undefined {
  if (limited) return 'Run again when the rate limit is over.';
  if (status === 401) return "Check the token; a GitHub App's token expires after an hour.";
  if (status === 403 || status === 404) {
    const permission = PERMISSIONS.find(([pattern]) => pattern.test(route))?.[1] ?? 'contents: write';
    return `Check that the token has \`${permission}\`.`;
  }
  return status === 422 ? undefined : 'Run again: it finishes what is missing.';
}

/** Whether GitHub refused because of the token. It answers 404 for what a token may not even see. */
export function lacksPermission(error: unknown): boolean {
  return error instanceof ApiError && [401, 403, 404].includes(error.status);
}
