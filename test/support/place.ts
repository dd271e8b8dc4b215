import type { Sandbox } from './sandbox.ts';

export interface Origin {
  sandbox: Sandbox;
  dir: string;
  trunk: string;
  /** What checkouts get as `origin`: the folder, until a test GitHub serves it. */
  url: string;
  host?: { url: string; tokens: { actions: string; maintainer: string } };
}

/** Where a command runs: a folder that holds `ref` at `sha`, and the runner's temporary folder beside it. */
export interface Place {
  origin: Origin;
  dir: string;
  temp: string;
  ref: string;
  sha: string;
}

export const OWNER = 'acme';
export const REPOSITORY = `${OWNER}/widget`;

export const serverVariables = (url: string) => ({
  GITHUB_SERVER_URL: url,
  GITHUB_API_URL: `${url}/api/v3`,
  GITHUB_GRAPHQL_URL: `${url}/api/graphql`,
});
