import { resolve } from 'node:path';
import { type Config, configFile, configIn, namingOf, snapshotOf } from '../config/load.ts';
import { type Hosted, hostedAt } from '../forge/server.ts';
import { type Trigger, triggerOf } from '../forge/trigger.ts';
import { accessTo } from '../git/access.ts';
import { type Checkout, readCheckout } from '../git/checkout.ts';
import { treeOf } from '../git/history.ts';
import { type Objects, openObjects } from '../git/objects.ts';
import { createScratch } from '../git/scratch.ts';
import type { Signing } from '../git/signing.ts';
import { gitTree } from '../git/trees.ts';
import type { Naming } from '../model/naming.ts';
import type { Tree } from '../model/tree.ts';
import { folderTree, workingFolder } from '../system/folder-tree.ts';
import type { Host } from '../system/host.ts';

/** Everything that a command needs to read the remote and to write to it. */
export interface Repository {
  host: Host;
  checkout: Checkout;
  /** The working directory on disk. */
  folder: string;
  /** The working directory as a tree: what is on disk, or HEAD when the checkout is sparse. */
  working: Tree;
  objects: Objects;
  /** The name that people's git commands use for the remote. */
  remote: string;
  /** The checkout's config, or the one that the `config` input names, which then stands for every commit's. */
  config: Config;
  configIsFixed: boolean;
  naming: Naming;
  snapshot: string;
  hosted: Hosted | undefined;
  token: string | undefined;
  trigger: Trigger | undefined;
  signing: Signing | undefined;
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
  const { token, remote } = inputs;
  const folder = workingFolder(inputs.workingDirectory);
  const checkout = await readCheckout(host, folder, host.env.GITHUB_WORKSPACE);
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
      remote: remote.includes('://') ? access.configuredUrl : remote,
      config,
      configIsFixed: Boolean(inputs.config),
      naming: namingOf(config),
      snapshot: snapshotOf(config),
      hosted: hostedAt(access.url, host.env) ?? hostedAt(access.configuredUrl, host.env),
      token,
      trigger: triggerOf(host.env),
      signing: inputs.sign || inputs.signingKey ? { key: inputs.signingKey } : undefined,
    });
  } finally {
    await objects.close();
  }
}

/** The branch or tag that is checked out. A detached HEAD counts as the event's ref while it is the event's commit. */
export function checkedOutRef({ checkout, trigger }: Repository): string | undefined {
  if (checkout.branch) return `refs/heads/${checkout.branch}`;
  return trigger?.sha === checkout.head && /^refs\/(heads|tags)\//.test(trigger.ref) ? trigger.ref : undefined;
}
