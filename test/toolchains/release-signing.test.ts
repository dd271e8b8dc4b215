import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createRemote, describe, expect, PERSON, plainProject, test } from '../support/fixture.ts';
import { fromApt } from './tools.ts';

/** Each makes a key, and gives the environment in which git trusts that key alone. */
const KEYS = {
  async SSH(sandbox, passphrase = '') {
    fromApt('ssh-keygen', 'openssh-client');
    const file = join(sandbox.folder('key'), 'key');
    await sandbox.run('ssh-keygen', ['-t', 'ed25519', '-N', passphrase, '-f', file]).exits(0);
    const signers = `${PERSON.email} ${readFileSync(`${file}.pub`, 'utf8')}`;
    writeFileSync(`${file}.signers`, signers);
    const env = {
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: 'gpg.ssh.allowedSignersFile',
      GIT_CONFIG_VALUE_0: `${file}.signers`,
    };
    return {
      secret: readFileSync(file, 'utf8'),
      signers,
      env,
      config: { 'gpg.format': 'ssh', 'user.signingKey': file },
    };
  },

  async GPG(sandbox, passphrase = '') {
    fromApt('gpg', 'gnupg');
    const env = { GNUPGHOME: sandbox.folder('gpg') };
    const flags = ['--batch', '--armor', '--pinentry-mode=loopback', '--passphrase', passphrase];
    const gpg = async (...args) => (await sandbox.run('gpg', [...flags, ...args], { env }).exits(0)).stdout;
    sandbox.onClose(() => sandbox.run('gpgconf', ['--kill', 'all'], { env }));
    await gpg('--quick-generate-key', PERSON.email, 'ed25519', 'sign');
    const [secret, signers] = [await gpg('--export-secret-keys'), await gpg('--export')];
    return { secret, signers, env, config: { 'user.signingKey': PERSON.email } };
  },
};

/** Notes each keyring that gpg is started with. Returns a check that none of releng's is left, nor an agent for one. */
function watchKeyrings(sandbox) {
  const bin = sandbox.folder('bin');
  const used = join(bin, 'used');
  const script = `#!/bin/sh\necho "$GNUPGHOME" >> '${used}'\nexec ${join(fromApt('gpg', 'gnupg'), 'gpg')} "$@"\n`;
  writeFileSync(join(bin, 'gpg'), script, { mode: 0o755 });
  writeFileSync(used, '');
  sandbox.env.PATH = `${bin}:${sandbox.env.PATH}`;
  const commandLine = (pid) => readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => '');
  return async () => {
    const keyrings = readFileSync(used, 'utf8').match(/^\/tmp\/releng-\w{6}$/gm) ?? [];
    const running = (await Promise.all(readdirSync('/proc').map(commandLine))).join();
    return { used: keyrings.length > 0, left: keyrings.filter((path) => existsSync(path) || running.includes(path)) };
  };
}

const greenfield = (sandbox) => createRemote(sandbox, { project: plainProject, config: 'build: none' });

