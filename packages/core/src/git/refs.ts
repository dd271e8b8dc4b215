import { readRemote } from './network.ts';
import type { Scratch } from './scratch.ts';

export interface RemoteRefs {
  /** Full ref name to object. */
  objects: Map<string, string>;
  /** Full name of an annotated tag to its commit. */
  peeled: Map<string, string>;
  defaultBranch: string | undefined;
}

/** Asking for the default branch also lists the refs of every pull request, so ask only when it is needed. */
export async function listRefs(scratch: Scratch, { defaultBranch }: { defaultBranch: boolean }): Promise<RemoteRefs> {
  const args = defaultBranch
    ? ['--symref', 'origin', 'HEAD', 'refs/heads/*', 'refs/tags/*']
    : ['--heads', '--tags', 'origin'];
  const listing = await readRemote(scratch.git, ['ls-remote', ...args]);
  const refs: RemoteRefs = { objects: new Map(), peeled: new Map(), defaultBranch: undefined };
  for (const line of listing.split('\n')) {
    const [value = '', name = ''] = line.split('\t');
    if (value.startsWith('ref: ')) {
      if (name === 'HEAD') refs.defaultBranch = value.slice('ref: refs/heads/'.length);
    } else if (name.endsWith('^{}')) refs.peeled.set(name.slice(0, -3), value);
    else if (name.startsWith('refs/')) refs.objects.set(name, value);
  }
  return refs;
}

export const branchRef = (branch: string) => `refs/heads/${branch}`;
export const tagRef = (tag: string) => `refs/tags/${tag}`;
export const shortRef = (ref: string) => ref.replace(/^refs\/(heads|tags)\//, '');
