import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { beforeAll } from 'vitest';
import { CHECK, expectVersion } from '../faults/made-version.ts';
import { hosted, LINE, withFix } from '../faults/scenes.ts';
import { expect, test } from '../support/fixture.ts';
import { fromApt } from './tools.ts';

const SSHD = '/usr/sbin/sshd';

function asRoot(...command: string[]) {
  const [program = '', ...args] = process.getuid?.() === 0 ? command : ['sudo', '-n', ...command];
  execFileSync(program, args, { stdio: 'pipe' });
}

beforeAll(() => {
  fromApt('ssh-keygen', 'openssh-client');
  fromApt('gpg-agent', 'gnupg');
  // These two put nothing on an ordinary PATH, so their own files say whether they are there.
  if (!existsSync(SSHD)) fromApt('sshd', 'openssh-server');
  if (!existsSync('/usr/share/i18n/locales/de_DE')) fromApt('locale-gen', 'locales');
  asRoot('mkdir', '-p', '/run/sshd');
});

async function sshKey(sandbox) {
  const file = join(sandbox.folder('key'), 'id');
  await sandbox.run('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file]).exits(0);
  return file;
}

test('a container job, where another user owns the workspace', async ({ sandbox }) => {
  const { remote, github } = await hosted(sandbox);
  const checkout = remote.checkout(LINE, { credential: { token: github.tokens.reader } });
  asRoot('chown', '-R', '12345', checkout.dir);
  try {
    expect((await checkout.sh('git status')).stderr).toContain('dubious ownership');
    // Only the job's own workspace is trusted.
    expect((await checkout.cli('status').exits(1)).stderr).toContain('safe.directory');
    await checkout.action('create-version', { build: CHECK }).exits(0);
  } finally {
    asRoot('chown', '-R', String(userInfo().uid), checkout.dir);
  }
  expectVersion(remote);
});

test('an SSH remote with a deploy key, as actions/checkout sets it up', async ({ sandbox }) => {
  const remote = withFix(sandbox);
  const [hostKey, deployKey] = [await sshKey(sandbox), await sshKey(sandbox)];
  const dir = sandbox.folder('ssh');
  writeFileSync(join(dir, 'known'), `* ${readFileSync(`${hostKey}.pub`)}`);
  // The system's git may be too old for the repository that the tests' git has made.
  const sameGit = `SetEnv "PATH=${sandbox.env.PATH}"\n`;
  writeFileSync(
    join(dir, 'sshd'),
    `HostKey ${hostKey}\nAuthorizedKeysFile ${deployKey}.pub\nStrictModes no\nUsePAM yes\nAuthenticationMethods publickey\nAcceptEnv GIT_PROTOCOL\n${sameGit}`,
  );
  // sshd serves each connection on a pipe, so that no port is opened.
  writeFileSync(
    join(dir, 'config'),
    `ProxyCommand ${SSHD} -i -f ${dir}/sshd\nUserKnownHostsFile ${dir}/known\nIdentitiesOnly yes\n`,
  );
  const checkout = remote.checkout(LINE);
  checkout.git('remote', 'set-url', 'origin', `${userInfo().username}@127.0.0.1:${remote.dir}`);
  const useKey = (key: string) => checkout.git('config', 'core.sshCommand', `ssh -F ${dir}/config -i ${key}`);

  useKey(hostKey);
  expect((await checkout.action('create-version').exits(1)).errors.join()).toMatch(/Permission denied.*SSH key/s);
  useKey(deployKey);
  await checkout.action('create-version', { build: CHECK }).exits(0);
  expectVersion(remote);
});

test('a locale in which git speaks German', async ({ sandbox }) => {
  const { remote, github } = await hosted(sandbox);
  const locales = sandbox.folder('locales');
  await sandbox.run('localedef', ['-i', 'de_DE', '-f', 'UTF-8', join(locales, 'de_DE.UTF-8')]).exits(0);
  const env = { LOCPATH: locales, LC_ALL: 'de_DE.UTF-8', LANGUAGE: 'de' };
  const checkout = remote.checkout(LINE);
  expect((await checkout.sh('date -d 2030-10-01 +%B', env)).stdout).toBe('Oktober\n');

  const denied = await checkout.action('create-version', { token: 'made-up-token' }, { env }).exits(1);
  expect(denied.errors.join()).toContain('has not expired');
  github.fault({ on: 'git/fetch', refuse: 503 });
  await checkout.action('create-version', { build: `${CHECK} && test "$LC_ALL" = de_DE.UTF-8` }, { env }).exits(0);
  expectVersion(remote);
});

async function gpgKey(sandbox) {
  const home = join(sandbox.dir, 'g');
  mkdirSync(home, { mode: 0o700 });
  const script = `gpg --batch --passphrase '' --quick-gen-key test@example.test ed25519; gpg --armor --export-secret-keys
gpgconf --kill gpg-agent; rm -r "$GNUPGHOME"`;
  return (await sandbox.run('sh', ['-ec', script], { env: { GNUPGHOME: home } }).exits(0)).stdout;
}

test.for(['SSH', 'PGP'])(
  'a signing key for %s signs, and is nowhere during the build or after it',
  async (kind, { sandbox }) => {
    const remote = withFix(sandbox);
    const key = kind === 'SSH' ? readFileSync(await sshKey(sandbox), 'utf8') : await gpgKey(sandbox);
    const material = key.split('\n').filter((line) => line.length > 40 && !line.startsWith('-'));
    const checkout = remote.checkout(LINE);
    const build = 'env; grep -r -A 20 "PRIVATE KEY-" "$RUNNER_TEMP" "$TMPDIR" --include=key || true';

    const env = { RUNNER_DEBUG: '1', GIT_TRACE: '1' };
    const run = await checkout.action('create-version', { 'signing-key': key, build }, { env }).exits(0);

    expectVersion(remote);
    for (const object of ['v1.0.1', 'v1.0.1^0', 'master'])
      expect(remote.git('cat-file', '-p', object)).toContain(`BEGIN ${kind} SIGNATURE`);
    expect(run.masks).toEqual(expect.arrayContaining(material));
    expect(run.log).not.toContain('PRIVATE KEY-----');
    expect(material.filter((line) => (run.log + run.summary).includes(line))).toEqual([]);
    expect(readdirSync(checkout.temp).filter((name) => !name.startsWith('step-'))).toEqual([]);
  },
);
