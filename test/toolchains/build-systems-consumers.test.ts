// A version is judged by those who depend on it: npm installs from a registry on loopback, and Go from the repository.
import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createRemote, expect, test } from '../support/fixture.ts';
import { cycle, lockedRemote } from './build-systems-cycle.ts';
import { jsWorkspace, SNAPSHOT } from './build-systems-projects.ts';
import { startRegistry } from './release-registry.ts';
import { bun, cargo, go, pnpm, useTools } from './tools.ts';

const json = (fields) => JSON.stringify({ version: SNAPSHOT, ...fields });
const WORKSPACE = {
  '.github/releng.yml': 'npm-publish: true\n',
  '.gitignore': 'node_modules\ndist\n',
  'package.json': json({ name: 'root', private: true, workspaces: ['packages/*'] }),
};

/** Releases 1.0.0 to a new registry, installs `app` from there into an empty project, and returns what it exports. */
async function releaseAndInstall(sandbox, files, lock) {
  const registry = await startRegistry(sandbox);
  const remote = await lockedRemote(sandbox, files, lock);
  await remote.checkout('master').cli('create-version --cut').exits(0);
  const store = sandbox.folder('store');
  const publish = ['publish-from-tag', '--tag', 'v1.0.0', '--release-dir', store, '--promote'];
  await remote.checkout('v1.0.0').cli(publish).exits(0);

  const cwd = sandbox.folder('consumer');
  writeFileSync(join(cwd, 'package.json'), '{}');
  await sandbox.run('npm', ['install', '--no-audit', 'app@1.0.0'], { cwd }).exits(0);
  const { stdout } = await sandbox.run('node', ['--print', 'require("app")'], { cwd }).exits(0);
  const stored = readdirSync(join(store, 'releases', 'v1.0.0')).filter((name) => name.endsWith('.tgz'));
  return { exported: stdout.trim(), published: registry.accepted, stored: stored.sort() };
}

/** A package whose build writes the value of `expression` to dist/index.js. */
const built = (folder, fields, expression) => ({
  [`packages/${folder}/package.json`]: json({
    main: 'dist/index.js',
    files: ['dist'],
    scripts: { build: 'node build.js' },
    ...fields,
  }),
  [`packages/${folder}/build.js`]: `const fs = require('node:fs');
fs.mkdirSync('dist');
fs.writeFileSync('dist/index.js', 'module.exports = ' + JSON.stringify(${expression}));
`,
});

test('npm builds workspaces in order, and publishes two whose tarballs have one name', async ({ sandbox }) => {
  const dependencies = { '@acme/core': SNAPSHOT, 'acme-core': SNAPSHOT };
  const files = {
    ...WORKSPACE,
    ...built('app', { name: 'app', dependencies }, "require('@acme/core') + ' and ' + require('acme-core')"),
    ...built(
      'plain',
      { name: 'acme-core', dependencies: { '@acme/core': SNAPSHOT } },
      "'not ' + require('@acme/core')",
    ),
    ...built('scoped', { name: '@acme/core' }, "'scoped'"),
  };
  expect(await releaseAndInstall(sandbox, files, 'npm install --offline')).toEqual({
    exported: 'scoped and not scoped',
    published: ['@acme/core', 'acme-core', 'app'],
    stored: ['acme--core-1.0.0.tgz', 'acme-core-1.0.0.tgz', 'app-1.0.0.tgz'],
  });
});

test('pnpm publishes a package from its publishConfig.directory', async ({ sandbox }) => {
  sandbox.env.PATH = [pnpm(), sandbox.env.PATH].join(delimiter);
  const files = {
    ...WORKSPACE,
    'pnpm-workspace.yaml': "packages: ['packages/*']\n",
    'packages/app/package.json': json({ name: 'app', dependencies: { core: 'workspace:^' } }),
    'packages/app/index.js': "module.exports = require('core');\n",
    'packages/core/package.json': json({
      name: 'core',
      publishConfig: { directory: 'dist', linkDirectory: false },
      scripts: { build: 'mkdir dist && cp package.json dist && echo "module.exports = 42" > dist/index.js' },
    }),
  };
  const released = await releaseAndInstall(sandbox, files, 'pnpm install --no-frozen-lockfile');
  expect(released).toMatchObject({ exported: '42', published: ['core', 'app'] });
});

test('Bun builds workspaces in order, and packs the ranges of this version', async ({ sandbox }) => {
  sandbox.env.PATH = [bun(), sandbox.env.PATH].join(delimiter);
  const files = {
    ...WORKSPACE,
    ...built('app', { name: 'app', dependencies: { core: 'workspace:*' } }, "require('core') * 2"),
    ...built('core', { name: 'core' }, '21'),
  };
  const released = await releaseAndInstall(sandbox, files, 'bun install');
  expect(released).toMatchObject({ exported: '42', published: ['core', 'app'] });
});

test('Bun accepts the tag and every line', async ({ sandbox }) => {
  sandbox.env.PATH = [bun(), sandbox.env.PATH].join(delimiter);
  const { stored } = await cycle(sandbox, jsWorkspace('workspace:^'), {
    lock: 'bun install',
    accept: 'bun install --frozen-lockfile && bun install',
  });
  expect(stored).toEqual(['acme-app-1.0.0.tgz', 'acme-lib-1.0.0.tgz']);
});

test.for([
  { spec: 'file:../core', core: {}, reason: 'It needs core at file:../core, which no one can install.' },
  { spec: SNAPSHOT, core: { private: true }, reason: 'It needs core at 1.0.0, but core is private' },
])('a tarball that npm could not install stops the version: $reason', async ({ spec, core, reason }, { sandbox }) => {
  const files = {
    ...WORKSPACE,
    'packages/app/package.json': json({ name: 'app', dependencies: { core: spec } }),
    'packages/core/package.json': json({ name: 'core', ...core }),
  };
  const remote = createRemote(sandbox, { project: () => files });
  const refs = remote.refs();
  expect((await remote.checkout('master').cli('create-version --cut').exits(1)).log).toContain(reason);
  expect(remote.refs()).toEqual(refs);
});

