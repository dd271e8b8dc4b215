import { createRemote, expect, FIGURE_2, plainProject, test } from '../support/fixture.ts';
import { MAJOR, MINOR, mergeUp, replace, TRUNK, threeLines } from './scenes.ts';

const member = (name: string, version: string, more = {}) =>
  `${JSON.stringify({ name, version, description: `The package ${name}`, license: 'MIT', main: 'index.js', ...more }, null, 2)}\n`;

const workspaces = (version: string) => ({
  'package.json': member('root', version, { private: true, workspaces: ['packages/*'] }),
  'packages/a/package.json': member('a', version),
  'packages/a/index.js': 'one\ntwo\nthree\nfour\n',
  'packages/b/package.json': member('b', version, { dependencies: { a: `^${version}` } }),
});

test("a module that was added below gets each target's version", async ({ sandbox }) => {
  const remote = threeLines(sandbox, { project: workspaces });
  remote.commit(MINOR, {
    'packages/c/package.json': member('c', '1.0.1-SNAPSHOT', { dependencies: { b: '~1.0.1-SNAPSHOT' } }),
  });
  await mergeUp(remote).exits(0);
  expect(remote.read(TRUNK, 'packages/c/package.json')).toBe(
    member('c', '2.0.0-SNAPSHOT', { dependencies: { b: '~2.0.0-SNAPSHOT' } }),
  );
});

test.for([MINOR, MAJOR])('a fix follows a module that was renamed on %s', async (renamer, { sandbox }) => {
  const remote = threeLines(sandbox, { project: workspaces });
  const moved = ['package.json', 'index.js'].flatMap((file) => [
    [`packages/a/${file}`, null],
    [`packages/z/${file}`, remote.read(renamer, `packages/a/${file}`)],
  ]);
  remote.commit(renamer, Object.fromEntries(moved));
  const fix = {
    'packages/a/package.json': replace('The package', 'The fixed package'),
    'packages/a/index.js': replace('two', '2'),
  };
  remote.commit(renamer === MINOR ? MAJOR : MINOR, fix);
  await mergeUp(remote).exits(0);
  expect(remote.files(TRUNK)).not.toContain('packages/a/package.json');
  expect(JSON.parse(remote.read(TRUNK, 'packages/z/package.json'))).toMatchObject({
    version: '2.0.0-SNAPSHOT',
    description: 'The fixed package a',
  });
  expect(remote.read(TRUNK, 'packages/z/index.js')).toBe('one\n2\nthree\nfour\n');
});

test.for([MINOR, MAJOR])(
  'a module that was removed on %s stays removed, though its version changed',
  async (remover, { sandbox }) => {
    const remote = threeLines(sandbox, { project: workspaces });
    remote.commit(remover, { 'packages/b/package.json': null });
    remote.commit(MINOR, { 'fix.txt': 'fix\n' });
    await remote.checkout(MINOR).action('create-version', { build: 'none' }).exits(0);
    expect(remote.files(TRUNK)).toEqual(['fix.txt', 'package.json', 'packages/a/index.js', 'packages/a/package.json']);
    expect(remote.version(TRUNK)).toBe('2.0.0-SNAPSHOT');
  },
);

test('a line that changed its build system takes fixes and versions from below', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  remote.commit(TRUNK, {
    'package.json': null,
    'package-lock.json': null,
    'gradle.properties': 'version=2.0.0-SNAPSHOT\n',
    'build.gradle': '',
  });
  remote.commit(MINOR, { 'index.js': 'fixed\n' });
  const { outputs } = await remote.checkout(MINOR).action('create-version', { build: 'none' }).exits(0);
  expect(outputs['merge-result']).toBe('done');
  expect(remote.changed(TRUNK)).toEqual(['index.js']);
});

test('a line without a readable version is merged plainly, and the merge says so', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { project: plainProject });
  remote.commit(TRUNK, { VERSION: 'whatever comes next\n' });
  remote.commit(MINOR, { 'fix.txt': 'fix\n' });
  const { summary } = await mergeUp(remote).exits(0);
  expect(remote.changed(TRUNK)).toEqual(['fix.txt']);
  expect(remote.message(TRUNK)).toContain('Merged plainly, because the target has no readable version');
  expect(summary).toContain('Merged plainly');
});

test('a fix that touches no version file goes up without a reading of the lockfile', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  remote.commit(TRUNK, { 'package-lock.json': 'not JSON\n' });
  remote.commit(MINOR, { 'fix.txt': 'fix\n' });
  await mergeUp(remote).exits(0);
  expect(remote.changed(TRUNK)).toEqual(['fix.txt']);
  expect(remote.message(TRUNK)).toContain(`${TRUNK} stays at ${FIGURE_2[TRUNK]}.`);
  expect(remote.message(TRUNK)).not.toContain('Merged plainly');
});

test("a lockfile that was added below, in another folder, gets the target's version", async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  const { name } = JSON.parse(remote.read(MINOR, 'package.json'));
  remote.commit(MINOR, { 'example/package.json': JSON.stringify({ dependencies: { [name]: 'file:..' } }) });
  await mergeUp(remote).exits(0);

  const lockfile = (version) => JSON.stringify({ lockfileVersion: 3, packages: { '..': { name, version } } });
  remote.commit(MINOR, { 'example/package-lock.json': lockfile(FIGURE_2[MINOR]) });
  await mergeUp(remote).exits(0);
  expect(remote.read(TRUNK, 'example/package-lock.json')).toBe(lockfile(FIGURE_2[TRUNK]));
});

