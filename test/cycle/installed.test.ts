import { cpSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createRemote, expect, FIGURE_2, ROOT, test } from '../support/fixture.ts';

const SOURCES = {
  async 'a tarball'(sandbox) {
    const folder = sandbox.folder('pack');
    await sandbox.run('npm', ['pack', '--pack-destination', folder], { cwd: ROOT }).exits(0);
    return [join(folder, readdirSync(folder)[0])];
  },

  // A copy, so that the bundle under test is installed even before it is committed.
  'a git URL'(sandbox) {
    const folder = sandbox.folder('source');
    const filter = (path) => !/^(node_modules|\.git)$/.test(path.slice(ROOT.length));
    cpSync(ROOT, folder, { recursive: true, filter });
    sandbox.git(folder, 'init');
    sandbox.git(folder, 'add', '.');
    sandbox.git(folder, 'commit', '-m', 'Everything');
    return ['--install-links', `git+${pathToFileURL(folder)}`];
  },
};

test.for(Object.keys(SOURCES))('the CLI installed from %s creates a version', async (source, { sandbox }) => {
  const prefix = sandbox.folder('prefix');
  await sandbox.run('npm', ['install', '--global', '--prefix', prefix, ...(await SOURCES[source](sandbox))]).exits(0);
  const remote = createRemote(sandbox);
  const PATH = [join(prefix, 'bin'), prefix, sandbox.env.PATH].join(delimiter);

  await sandbox.run('releng', ['create-version', '--cut'], { cwd: remote.clone().dir, env: { PATH } }).exits(0);

  expect(remote.versions()).toEqual(FIGURE_2);
  expect(remote.version('v1.0.0')).toBe('1.0.0');
});