describe.for(Object.keys(KEYS))('with a key for %s', (kind) => {
  test('every commit and tag verifies, and the key is gone afterwards', async ({ sandbox }) => {
    const { secret, env } = await KEYS[kind](sandbox);
    const keyrings = watchKeyrings(sandbox);
    const remote = greenfield(sandbox);
    const unsigned = [remote.sha('master')];
    const secretLine = secret.split('\n')[3];
    async function signed(branch, action, inputs = {}) {
      const work = remote.checkout(branch);
      const key = secret.replaceAll('\n', '\r\n');
      const run = await work.action(action, { 'signing-key': key, ...inputs }, { env: { LINE: secretLine } }).exits(0);
      expect(run.summary + JSON.stringify(run.outputs)).not.toContain(secretLine);
      expect(readdirSync(work.temp).filter((name) => !name.startsWith('step-'))).toEqual([]);
    }

    await signed('master', 'cut-branch');
    const build = 'test -z "$(grep -rlF -- "$LINE" "$RUNNER_TEMP")"; test "$(env | grep -cF -- "$LINE")" = 1';
    await signed('releng/1', 'create-version', { cut: true, build });
    unsigned.push(remote.commit('releng/1.0', { 'fix.txt': 'fix' }));
    await signed('releng/1.0', 'merge-up');

    const made = remote
      .git('rev-list', '--all')
      .split('\n')
      .filter((sha) => !unsigned.includes(sha));
    expect(made).toHaveLength(8);
    await sandbox.run('git', ['verify-commit', ...made], { cwd: remote.dir, env }).exits(0);
    await sandbox.run('git', ['verify-tag', 'v1.0.0'], { cwd: remote.dir, env }).exits(0);
    await expect.poll(keyrings).toEqual({ used: kind === 'GPG', left: [] });
  });

  test("`sign` uses git's own key, and only an allowed signer's tag is published", async ({ sandbox }) => {
    const [own, stranger] = [await KEYS[kind](sandbox), await KEYS[kind](sandbox)];
    const otherKind = await KEYS[kind === 'SSH' ? 'GPG' : 'SSH'](sandbox);
    const keyrings = watchKeyrings(sandbox);
    const remote = greenfield(sandbox);
    const clone = remote.clone();
    for (const [key, value] of Object.entries(own.config)) clone.git('config', key, value);
    await clone.cli('create-version --cut --sign', { env: own.env }).exits(0);
    const store = sandbox.folder('store');
    // In an environment that trusts the key, so that only the input can be what refuses it.
    const publish = (signers, tag = 'v1.0.0') =>
      clone.action('publish-from-tag', { tag, 'release-dir': store, 'allowed-signers': signers }, { env: own.env });

    for (const { signers } of [stranger, otherKind])
      expect((await publish(signers).exits(1)).errors.join()).toContain('no valid signature');
    remote.tag('v1.0.1', remote.commit('releng/1.0', plainProject('1.0.1')));
    expect((await publish(own.signers, 'v1.0.1').exits(1)).errors.join()).toContain('no valid signature');
    remote.git('tag', '--force', 'v1.0.1', 'releng/1.0');
    expect((await publish(own.signers, 'v1.0.1').exits(1)).errors.join()).toContain('lightweight');
    const renamed =
      'git fetch; git tag --sign -m Trial trial origin/releng/1.0; git push origin +trial:refs/tags/v1.0.1';
    await clone.sh(renamed, own.env).exits(0);
    expect((await publish(own.signers, 'v1.0.1').exits(1)).errors.join()).toContain('signature of another tag');
    expect(readdirSync(store)).toEqual([]);

    await publish(stranger.signers + otherKind.signers + own.signers).exits(0);
    clone.write({ signers: `\uFEFF${own.signers.replace(`${PERSON.email} `, '').replaceAll('\n', '\r\n')}` });
    await publish('signers').exits(0);
    expect(readdirSync(join(store, 'candidates'))).toEqual(['v1.0.0']);
    await expect.poll(keyrings).toEqual({ used: true, left: [] });
  });

  test('a key with a passphrase, or a public one, is refused and nothing is pushed', async ({ sandbox }) => {
    const { secret, signers } = await KEYS[kind](sandbox, 'made-up passphrase');
    const keyrings = watchKeyrings(sandbox);
    const remote = greenfield(sandbox);
    const refs = remote.refs();
    const create = (key) => remote.checkout().action('create-version', { cut: true, 'signing-key': key }).exits(1);

    expect((await create(secret)).errors.join()).toContain('without a passphrase');
    expect((await create(signers)).errors.join()).toMatch(/no secret key|neither an SSH nor a GPG private key/);

    expect(remote.refs()).toEqual(refs);
    await expect.poll(keyrings).toEqual({ used: kind === 'GPG', left: [] });
  });
});