test('a fix beside the version, in a file that only the config names, goes up', async ({ sandbox }) => {
  const header = (version) => `#define VERSION "${version}" // releng:version\n#define ANSWER 41\n`;
  const remote = threeLines(sandbox, {
    project: (version) => ({ 'src/about.h': header(version) }),
    config: 'version-files: [src/about.h]\n',
  });
  remote.commit(MINOR, { 'src/about.h': replace('41', '42') });
  await mergeUp(remote).exits(0);
  expect(remote.read(TRUNK, 'src/about.h')).toBe(header(FIGURE_2[TRUNK]).replace('41', '42'));
});

test("a clean merge that would spoil the target's version goes to a person", async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  remote.commit(MINOR, { VERSION: '7.7.7\n' });
  const before = remote.refs();
  const { outputs } = await mergeUp(remote).exits(3);
  expect(outputs.result).toBe('conflict');
  expect(JSON.parse(outputs.conflicts)).toContain('VERSION');
  expect(remote.refs()).toEqual(before);
});

test('several merge bases are each neutralised', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: { [MINOR]: FIGURE_2[MINOR], [TRUNK]: '2.0.0-SNAPSHOT' } });
  const bump = (from: string, to: string) => ({
    'package.json': replace(from, to),
    'package-lock.json': (text: string) => text.replaceAll(from, to),
  });
  const one = remote.commit('one', { ...bump('1.0.1-SNAPSHOT', '1.0.2-SNAPSHOT'), 'one.txt': '1\n' }, { from: MINOR });
  const two = remote.commit('two', { 'two.txt': '2\n', 'package.json': replace('A widget', 'Two') }, { from: MINOR });
  const both = { 'one.txt': '1\n', 'two.txt': '2\n' };
  remote.branch(MINOR, one);
  remote.commit(MINOR, { ...both, 'package.json': replace('A widget', 'Two') }, { merge: two });
  remote.commit(TRUNK, both, { merge: one });
  remote.commit(TRUNK, { 'package.json': replace('A widget', 'Two') }, { merge: two });
  remote.commit(MINOR, { 'package.json': replace('"Two"', '"Fixed"') });
  expect(remote.git('merge-base', '--all', MINOR, TRUNK).split('\n')).toHaveLength(2);

  await mergeUp(remote).exits(0);
  expect(JSON.parse(remote.read(TRUNK, 'package.json'))).toMatchObject({
    version: '2.0.0-SNAPSHOT',
    description: 'Fixed',
  });
  expect(remote.changed(TRUNK)).toEqual(['package.json']);
});

const odd = (n: number) => ({
  'logo.png': Buffer.from([0x89, 0, n]),
  link: { symlink: `target-${n}` },
  vendor: { submodule: String(n).repeat(40) },
  'dokumenty/żółć 日本.txt': `${n}\n`,
  'run.sh': { executable: `echo ${n}\n` },
});

test('binary files, symlinks, submodule pointers, modes and non-ASCII paths go up as they are', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files: odd(1) });
  remote.commit(MINOR, odd(2));
  await mergeUp(remote).exits(0);
  const entries = (line: string) => remote.git('ls-tree', '-r', line, '--', ...Object.keys(odd(2)));
  expect(entries(TRUNK)).toBe(entries(MINOR));
});

test('when both sides change them, they conflict, whatever union says', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { files: odd(1), config: 'merge:\n  union: [logo.png, link, vendor]\n' });
  remote.commit(MINOR, odd(2));
  remote.commit(MAJOR, odd(3));
  const { outputs } = await mergeUp(remote).exits(3);
  expect(JSON.parse(outputs.conflicts).sort()).toEqual(Object.keys(odd(1)).sort());
});

test('a path that is not UTF-8 survives beside a version file, and under a rule', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { config: "merge:\n  union: ['*.txt']\n" });
  const name = '"caf\\351.txt"';
  for (const line of [MINOR, MAJOR]) {
    const commit = `commit refs/heads/${line}\ncommitter A <a@example.test> 0 +0000\ndata 0\nfrom ${remote.sha(line)}\n`;
    sandbox.gitBytes(remote.dir, ['fast-import', '--quiet'], {
      input: `${commit}M 100644 inline ${name}\ndata ${line.length + 1}\n${line}\n\n`,
    });
  }
  await mergeUp(remote).exits(0);
  const rows = remote
    .git('ls-tree', TRUNK)
    .split('\n')
    .filter((row) => row.includes('caf'));
  expect(rows.map((row) => row.split('\t')[1])).toEqual([name]);
  expect(remote.git('cat-file', 'blob', rows[0].split(/\s/)[2])).toBe(`${MAJOR}\n${MINOR}`);
});

test('lines that share no history are refused', async ({ sandbox }) => {
  const remote = threeLines(sandbox);
  remote.branch('releng/1.5', remote.git('commit-tree', '-m', 'Alone', `${MINOR}^{tree}`));
  const { errors } = await mergeUp(remote).exits(1);
  expect(errors.join()).toContain('share no history');
});
