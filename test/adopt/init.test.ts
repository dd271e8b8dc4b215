import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import picomatch from 'picomatch';
import { parse } from 'yaml';
import { createRemote, expect, FIGURE_2, plainProject, startGitHub, test } from '../support/fixture.ts';
import { createContract } from '../support/github/contract.ts';

const INIT = 'init --uses acme/releng@v1 --json';
const workflow = (clone, name) => parse(clone.read(`.github/workflows/releng-${name}.yml`));
const ruleset = (clone, name) => JSON.parse(clone.read(`.github/rulesets/${name}.json`));
const stepsOf = (clone, name) => Object.values(workflow(clone, name).jobs)[0].steps;
const covers = (clone, name, ref) => picomatch.isMatch(ref, ruleset(clone, name).conditions.ref_name.include);

test('a new project gets a config, workflows and rulesets, and nothing is pushed', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: { main: '1.0.0-SNAPSHOT' } });
  const clone = remote.clone();
  const before = remote.refs();

  const { outputs, stderr } = await clone.cli(`${INIT} --app-id 4242`).exits(0);

  expect(clone.git('ls-files', '--others').split('\n')).toEqual(outputs.files.toSorted());
  expect(clone.git('status', '--porcelain')).toBe('?? .github/');
  expect(remote.refs()).toEqual(before);
  expect(parse(clone.read('.github/releng.yml'))).toEqual({
    branches: { trunk: 'main', major: 'releng/{major}', minor: 'releng/{major}.{minor}' },
    tag: 'v{version}',
  });
  expect(stderr).toContain('"Create a version" on main, with cut ticked');
  expect(stderr).not.toMatch(/YOUR_ORG|`latest`/);

  const actions = (name) => stepsOf(clone, name).flatMap(({ uses }) => uses?.replace(/@[0-9a-f]{40}$/, '') ?? []);
  expect(actions('create-version')).toEqual([
    'actions/checkout',
    'actions/setup-node',
    'acme/releng/actions/create-version@v1',
  ]);
  expect(actions('merge-up')).toEqual(['actions/checkout', 'acme/releng/actions/merge-up@v1']);
  expect(workflow(clone, 'resume').on.push.branches).toEqual(['main', 'releng/[0-9]+', 'releng/[0-9]+.[0-9]+']);
  expect(ruleset(clone, 'strict-lines').rules.map(({ type }) => type)).toEqual(['pull_request']);
  expect(workflow(clone, 'backport').jobs.backport.permissions).toEqual({
    contents: 'write',
    'pull-requests': 'write',
  });
  expect(workflow(clone, 'promote').jobs.promote.environment).toBe('release');
  expect(workflow(clone, 'create-version').concurrency).toBeUndefined();
  expect(workflow(clone, 'publish').concurrency).toEqual({ group: expect.stringContaining('inputs.tag') });

  const contract = createContract(['repos/create-repo-ruleset']);
  const { body } = contract.route('POST', '/repos/acme/widget/rulesets', new URLSearchParams()).operation;
  for (const name of ['basic-lines', 'basic-tags', 'strict-lines', 'strict-tags']) {
    expect(contract.breach(body, ruleset(clone, name))).toBeUndefined();
    const bypass = ruleset(clone, name).bypass_actors.map(({ actor_id }) => actor_id);
    expect(bypass).toEqual(name === 'strict-tags' ? [4242] : []);
  }
  expect(contract.breach(body, { ...ruleset(clone, 'basic-tags'), rules: [{ type: 'frozen' }] })).toBeDefined();

  const tags = ['v1.2.3', 'v10.0.0-rc.1', 'v1', 'v1.2', 'vendor.a.b'];
  expect(tags.filter((tag) => covers(clone, 'basic-tags', `refs/tags/${tag}`))).toEqual(['v1.2.3', 'v10.0.0-rc.1']);
  const branches = ['main', 'releng/1', 'releng/1.10', 'merge-up/releng-1.0-into-releng-1', 'feature/1'];
  expect(branches.filter((name) => covers(clone, 'strict-lines', `refs/heads/${name}`))).toEqual(branches.slice(0, 3));
});

