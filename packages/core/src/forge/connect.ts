import type { Host } from '../system/host.ts';
import type { Api } from './api.ts';
import type { Hosted } from './server.ts';

interface Caller {
  host: Host;
  hosted: Hosted | undefined;
  token: string | undefined;
}

const connections = new WeakMap<Caller, Api>();

/** Undefined away from GitHub and without a token. Octokit is loaded only here. */
export async function connect(caller: Caller): Promise<Api | undefined> {
  const { host, hosted, token } = caller;
  if (!hosted || !token) return undefined;
  const api = connections.get(caller) ?? (await import('./api.ts')).openApi(host, hosted, token);
  connections.set(caller, api);
  return api;
}

/** Why `connect` gives nothing, as part of a sentence. */
export function whyNoApi({ hosted }: Caller): string {
  return hosted
    ? 'there is no token (set RELENG_TOKEN, or the `token` input)'
    : 'the remote is not on GitHub (GITHUB_SERVER_URL)';
}