test('a missing usual artifact stops a version that would be published without it', async ({ sandbox }) => {
  const config = 'build: npm pack ./packages/app\n';
  const files = {
    ...WORKSPACE,
    '.github/releng.yml': `${config}deliver: echo delivered\n`,
    'packages/app/package.json': json({ name: 'app' }),
    'packages/core/package.json': json({ name: 'core' }),
  };
  const missing = 'The build left no file that matches core-1.0.0.tgz.';
  const refusal = `${missing} The version would be published without it.`;
  const remote = createRemote(sandbox, { project: () => files });
  expect((await remote.checkout('master').cli('create-version --cut').exits(1)).log).toContain(refusal);
  expect(remote.tags()).toEqual([]);

  // Where nothing is published it is only a warning, until publish-from-tag is given a command that publishes.
  remote.commit('master', { '.github/releng.yml': config });
  expect((await remote.checkout('master').cli('create-version --cut').exits(0)).log).toContain(`warning: ${missing}`);
  const store = sandbox.folder('store');
  const publish = ['publish-from-tag', '--tag', 'v1.0.0', '--release-dir', store, '--publish', 'echo published'];
  expect((await remote.checkout('v1.0.0').cli(publish).exits(1)).log).toContain(refusal);
  expect(readdirSync(store, { recursive: true }).join()).not.toContain('.tgz');
});

test('a crate that cannot be packaged stops a version whose other crates would be published', async ({ sandbox }) => {
  useTools(sandbox, cargo());
  const crate = (name, rest = '') => ({
    [`${name}/Cargo.toml`]: `[package]\nname = "${name}"\nversion = "${SNAPSHOT}"\nedition = "2021"\n${rest}`,
    [`${name}/src/lib.rs`]: '',
  });
  const files = {
    '.github/releng.yml':
      'build: cargo package --offline --no-verify --allow-dirty --package=lib\ndeliver: echo delivered\n',
    'Cargo.toml': '[workspace]\nmembers = ["lib", "app"]\nresolver = "2"\n',
    ...crate('lib'),
    ...crate('app', '[dependencies]\nlib = { path = "../lib" }\n'),
  };
  const remote = createRemote(sandbox, { project: () => files });
  const { log } = await remote.checkout('master').cli('create-version --cut').exits(1);
  expect(log).toContain('app/Cargo.toml: The crate app is not packaged');
  expect(remote.tags()).toEqual([]);
});

test('nothing is stored for a tag that Go would reject, whoever made it', async ({ sandbox }) => {
  const project = (version) => ({ VERSION: `${version}\n`, 'go.mod': 'module example.test/widget\n' });
  const remote = createRemote(sandbox, {
    project,
    lines: { 'releng/2.0': '2.0.0-SNAPSHOT', master: '3.0.0-SNAPSHOT' },
  });
  remote.tag('v2.0.0', remote.commit('releng/2.0', project('2.0.0')));
  remote.commit('releng/2.0', project('2.0.1-SNAPSHOT'));
  const store = sandbox.folder('store');
  const publish = ['publish-from-tag', '--tag', 'v2.0.0', '--release-dir', store];
  for (const command of [[...publish, '--dry-run'], publish]) {
    const { log } = await remote.checkout('v2.0.0').cli(command).exits(1);
    expect(log).toContain('Go accepts v2.0.0 only of example.test/widget/v2');
  }
  expect(readdirSync(store, { recursive: true }).join()).not.toContain('v2.0.0');
});

test('Go accepts each version that is made, and calls invalid the one that is refused', async ({ sandbox }) => {
  useTools(sandbox, go());
  const path = 'example.test/widget.git';
  const goMod = (module) => `module ${module}\n\ngo 1.19\n`;
  const files = { VERSION: `${SNAPSHOT}\n`, 'go.mod': goMod(path), 'widget.go': 'package widget\n' };
  const remote = createRemote(sandbox, { project: () => files });
  // Go clones the module's repository with git, which is told where that is.
  const rewrite = `[url "${pathToFileURL(remote.dir)}"]\ninsteadOf = https://${path}\ninsteadOf = https://example.test/widget\n`;
  appendFileSync(join(sandbox.home, '.gitconfig'), rewrite);
  const download = (module) => {
    const direct = { GOPROXY: 'direct', GOSUMDB: 'off', GIT_ALLOW_PROTOCOL: 'file:https' };
    const env = { ...direct, GOMODCACHE: sandbox.folder('modules'), GOFLAGS: '-modcacherw' };
    return sandbox.run('go', ['mod', 'download', module], { env });
  };

  const first = await remote.checkout('master').cli('create-version --cut').exits(0);
  expect(first.log).toContain(`Go accepts v2.0.0 only of ${path}/v2`);
  await download(`${path}@v1.0.0`).exits(0);

  const refs = remote.refs();
  const refused = await remote.checkout('master').cli('create-version --cut --allow-empty').exits(1);
  expect(refused.log).toContain(`Change the path to ${path}/v2`);
  expect(remote.refs()).toEqual(refs);
  remote.tag('v2.0.0', 'master');
  expect((await download(`${path}@v2.0.0`).exits(1)).log).toContain('invalid version');
  remote.git('tag', '--delete', 'v2.0.0');

  remote.commit('master', { 'go.mod': goMod(`${path}/v2`) });
  await remote.checkout('master').cli('create-version --cut').exits(0);
  await download(`${path}/v2@v2.0.0`).exits(0);
});
