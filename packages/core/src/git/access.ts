import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { refuse } from '../model/refusal.ts';
import { basicCredential, hideSecret } from '../system/secrets.ts';
import { type Checkout, lastValue } from './checkout.ts';
import type { Setting } from './git.ts';

/** How to reach the remote from a repository other than the checkout. */
export interface Access {
  /** Without credentials. */
  url: string;
  /** As the user wrote it, before `insteadOf`, and without credentials. */
  configuredUrl: string;
  settings: Setting[];
}

/**
 * Only what says how to connect and who the user is. The rest, such as hooks, `push.followTags`, `core.autocrlf`,
 * `commit.gpgSign` and merge drivers, would make the result depend on the machine.
 */
const INHERITED =
  /^((http|credential|url|ssh|protocol|user|author|committer|gpg|lfs)\.|core\.(sshcommand|askpass|gitproxy|longpaths)$)/;

const isHttp = (url: string) => /^https?:\/\//i.test(url) && URL.canParse(url);
const isUrl = (url: string) => /^[^/\\]{2,}:/.test(url);

/** `tokenFor` gives the token that may be sent to a URL, if any. */
export function accessTo(checkout: Checkout, remote: string, tokenFor: (url: string) => string | undefined): Access {
  const named = (key: string) => checkout.settings.find(([name]) => name === `remote.${remote}.${key}`)?.[1];
  const configured = named('url') ?? unnamedRemote(checkout, remote);
  const rewritten = rewrite(checkout.settings, 'insteadof', configured) ?? configured;
  const pushUrl = named('pushurl');
  const pushTo = pushUrl
    ? (rewrite(checkout.settings, 'insteadof', pushUrl) ?? pushUrl)
    : (rewrite(checkout.settings, 'pushinsteadof', configured) ?? rewritten);

  let settings = checkout.settings.filter(([key]) => INHERITED.test(key));
  for (const [key, value] of settings) {
    if (isAuthorization([key, value])) hideSecret(value.split(/\s+/).at(-1) ?? '');
  }
  const [url = '', push = ''] = [rewritten, pushTo].map((given) => {
    if (!isHttp(given)) return isUrl(given) ? given : resolve(checkout.root, given);
    const credential = credentialFor(new URL(given), tokenFor(given));
    if (!credential) return given;
    settings = withCredential(settings, new URL(given), credential);
    return withoutCredentials(given);
  });
  // Both URLs are rewritten already; these keep git from applying a rule to them a second time.
  settings.push([`url.${url}.insteadof`, url], [`url.${push}.insteadof`, push]);
  settings.push(['remote.origin.url', url], ['remote.origin.pushurl', push]);
  for (const key of ['proxy', 'uploadpack', 'receivepack']) {
    const value = lastValue(checkout.settings, `remote.${remote}.${key}`);
    if (value !== undefined) settings.push([`remote.origin.${key}`, value]);
  }
  return { url: withoutCredentials(url), configuredUrl: withoutCredentials(configured), settings };
}

function unnamedRemote(checkout: Checkout, remote: string): string {
  if (
    !remote.startsWith('-') &&
    (isUrl(remote) || (/[/\\.]/.test(remote) && existsSync(resolve(checkout.root, remote))))
  )
    return remote;
  const names = checkout.settings.flatMap(([key]) => /^remote\.(.+)\.url$/.exec(key)?.[1] ?? []);
  return refuse(
    `The checkout has no remote named ${remote}, and releng keeps all its state on the remote.`,
    names.length
      ? `Set \`remote\` to one of: ${names.join(', ')}.`
      : 'Add one with `git remote add origin URL`, and push the trunk.',
  );
}

/** Git's own rule: the longest matching prefix wins. */
function rewrite(settings: Setting[], rule: string, url: string): string | undefined {
  const matching = settings.filter(
    ([key, prefix]) => key.startsWith('url.') && key.endsWith(`.${rule}`) && url.startsWith(prefix),
  );
  const [best] = matching.sort((a, b) => b[1].length - a[1].length);
  return best && best[0].slice('url.'.length, -rule.length - 1) + url.slice(best[1].length);
}

/** A password in the URL moves to a header too, because git hands the URL to its helpers as an argument. */
function credentialFor(url: URL, token: string | undefined): string | undefined {
  // GitHub also takes a token in the user's place.
  const login = /^(gh[a-z]|github_pat)_/.test(url.username)
    ? ['x-access-token', url.username]
    : [url.username, url.password];
  const [user = '', password = ''] = login.map((part) => percentDecode(part));
  const stored = password ? basicCredential(user, password) : undefined;
  for (const secret of stored ? [stored, password] : []) hideSecret(secret);
  return token ? basicCredential('x-access-token', token) : stored;
}

function isAuthorization([key, value]: Setting): boolean {
  return /^http\.(.*\.)?extraheader$/.test(key) && /^authorization:/i.test(value);
}

/** GitHub refuses two Authorization headers, so the one that actions/checkout left has to go. */
function withCredential(settings: Setting[], { origin, hostname }: URL, credential: string): Setting[] {
  const competes = (setting: Setting) =>
    isAuthorization(setting) && (setting[0] === 'http.extraheader' || setting[0].includes(hostname));
  return [
    ...settings.filter((setting) => !competes(setting)),
    [`http.${origin}/.extraheader`, `AUTHORIZATION: basic ${credential}`],
    [`credential.${origin}.helper`, ''],
  ];
}

function withoutCredentials(url: string): string {
  return url.replace(/^(https?:\/\/)[^/]*@/i, '$1');
}
