import { appendFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, PERSON, runCli, test } from '../support/fixture.ts';
import { CHECK, expectVersion } from './made-version.ts';
import { hosted, LINE, withFix } from './scenes.ts';

const ARGS = ['create-version', '--build', CHECK];
const HOOKS = ['pre-push', 'pre-commit', 'post-checkout', 'reference-transaction', 'post-index-change'];

function failingHooks(folder: string) {
  mkdirSync(folder, { recursive: true });
  for (const name of HOOKS)
    writeFileSync(join(folder, name), '#!/bin/sh\necho "A hook ran" >&2; exit 1\n', { mode: 0o755 });
  return folder;
}

describe.concurrent('create-version works', () => {
  test("with no git identity, as the runner's bot", async ({ sandbox }) => {
    const remote = withFix(sandbox);
    await remote
      .checkout(LINE)
      .action('create-version', { build: CHECK }, { env: { HOME: undefined } })
      .exits(0);
    expectVersion(remote);
    expect(remote.git('tag', '--list', '--format=%(taggername) %(*authorname)', 'v1.0.1')).toBe(
      'github-actions[bot] github-actions[bot]',
    );
  });

  test('whatever the global settings and the hooks say', async ({ sandbox }) => {
    const remote = withFix(sandbox);
    const clone = remote.clone(LINE);
    clone.git('tag', '-m', 'mine', 'private-tag');
    failingHooks(join(clone.dir, '.git/hooks'));
    const attributes = join(sandbox.home, 'attributes');
    writeFileSync(attributes, '* text eol=crlf merge=binary\n');
    const global = join(sandbox.home, 'opinions');
    const settings = `[commit]\ngpgSign = true\n[tag]\ngpgSign = true\nforceSignAnnotated = true\n[gpg]\nprogram = false
[core]\nautocrlf = true\nabbrev = 20\nhooksPath = ${failingHooks(join(sandbox.home, 'hooks'))}\nattributesFile = ${attributes}
[push]\nfollowTags = true\ngpgSign = true\ndefault = matching\n[fetch]\nprune = true\npruneTags = true
[color]\nui = always\n[log]\nshowSignature = true\n[i18n]\ncommitEncoding = UTF-16\n[safe]\nbareRepository = explicit
[remote "origin"]\nmirror = true\ntagOpt = --tags\n[protocol]\nversion = 0\n`;
    writeFileSync(global, settings);
    const build = CHECK.replace('git diff', 'GIT_CONFIG_GLOBAL=/dev/null git diff');

    const run = await clone.cli(['create-version', '--build', build], { env: { GIT_CONFIG_GLOBAL: global } }).exits(0);

    expectVersion(remote);
    expect(run.log).not.toContain('A hook ran');
    expect(remote.git('log', '-1', '--format=%an <%ae> %e', 'v1.0.1')).toBe(`${PERSON.name} <${PERSON.email}>`);
  });

  test("with git's own variables set, as inside a hook", async ({ sandbox }) => {
    const remote = withFix(sandbox);
    const clone = remote.clone(LINE);
    const before = clone.state();
    const env = {
      GIT_DIR: '.git',
      GIT_INDEX_FILE: join(clone.dir, '.git/index'),
      GIT_LITERAL_PATHSPECS: '1',
      GIT_ICASE_PATHSPECS: '1',
    };
    await clone.cli(ARGS, { env }).exits(0);
    expectVersion(remote);
    expect(clone.state()).toEqual(before);
  });

  test('in a sparse and partial clone', async ({ sandbox }) => {
    const files = { 'docs/guide.md': 'A guide\n', '.github/releng.yml': `build: ${CHECK} && test -s docs/guide.md\n` };
    const { remote, github } = await hosted(sandbox, { files }, { private: false });
    const cwd = sandbox.folder('sparse');
    await sandbox.run('git', ['clone', '--filter=blob:none', '--sparse', '--branch', LINE, remote.url, cwd]).exits(0);
    const before = sandbox.git(cwd, 'count-objects', '-v') + sandbox.git(cwd, 'config', '--list');
    const run = await runCli(sandbox, 'create-version', { cwd, token: github.tokens.app, env: github.env }).exits(0);
    expectVersion(remote);
    expect(run.log).not.toContain('No build is known');
    expect(sandbox.git(cwd, 'count-objects', '-v') + sandbox.git(cwd, 'config', '--list')).toBe(before);
  });

  test("in a linked worktree, with the checkout's credential", async ({ sandbox }) => {
    const { remote, github } = await hosted(sandbox);
    const checkout = remote.checkout('master', { depth: 0, credential: { token: github.tokens.app } });
    const cwd = sandbox.folder('worktree');
    checkout.git('worktree', 'add', cwd, LINE);
    await checkout.cli(ARGS, { cwd }).exits(0);
    expectVersion(remote);
  });

  test('with spaces and odd characters in every path', async ({ sandbox }) => {
    const remote = withFix(sandbox);
    const odd = "my café's #1 (copy) $HOME;=";
    const checkout = remote.checkout(LINE, { folder: odd });
    const moved = join(sandbox.folder(odd), 'the widget.git');
    checkout.git('remote', 'set-url', 'origin', moved);
    renameSync(remote.dir, moved);
    await checkout.action('create-version', { build: CHECK }, { env: { RUNNER_TEMP: sandbox.folder(odd) } }).exits(0);
    renameSync(moved, remote.dir);
    expectVersion(remote);
  });

  test('on GitHub Enterprise Server, given its address alone', async ({ sandbox }) => {
    const files = { '.github/workflows/publish.yml': 'on: workflow_dispatch\njobs: {}\n' };
    const { remote, github } = await hosted(sandbox, { files });
    const checkout = remote.checkout(LINE, { depth: 0 });
    // An alias for the server, as people keep in their global settings.
    checkout.git('remote', 'set-url', 'origin', 'work:acme/widget.git');
    appendFileSync(join(sandbox.home, '.gitconfig'), `[url "${github.url}/"]\ninsteadOf = work:\n`);
    const env = { GITHUB_SERVER_URL: `${github.url}/`, GITHUB_API_URL: undefined, GH_TOKEN: github.tokens.actions };
    const run = await checkout.cli([...ARGS, '--publish-workflow', 'publish.yml'], { env }).exits(0);
    expectVersion(remote);
    expect(github.named('actions/create-workflow-dispatch')[0]?.url.pathname).toMatch(
      /^\/api\/v3\/repos\/acme\/widget\//,
    );
    expect(run.log).toContain(`${github.url}/acme/widget/tree/v1.0.1`);
  });
});