test('nothing is overwritten, an existing config gives the names, and a second run writes nothing', async ({
  sandbox,
}) => {
  const config = "branches: { minor: 'c++/{major}.{minor}', major: false }\ntag: 'widget@{version}'\n";
  const files = { '.github/workflows/releng-check.yml': '# mine\n' };
  const clone = createRemote(sandbox, { config, files }).clone();

  const { outputs } = await clone.cli(INIT).exits(0);

  expect(outputs.kept).toEqual(['.github/workflows/releng-check.yml']);
  expect(clone.git('diff')).toBe('');
  expect(workflow(clone, 'resume').on.push.branches).toEqual(['master', 'c\\+\\+/[0-9]+.[0-9]+']);
  expect(workflow(clone, 'publish').on.push.tags).toEqual([
    'widget@[0-9]+.[0-9]+.[0-9]+',
    'widget@[0-9]+.[0-9]+.[0-9]+-*',
  ]);
  expect(ruleset(clone, 'basic-lines').conditions.ref_name.include).toContain('refs/heads/c++/[0-9]*.[0-9]*');
  expect((await clone.cli(INIT).exits(0)).outputs.files).toEqual([]);
});

test('names and the trunk come from the remote, even in a shallow checkout of a line', async ({ sandbox }) => {
  const lines = { '1.2': '1.2.0-SNAPSHOT', stable: '1.3.0-SNAPSHOT' };
  const remote = createRemote(sandbox, { lines, project: plainProject });
  remote.tag('1.1.0', '1.2');
  const github = await startGitHub(remote);
  const checkout = remote.checkout('1.2');

  await checkout.cli(INIT, { token: github.tokens.reader }).exits(0);

  expect(parse(checkout.read('.github/releng.yml'))).toEqual({
    branches: { trunk: 'stable', major: false, minor: '{major}.{minor}' },
    tag: '{version}',
  });
  expect(workflow(checkout, 'snapshot').on.push.branches).toEqual(['stable', '[0-9]+.[0-9]+']);
  const branches = ['1.2', '2024.10', '12-fix-1.2', 'merge-up/1.2-into-stable'];
  expect(branches.filter((name) => covers(checkout, 'basic-lines', `refs/heads/${name}`))).toEqual(['1.2', '2024.10']);
});

test('when the remote cannot be reached, or there is none, the clone answers', async ({ sandbox }) => {
  const lines = { 'release/1.2': '1.2.1-SNAPSHOT', main: '1.3.0-SNAPSHOT' };
  const clone = createRemote(sandbox, { lines, project: plainProject }).clone();
  clone.git('remote', 'set-url', 'origin', join(sandbox.dir, 'gone.git'));

  const offline = await clone.cli('init --dry-run').exits(0);
  expect(offline.stderr).toContain("warning: The remote cannot be read, so only this clone's branches and tags count.");
  expect(offline.stdout).toContain('Lines: release/{major}.{minor}, in two tiers (1 found)');
  expect(existsSync(join(clone.dir, '.github'))).toBe(false);

  clone.git('remote', 'remove', 'origin');
  const alone = await clone.cli('init').exits(0);
  expect(alone.stdout).toContain('git remote add origin URL');
  expect(alone.stdout).toContain('replace YOUR_ORG/releng and YOUR_REF');
  expect(stepsOf(clone, 'check').at(-1).uses).toBe('YOUR_ORG/releng/actions/check@YOUR_REF');
});

test('a shallow clone without a remote is judged by its names, and asked for no history', async ({ sandbox }) => {
  const checkout = createRemote(sandbox, { lines: FIGURE_2, project: plainProject }).checkout();
  checkout.git('remote', 'remove', 'origin');

  const { stdout, stderr } = await checkout.cli('init --dry-run --verbose').exits(0);

  expect(stdout).toContain("Trunk: master, judging by this clone's branches");
  expect(stderr).not.toContain('git fetch');
});

