import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { refuse } from '../model/refusal.ts';
import { run } from '../system/run.ts';
import { withTemporaryFolder } from '../system/temporary.ts';
import { type Git, gitEnvironment, gitSaid, type Setting, tryGit, withSettings } from './git.ts';

/** Without a key, git signs with the user's own `user.signingKey`. */
export interface Signing {
  key: string | undefined;
}

const isGpg = (armoured: string) => armoured.includes('-----BEGIN PGP ');

/** The key is on disk only while `work` runs, so a build can never read it. */
export async function withSigningKey<T>(git: Git, { key }: Signing, work: (git: Git) => Promise<T>): Promise<T> {
  if (!key) return work(git);
  const text = `${key.replaceAll('\r\n', '\n').trim()}\n`;
  if (isGpg(text)) {
    return withKeyring(git, text, async (keyring) => {
      const { stdout } = await run('gpg', ['--batch', '--list-secret-keys', '--with-colons'], {
        env: gitEnvironment(keyring),
      });
      const fingerprint = /^fpr:+(\w+):/m.exec(stdout.toString())?.[1];
      if (!fingerprint)
        refuse('`signing-key` holds no secret key.', 'Give it the output of `gpg --armor --export-secret-keys`.');
      return work(
        withSettings(keyring, [
          ['gpg.format', 'openpgp'],
          ['gpg.program', 'gpg'],
          ['user.signingkey', fingerprint],
        ]),
      );
    });
  }
  if (!/^-----BEGIN [A-Z ]*PRIVATE KEY-----/.test(text)) {
    refuse(
      '`signing-key` is neither an SSH nor a GPG private key.',
      'Give it the whole text of the key, from its BEGIN line on.',
    );
  }
  return withFile(text, (file) => {
    const settings: Setting[] = [
      ['gpg.format', 'ssh'],
      ['gpg.ssh.program', 'ssh-keygen'],
      ['user.signingkey', file],
    ];
    return work(withSettings(git, settings));
  });
}

const GPG_BLOCK = /-----BEGIN PGP [\s\S]*?-----END PGP [A-Z ]+-----/g;
/** A line of a `.pub` file, which lacks the name that an allowed-signers list puts first. */
const BARE_SSH_KEY = /^[ \t]*(?=(ssh|ecdsa|sk)-\S+ AAAA)/gm;

/** `signers` holds SSH keys, armoured GPG public keys or both. Returns what git objects to, if anything. */
export async function signatureProblem(git: Git, tagObject: string, signers: string): Promise<string | undefined> {
  // Both kinds are always set, so that a tag of the other kind is not judged by the user's own keys.
  const gpgKeys = signers.match(GPG_BLOCK)?.join('\n') ?? '';
  const sshKeys = `${signers.replace(GPG_BLOCK, '').replace(BARE_SSH_KEY, 'signer ')}\n`;
  return withKeyring(git, gpgKeys, (keyring) =>
    withFile(sshKeys, async (file) => {
      const settings: Setting[] = [
        ['gpg.program', 'gpg'],
        ['gpg.minTrustLevel', 'undefined'],
        ['gpg.ssh.program', 'ssh-keygen'],
        ['gpg.ssh.allowedSignersFile', file],
      ];
      const ran = await tryGit(withSettings(keyring, settings), ['verify-tag', tagObject]);
      return ran.code === 0 ? undefined : gitSaid(ran);
    }),
  );
}

function withFile<T>(text: string, work: (file: string) => Promise<T>): Promise<T> {
  return withTemporaryFolder((folder) => {
    writeFileSync(join(folder, 'key'), text, { mode: 0o600 });
    return work(join(folder, 'key'));
  });
}

function withKeyring<T>(git: Git, keys: string, work: (git: Git) => Promise<T>): Promise<T> {
  // The agent's socket lives in this folder, and a socket's path may have about 100 characters.
  const parent = process.platform === 'win32' ? undefined : '/tmp';
  return withTemporaryFolder(async (folder) => {
    const keyring = withSettings(git, [], { GNUPGHOME: folder });
    if (!keys) return work(keyring);
    // A key with a passphrase then fails at once, where a desktop would open a dialog for every commit.
    writeFileSync(join(folder, 'gpg.conf'), 'pinentry-mode error\n');
    const env = gitEnvironment(keyring);
    try {
      const imported = await run('gpg', ['--batch', '--import'], { env, input: keys });
      if (imported.code !== 0)
        refuse(`gpg cannot read the key:\n${gitSaid(imported)}`, 'Export it again with `gpg --armor`.');
      return await work(keyring);
    } finally {
      await run('gpgconf', ['--kill', 'all'], { env });
    }
  }, parent);
}
