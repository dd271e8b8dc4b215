import { dirname, join } from 'node:path';
import { createRemote, expect, plainProject, test } from '../support/fixture.ts';
import { APP, LINE, scene } from './scenes.ts';

const gitmodules = (path, url) => `[submodule "${path}"]\n\tpath = ${path}\n\turl = ${url}\n`;

test('the build gets every file and submodule, whatever the workspace lacks or has added', async ({ sandbox }) => {
  const inner = createRemote(sandbox, { project: () => ({ 'inner.txt': 'inner\n' }) });
  const outer = createRemote(sandbox, {
    project: () => ({
      'outer.txt': 'outer\n',
      '.gitmodules': gitmodules('inner', inner.dir),
      inner: { submodule: inner.sha('master') },
    }),
  });
  const { remote, work, publish, store, addVersion } = await scene(sandbox, 'a folder');
  sandbox.git(dirname(remote.dir), 'clone', '--bare', outer.dir, 'outer.git');
  sandbox.git(sandbox.dir, 'config', '--global', 'protocol.file.allow', 'always');
  remote.commit(LINE, {
    'src/deep/main.txt': 'main\n',
    '.gitmodules': gitmodules('lib/out er', '../outer.git'),
    'lib/out er': { submodule: outer.sha('master') },
  });
  const tag = addVersion('1.0.1');
  work.git('sparse-checkout', 'set', '--no-cone', '/README.md');
  work.write({ 'README.md': 'edited\n', 'stray.txt': 'stray\n' });
  const before = work.state();
  const build = `test ! -e stray.txt; test -z "$(git status --porcelain)"
    { git describe; cat README.md src/deep/main.txt lib/*/outer.txt lib/*/inner/inner.txt; } > all-1.0.1.txt`;

  await publish({ tag, build, artifacts: 'all-*' }).exits(0);

  expect(store.files(tag)['all-1.0.1.txt']).toBe('v1.0.1\n# Widget\nmain\nouter\ninner\n');
  expect(work.state()).toEqual(before);
});

test('a private submodule comes with the token, which the build cannot find', async ({ sandbox }) => {
  const { remote, github, publish, store, addVersion } = await scene(sandbox, 'GitHub');
  const overSsh = `git@${new URL(github.url).hostname}:acme/widget.git`;
  remote.commit(LINE, { '.gitmodules': gitmodules('old', overSsh), old: { submodule: remote.sha('master') } });
  const tag = addVersion('1.0.1');
  const build = 'test -z "$(grep -ril -e authorization -e ghs_ .git)"; cp old/VERSION old-1.0.1.txt';

  await publish({ tag, build, artifacts: 'old-*' }, { env: { GIT_SSH_COMMAND: 'false' } }).exits(0);

  expect(store.files(tag)['old-1.0.1.txt']).toBe('2.0.0-SNAPSHOT\n');
});

test("the remote's tag is built, not a local one of that name, in a folder with a space", async ({ sandbox }) => {
  const project = (version) => ({ 'my app/VERSION': plainProject(version).VERSION });
  const { remote, root, store } = await scene(sandbox, 'a folder', { project });
  const clone = remote.clone();
  clone.git('tag', '--force', 'v1.0.0', 'master');
  const refs = remote.refs();
  const flags = ['--tag', 'v1.0.0', '--release-dir', root, '--build', `cp VERSION ${APP}`, '--artifacts', APP];

  await clone.cli(['publish-from-tag', ...flags], { cwd: join(clone.dir, 'my app') }).exits(0);

  expect(store.files()[APP]).toBe('1.0.0\n');
  expect(remote.refs()).toEqual(refs);
});
