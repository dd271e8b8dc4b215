import { resolve } from 'node:path';
import { configFile, configIn, hasOwnConfig } from '../config/load.ts';
import type { GitHubAccess } from '../forge/connect.ts';
import { hostedAt } from '../forge/server.ts';
import { triggerOf } from '../forge/trigger.ts';
import { accessTo } from '../git/access.ts';
import { type Checkout, readCheckout } from '../git/checkout.ts';
import { treeOf } from '../git/history.ts';
import { openObjects } from '../git/objects.ts';
import { createScratch } from '../git/scratch.ts';
import { gitTree } from '../git/trees.ts';
import { Strategy } from '../model/strategy.ts';
import type { Tree } from '../model/tree.ts';
import { folderTree, workingFolder } from '../system/folder-tree.ts';
import type { Host } from '../system/host.ts';
import type { RemoteReader } from './remote.ts';
import type { Committer, RevisionReader } from './revision.ts';
import type { StartingPoint } from './starting-point.ts';

/**
 * The context of one command: the checkout that it was started in, and the ways to the remote. Commands hand it on
 * whole. The functions below them ask for the part that they use, such as a `RevisionReader` or a `Lander`.
 */
export interface Repository extends RevisionReader, RemoteReader, Committer, GitHubAccess, StartingPoint {
  /** The project's folder on disk. */
  folder: string;
  /** The project's folder as a tree: what is on disk, or HEAD when the checkout is sparse. */
  working: Tree;
  /** The name that people's git commands use for the remote. */
  remoteName: string;
}

export interface RepositoryInputs {
  token?: string | undefined;
  workingDirectory: string;
  config: string | undefined;
  remote: string;
  sign?: boolean;
  signingKey?: string | undefined;
}

export async function withRepository<T>(
  host: Host,
  inputs: RepositoryInputs,
  work: (repo: Repository) => Promise<T>,
): Promise<T> {
  return withRepositoryOf(host, await checkoutAt(host, inputs.workingDirectory), inputs, work);
}

export function checkoutAt(host: Host, workingDirectory: string): Promise<Checkout> {
  return readCheckout(host, workingFolder(workingDirectory), host.env.GITHUB_WORKSPACE);
}

/** For a command that has to look at the checkout before it knows which remote to use. */
export async function withRepositoryOf<T>(
  host: Host,
  checkout: Checkout,
  inputs: RepositoryInputs,
  work: (repo: Repository) => Promise<T>,
): Promise<T> {
  const { token, remote } = inputs;
  const folder = workingFolder(inputs.workingDirectory);
  // A GitHub token must not travel to another server.
  const access = accessTo(checkout, remote, (url) =>
    host.tokenKind === 'any-host' || hostedAt(url, host.env) ? token : undefined,
  );
  const objects = openObjects(createScratch(host, checkout, access));
  try {
    const { root, prefix, sparse, head } = checkout;
    const working = sparse ? gitTree(objects, await treeOf(objects, head), prefix) : folderTree(root, prefix);
    const config = inputs.config
      ? await configFile(resolve(folder, inputs.config), inputs.config)
      : ((await configIn(working)) ?? {});
    return await work({
      host,
      checkout,
      folder,
      working,
      objects,
      prefix,
      scope: (await hasOwnConfig(working)) ? prefix : '',
      remoteName: remote.includes('://') ? access.configuredUrl : remote,
      config,
      configIsFixed: Boolean(inputs.config),
      strategy: new Strategy(config),
      hosted: hostedAt(access.url, host.env) ?? hostedAt(access.configuredUrl, host.env),
      token,
      trigger: triggerOf(host.env),
      signing: inputs.sign || inputs.signingKey ? { key: inputs.signingKey } : undefined,
    });
  } finally {
    await objects.close();
  }
}
