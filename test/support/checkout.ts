import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Origin } from './place.ts';
import { PERSON } from './sandbox.ts';
import { workspace } from './workspace.ts';

export interface CheckoutOptions {
  /** The event's commit, when it is not the ref's tip. */
  sha?: string;
  /** 0 fetches all branches and tags. */
  depth?: number;
  /** Left behind in `.git/config` (v5) or in a file that it includes (v6, the default). */
  credential?: { token: string; style?: 'v5' | 'v6' };
  /** Turns an annotated tag into a lightweight one, as actions/checkout did before 6.0.2. */
  lightweightTag?: boolean;
  /** The start of the folder's name. */
  folder?: string;
}

const quoted = (text: string) => JSON.stringify(text);

function credentialConfig({ sandbox, host }: Origin, token: string) {
  const basic = Buffer.from(`x-access-token:${token}`).toString('base64');
  return `[http "${host?.url ?? sandbox.nowhere}/"]\n\textraheader = AUTHORIZATION: basic ${basic}\n`;
}

/** What actions/checkout leaves, for a branch, a tag or a full ref such as `refs/pull/1/merge`. */
export function checkout(origin: Origin, name: string, options: CheckoutOptions) {
  const { sandbox } = origin;
  const { depth = 1, credential } = options;
  const [tip = '', ref = ''] = sandbox
    .git(origin.dir, 'rev-parse', `${name}^{commit}`, '--symbolic-full-name', name)
    .split('\n');
  const sha = options.sha ?? tip;
  const dir = sandbox.folder(options.folder ?? 'checkout');
  const temp = sandbox.folder('runner-temp');
  const git = (...args: string[]) => sandbox.git(dir, ...args);

  const branch = /^refs\/heads\/(.+)/.exec(ref)?.[1];
  const local = ref.replace(/^refs\/heads/, 'refs/remotes/origin').replace(/^refs\/pull/, 'refs/remotes/pull');
  const source = ref.startsWith('refs/tags/') && !options.lightweightTag ? ref : sha;
  const fetch = (...args: string[]) =>
    git('fetch', '--no-tags', '--no-auto-gc', pathToFileURL(origin.dir).href, ...args);

  git('init');
  if (depth === 0) fetch('+refs/heads/*:refs/remotes/origin/*', '+refs/tags/*:refs/tags/*');
  fetch(...(depth ? [`--depth=${depth}`] : []), `+${source}:${local}`);

  let config = `[remote "origin"]\n\turl = ${quoted(origin.url)}\n\tfetch = +refs/heads/*:refs/remotes/origin/*\n`;
  config += '[gc]\n\tauto = 0\n';
  if (credential?.style === 'v5') config += credentialConfig(origin, credential.token);
  else if (credential) {
    const file = join(temp, 'git-credentials.config');
    writeFileSync(file, credentialConfig(origin, credential.token));
    for (const gitDir of ['.git', '.git/worktrees/*']) {
      config += `[includeIf "gitdir:${dir.replaceAll('\\', '/')}/${gitDir}"]\n\tpath = ${quoted(file)}\n`;
    }
  }
  appendFileSync(join(dir, '.git/config'), config);
  git('checkout', '--force', ...(branch ? ['-B', branch] : []), local);
  return workspace({ origin, dir, temp, ref, sha });
}

/** A maintainer's full clone, with an identity and, on the test GitHub, a credential. */
export function clone(origin: Origin, branch: string) {
  const { sandbox, host } = origin;
  const dir = sandbox.folder('clone');
  const git = (...args: string[]) => sandbox.git(dir, ...args);
  git('clone', '--branch', branch, pathToFileURL(origin.dir).href, '.');
  git('remote', 'set-url', 'origin', origin.url);
  const identity = `[user]\n\tname = ${PERSON.name}\n\temail = ${PERSON.email}\n`;
  appendFileSync(join(dir, '.git/config'), identity + (host ? credentialConfig(origin, host.tokens.maintainer) : ''));
  const sha = git('rev-parse', 'HEAD');
  return workspace({ origin, dir, temp: sandbox.folder('runner-temp'), ref: `refs/heads/${branch}`, sha });
}