test('a project in a folder gets workflows at the root that work there', async ({ sandbox }) => {
  const project = (version) => ({ 'my app/VERSION': `${version}\n`, 'my app/go.mod': 'module example.test/app\n' });
  const clone = createRemote(sandbox, { project }).clone();

  const { outputs } = await clone.cli([...INIT.split(' '), '--working-directory', 'my app']).exits(0);

  expect(
    stepsOf(clone, 'publish')
      .slice(1)
      .map((step) => step.with),
  ).toEqual([
    { 'go-version-file': 'my app/go.mod', cache: false },
    { tag: '${{ inputs.tag }}', 'working-directory': 'my app' },
  ]);
  await clone.sh(`cd 'my app'; ${outputs.commands[0]}`).exits(0);
  expect(clone.git('diff', '--cached', '--name-only').split('\n')).toEqual(outputs.files.toSorted());
});

test('a project without a version will get one, and a later run shows what it would now write', async ({ sandbox }) => {
  const release = 'on:\n  release:\n    types: [published]\n';
  const files = {
    '.github/workflows/announce.yml': release,
    '.github/workflows/ci.yml': 'on: [push] # not only tags\n',
    // A carriage return alone is a line's end in YAML.
    '.github/workflows/upload.yml': "on:\r  push:\r    tags: ['*']\r",
  };
  const remote = createRemote(sandbox, { project: () => ({ 'main.c': '' }), files });
  const clone = remote.clone();

  const first = await clone.cli(`${INIT} --app-id 4242`).exits(0);
  expect(first.stderr).toMatch(/master starts at 1.0.0-SNAPSHOT, and gets \d+ files and VERSION/);
  expect(first.stderr).toContain('so announce.yml (on: release) would stop running');
  expect(first.stderr).toContain('warning: upload.yml would not start for a tag');
  expect(first.stderr).toContain('RELEASE_MANAGERS');
  expect((await clone.cli('init --json').exits(0)).outputs).toMatchObject({ files: [], differences: [] });

  clone.write({ 'package.json': '{ "name": "widget", "version": "0.2.0" }\n' });
  remote.tag('widget-0.1.0', 'master');
  const written = clone.read('.github/releng.yml');
  const { outputs, stderr } = await clone.cli('init --json').exits(0);

  const linesOf = (name) => outputs.differences.find(({ path }) => path.endsWith(name)).lines.join('\n');
  expect(linesOf('releng.yml')).toMatch(/^\+tag: widget-\{version\}\n-# No usual build.*\n\+# Without `build`.* npm /m);
  expect(linesOf('releng-publish.yml')).toMatch(/^\+ +- uses: actions\/setup-node/);
  expect(stderr).toContain('.github/releng.yml stays as it is. Now init would write:');
  expect(clone.read('.github/releng.yml')).toBe(written);
});

test('bad input is refused before a file is written', async ({ sandbox }) => {
  const clone = createRemote(sandbox).clone();

  const { stderr } = await clone.cli('init --uses acme/releng --app-id Iv23li').exits(2);
  expect(stderr).toContain('`uses` is "acme/releng", but must be owner/repo@ref.');
  expect(stderr).toContain('`app-id` is "Iv23li", but must be a number.');
  expect(existsSync(join(clone.dir, '.github'))).toBe(false);

  const elsewhere = sandbox.folder();
  mkdirSync(join(clone.dir, '.github'));
  symlinkSync(elsewhere, join(clone.dir, '.github/rulesets'), 'junction');
  expect((await clone.cli(INIT).exits(1)).stderr).toContain('.github/rulesets is not a plain folder');
  expect(existsSync(join(clone.dir, '.github/releng.yml'))).toBe(false);
});

test('init names a release branch that it cannot take for a line', async ({ sandbox }) => {
  const remote = createRemote(sandbox);
  remote.branch('stable', 'master');
  const { log } = await remote.clone().cli('init --dry-run').exits(0);
  expect(log).toContain('stable looks like a release branch, but a line has its number in its name');
});

test('a checkout from before the adoption is told that the trunk has a config', async ({ sandbox }) => {
  const remote = createRemote(sandbox);
  const stale = remote.clone();
  remote.commit('master', { '.github/releng.yml': "branches:\n  minor: '{major}.{minor}.x'\n" });
  expect((await stale.cli('status').exits(0)).log).toContain('This checkout has no config, but master has one.');
});
