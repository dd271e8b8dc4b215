import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRemote, expect, FIGURE_2, plainProject, startGitHub, test } from '../support/fixture.ts';
import { LINE } from './waiting-fix.ts';

const TARBALL = 'widget-1.0.0.tgz';
const QUICK = { build: 'cp VERSION "widget-$RELENG_VERSION.txt"', artifacts: 'widget-*.txt' };

async function expectPackage(sandbox, tarball, sums) {
  const digest = createHash('sha256').update(readFileSync(tarball)).digest('hex');
  expect(readFileSync(sums, 'utf8')).toBe(`${digest}  ${TARBALL}\n`);
  const { stdout } = await sandbox.run('tar', ['-xzOf', tarball, 'package/package.json']).exits(0);
  expect(JSON.parse(stdout)).toMatchObject({ name: 'widget', version: '1.0.0' });
}

test('a real npm package becomes a candidate in a folder', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2 });
  const store = sandbox.folder('store');
  const publish = () => remote.clone().cli(['publish-from-tag', '--tag', 'v1.0.0', '--release-dir', store, '--json']);

  const { outputs } = await publish().exits(0);

  expect(outputs).toMatchObject({ version: '1.0.0', tag: 'v1.0.0', channel: 'latest', latest: true, result: 'done' });
  const candidate = join(store, 'candidates/v1.0.0');
  await expectPackage(sandbox, join(candidate, TARBALL), join(candidate, 'SHA256SUMS'));
  expect((await publish().exits(0)).outputs.result).toBe('unchanged');
});

test('a real npm package becomes a draft release on GitHub', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2 });
  const github = await startGitHub(remote);
  const refs = remote.refs();
  const publish = () => remote.checkout('v1.0.0', { lightweightTag: true }).action('publish-from-tag');

  const { outputs, summary } = await publish().exits(0);

  expect(outputs).toMatchObject({ tag: 'v1.0.0', result: 'done', url: expect.stringContaining(github.url) });
  expect(summary).toContain(TARBALL);
  expect(github.releases).toMatchObject([{ tag_name: 'v1.0.0', draft: true }]);
  const files = Object.fromEntries(github.releases[0].assets.map(({ name, file }) => [name, file]));
  expect(Object.keys(files).sort()).toEqual(['SHA256SUMS', TARBALL]);
  await expectPackage(sandbox, files[TARBALL], files.SHA256SUMS);

  const stored = structuredClone(github.releases);
  expect((await publish().exits(0)).outputs.result).toBe('unchanged');
  expect(github.releases).toEqual(stored);
  expect(remote.refs()).toEqual(refs);
});

test.for([
  { name: 'a tag that the remote lacks', tag: 'v1.0.9', says: 'v1.0.9' },
  { name: 'a tag that is no version', tag: 'nightly', arrange: (r) => r.tag('nightly', 'v1.0.0'), says: 'nightly' },
  { name: 'a tag on a snapshot', tag: 'v1.0.1', arrange: (r) => r.tag('v1.0.1', LINE), says: '1.0.1-SNAPSHOT' },
  {
    name: 'a tag on a feature commit',
    tag: 'v1.0.1',
    arrange: (r) => r.tag('v1.0.1', r.commit('feature/x', plainProject('1.0.1'), { from: LINE })),
    says: LINE,
  },
  { name: 'a pattern without a match', inputs: { artifacts: 'out/*.zip' }, says: 'out/*.zip' },
  { name: 'an artifact without the version in its name', inputs: { artifacts: 'README.md' }, says: 'README.md' },
  { name: 'a failing build', inputs: { build: 'exit 7' }, says: '7' },
])('stores nothing for $name', async ({ tag = 'v1.0.0', arrange, inputs, says }, { sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2, project: plainProject });
  arrange?.(remote);
  const store = sandbox.folder('store');
  const run = remote.checkout().action('publish-from-tag', { ...QUICK, tag, 'release-dir': store, ...inputs });
  expect((await run.exits(1)).errors.join()).toContain(says);
  expect(readdirSync(store, { recursive: true }).filter((path) => path !== 'candidates')).toEqual([]);
});

test('the version of a retired line can still be stored', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2, project: plainProject });
  remote.deleteBranch(LINE);
  const store = sandbox.folder('store');
  await remote
    .checkout('v1.0.0')
    .action('publish-from-tag', { ...QUICK, 'release-dir': store })
    .exits(0);
  expect(readFileSync(join(store, 'candidates/v1.0.0/widget-1.0.0.txt'), 'utf8')).toBe('1.0.0\n');
});
