import { shipped } from '../support/bundle.ts';
import { createRemote, expect, plainProject, test } from '../support/fixture.ts';

/** Runs init, and then what it prints, as a person would. */
async function adopt(remote, amend = (run) => run.outputs.commands) {
  const clone = remote.clone();
  const run = await clone.cli('init --uses acme/releng@v1 --json').exits(0);
  const script = ['releng() { node "$CLI" "$@"; }', ...amend(run), 'releng status --strict'];
  await clone.sh(script.join('\n'), { CLI: shipped('dist/cli.js') }).exits(0);
  for (const branch of remote.branches())
    expect(remote.files(branch)).toContain('.github/workflows/releng-publish.yml');
  return { clone, ...run };
}

test('the printed commands take a trunk at 2.7.18 onto the strategy', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: { master: '2.7.18' } });
  remote.tag('v2.7.18', 'master');
  remote.commit('master', { 'feature.js': '' });

  const { clone, stderr } = await adopt(remote);

  expect(remote.versions()).toEqual({
    'releng/2.7': '2.7.19-SNAPSHOT',
    'releng/2': '2.8.0-SNAPSHOT',
    master: '3.0.0-SNAPSHOT',
  });
  expect(remote.files('releng/2.7')).not.toContain('feature.js');
  expect(stderr).toContain('master goes from 2.7.18 to 2.8.0-SNAPSHOT');
  expect(stderr).toContain('releng decides `latest` from published GitHub releases');
  expect(clone.git('rev-parse', 'HEAD')).toBe(remote.sha('master'));
  expect((await clone.cli('init --json').exits(0)).outputs).toMatchObject({ files: [], commands: [] });
});

test('release branches keep their names, get their snapshots, and backports get a warning', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: { main: '1.2.0' }, project: plainProject });
  remote.tag('1.2.0', 'main');
  remote.commit('1.2.x', { VERSION: '1.2.1\n', 'fix.txt': '' }, { from: 'main' });
  remote.tag('1.2.1', '1.2.x');
  remote.commit('main', { VERSION: '1.3.0\n', 'fix.txt': '' });
  remote.tag('1.3.0', 'main');

  const { stderr } = await adopt(remote);

  expect(remote.versions()).toEqual({ '1.2.x': '1.2.2-SNAPSHOT', '1.3.x': '1.3.1-SNAPSHOT', main: '1.4.0-SNAPSHOT' });
  expect(stderr).toContain('1.2.x has 1 commit that the line above lacks');
});

test('a project whose tags do not hold their versions starts above them', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: { main: '0.0.0-development' }, project: plainProject });
  remote.tag('v4.1.2', 'main');

  const { stderr } = await adopt(remote);

  expect(remote.versions()).toEqual({ 'releng/4': '4.2.0-development', main: '5.0.0-development' });
  expect(stderr).toContain('No releng/4.1 can start from v4.1.2.');
  expect(stderr).toContain('Make your next version from releng/4,');
});

test('the command in the warning keeps old commits behind, also from a line that is yet to be cut', async ({
  sandbox,
}) => {
  const remote = createRemote(sandbox, { lines: { main: '1.2.0' }, project: plainProject });
  remote.tag('1.2.0', 'main');
  remote.commit('1.2.x', { 'stays.txt': '' }, { from: 'main' });
  remote.tag('1.3.0', remote.commit('main', plainProject('1.3.0')));

  await adopt(remote, ({ outputs, stderr }) => {
    const keepBehind = /just before the switch to 1\.2\.x: (.*)/.exec(stderr)?.[1];
    return outputs.commands.flatMap((command) => (command === 'git switch 1.2.x' ? [keepBehind, command] : command));
  });

  expect(remote.branches().filter((branch) => remote.files(branch).includes('stays.txt'))).toEqual(['1.2.x']);
});

test('a trunk that works towards a patch is told where its fixes go', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: { main: '2.7.18' }, project: plainProject });
  remote.tag('v2.7.18', 'main');
  remote.commit('main', { ...plainProject('2.7.19-SNAPSHOT'), 'fix.txt': '' });

  const { stderr } = await adopt(remote);

  expect(stderr).toContain('releng/2.7 starts from v2.7.18, and the commits since then go into 2.8.0-SNAPSHOT');
  expect(remote.files('releng/2')).toContain('fix.txt');
});