describe.concurrent('the refusal names the cause', () => {
  test('of a git that is too old', async ({ sandbox }) => {
    const bin = sandbox.folder('bin');
    writeFileSync(join(bin, 'git'), '#!/bin/sh\ntest "$1" = --version && echo "git version 2.37.7" || exit 129\n', {
      mode: 0o755,
    });
    const env = { PATH: bin + delimiter + sandbox.env.PATH };
    const run = await withFix(sandbox).checkout(LINE).action('merge-up', {}, { env }).exits(1);
    expect(run.errors).toEqual([expect.stringMatching(/2\.37\.7.*2\.38 or later/)]);
  });

  test('of no git, and of the archive that actions/checkout then leaves', async ({ sandbox }) => {
    const checkout = withFix(sandbox).checkout(LINE);
    rmSync(join(checkout.dir, '.git'), { recursive: true });
    const without = await checkout.action('merge-up', {}, { env: { PATH: sandbox.folder() } }).exits(1);
    expect(without.errors).toEqual([expect.stringContaining('Install git')]);
    expect((await checkout.action('merge-up').exits(1)).errors.join()).toContain('actions/checkout');
  });

  test('of a rule that wants signed commits', async ({ sandbox }) => {
    const remote = withFix(sandbox);
    remote.hook(
      'pre-receive',
      'echo "error: GH013: Repository rule violations found"; echo "- Commits must have verified signatures."; exit 1',
    );
    expect((await remote.checkout().action('cut-branch').exits(1)).errors.join()).toContain('signing-key');
  });
});
