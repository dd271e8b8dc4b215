import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '../support/fixture.ts';
import { APP, DOCS, gate, LINE, STORES, SUMS, scene, sumsOf, TAG } from './scenes.ts';

describe.for(STORES)('in %s', (kind) => {
  test('the first build stands, and a re-run does only what is missing', async ({ sandbox }) => {
    const config = { publish: 'test -z "$BROKEN"\ncat "$RELENG_ARTIFACTS"/app-* >> "$JOURNAL"' };
    const { publish, store, journal } = await scene(sandbox, kind, { config });

    const failed = await publish({}, { env: { BROKEN: 'yes' } }).exits(1);
    expect(failed.errors.join()).toContain('The publish command failed');
    const first = store.files();
    expect(first).toEqual({ [APP]: expect.stringMatching(/^app \d+\n$/), [DOCS]: 'docs\n', [SUMS]: sumsOf(first) });

    const { outputs } = await publish().exits(0);
    expect(outputs).toMatchObject({ result: 'done', artifacts: JSON.stringify([APP, DOCS]), checksums: first[SUMS] });
    expect((await publish().exits(0)).outputs.result).toBe('unchanged');
    expect(journal()).toEqual(['build', first[APP].trim()]);

    store.remove(DOCS);
    await publish().exits(0);
    expect(store.files()).toEqual(first);

    store.remove(APP);
    expect((await publish().exits(1)).errors.join()).toContain(`The stored ${APP} is missing`);
    expect(store.names().sort()).toEqual([SUMS, DOCS]);
    expect(store.state()).toBe('candidates');
  });

  test('a slow build gives way to one that was stored meanwhile', async ({ sandbox }) => {
    const { publish, store } = await scene(sandbox, kind);
    const { command, open } = gate(sandbox);
    const slow = publish({ build: `${command}; echo slow > slow-1.0.0.txt`, artifacts: 'slow-*' });
    await slow.prints('waiting');
    await publish().exits(0);
    const first = store.files();
    open();

    expect((await slow.exits(0)).outputs.checksums).toBe(first[SUMS]);
    expect(store.files()).toEqual(first);
  });

  test('a tag that moved after its build is refused', async ({ sandbox }) => {
    const { remote, publish, promote, store } = await scene(sandbox, kind);
    await publish().exits(0);
    remote.git('tag', '--force', TAG, remote.commit(LINE, { VERSION: '1.0.0\n' }));

    for (const run of [publish, promote]) expect((await run().exits(1)).errors.join()).toContain('must never move');
    expect(store.state()).toBe('candidates');
  });
});

test('every unfit artifact is named at once, and nothing is stored', async ({ sandbox }) => {
  const { publish, github } = await scene(sandbox, 'GitHub');
  const outside = sandbox.folder('outside');
  writeFileSync(join(outside, 'private-1.0.0.txt'), 'private');
  const build = `mkdir out out/a out/b; cd out
    for name in a/twin-1.0.0.txt b/TWIN-1.0.0.txt plain.txt longer-11.0.0.txt early-1.0.0-SNAPSHOT.txt; do echo x > $name; done
    touch empty-1.0.0.txt
    node -e "fs.writeFileSync('huge-1.0.0.bin', ''); fs.truncateSync('huge-1.0.0.bin', 2 ** 31)"
    ln -s '${outside}/private-1.0.0.txt' link-1.0.0.txt
    ln -s '${outside}' folder`;
  const artifacts = ['out/**', 'none/*', '../*', `${outside}/*`].join('\n');

  const { errors } = await publish({ build, artifacts }).exits(1);

  for (const offence of [
    /none\/\* matches no file/,
    /pattern \.\.\/\* leads outside/,
    /outside-\d+\/\* leads outside/,
    /TWIN-1.0.0.txt.*also that of out\/a\/twin/,
    /plain.txt.*must hold its version/,
    /longer-11.0.0.txt.*must hold its version/,
    /early-1.0.0-SNAPSHOT.txt.*must hold its version/,
    /empty-1.0.0.txt.*is empty/,
    /huge-1.0.0.bin.*under 2 GiB/,
    /link-1.0.0.txt.*leads outside/,
    /folder\/private-1.0.0.txt.*leads outside/,
  ])
    expect(errors.join('\n')).toMatch(offence);
  expect(github.releases).toEqual([]);
});

test('patterns may be absolute or exclude, and a link inside the project is stored as its file', async ({
  sandbox,
}) => {
  const { publish, store, work } = await scene(sandbox, 'a folder');
  const build = 'mkdir out; echo x > out/skip.log; ln -s ../VERSION "out/my app-1.0.0.txt"';

  await publish({ build, artifacts: `${work.dir}/out/*\r\n!**/*.log` }).exits(0);

  expect(store.files()).toEqual({ 'my.app-1.0.0.txt': '1.0.0\n', [SUMS]: expect.any(String) });
});

test('a project with nothing to package is released with no artifacts', async ({ sandbox }) => {
  const { publish, store } = await scene(sandbox, 'GitHub', { config: { build: 'none', artifacts: [] } });

  const { outputs, summary } = await publish({ promote: true }).exits(0);

  expect(outputs.artifacts).toBe('[]');
  expect(summary).toContain('It has no artifacts.');
  expect([store.state(), store.names()]).toEqual(['releases', [SUMS]]);
});

test('the tag comes from the event or the input, and a dry run builds and stores nothing', async ({ sandbox }) => {
  const { publish, root, journal } = await scene(sandbox, 'a folder');
  const onBranch = { ref: 'refs/heads/master' };
  const released = { event: 'release', ref: '', payload: { release: { tag_name: TAG } } };
  const planned = { tag: TAG, result: 'planned' };

  expect((await publish({ 'dry-run': true, tag: TAG }, onBranch).exits(0)).outputs).toMatchObject(planned);
  expect((await publish({ 'dry-run': true, promote: true }, released).exits(0)).outputs).toMatchObject(planned);
  expect((await publish({}, onBranch).exits(1)).errors.join()).toContain('Set `tag`');

  expect([existsSync(root), journal()]).toEqual([false, []]);
});

test('of three runs at once into a folder, one build is stored whole', async ({ sandbox }) => {
  const { publish, store, root } = await scene(sandbox, 'a folder');
  const { command, open } = gate(sandbox);
  const runs = ['a', 'b', 'c'].map((name) =>
    publish({ build: `echo ${name} | tee ${name}-1.0.0.txt > all-1.0.0.txt; ${command}`, artifacts: '*-1.0.0.txt' }),
  );
  await Promise.all(runs.map((run) => run.prints('waiting')));
  open();
  const results = await Promise.all(runs);

  expect(store.names()).toHaveLength(3);
  expect(store.files()[SUMS]).toBe(sumsOf(store.files()));
  for (const { code, outputs, errors } of results) {
    if (code === 0) expect(outputs.checksums).toBe(store.files()[SUMS]);
    else expect(errors.join()).toContain('at the same time');
  }
  expect(readdirSync(root).sort()).toEqual(['candidates', 'records']);
});

test('a module whose usual artifact is missing gets a warning', async ({ sandbox }) => {
  const project = (version) => ({
    'package.json': JSON.stringify({ name: 'a', version, workspaces: ['b'] }),
    'b/package.json': JSON.stringify({ name: 'b', version }),
  });
  const config = { build: 'echo packed > a-1.0.0.tgz', artifacts: undefined };
  const { publish } = await scene(sandbox, 'a folder', { project, config });
  expect((await publish().exits(0)).warnings).toEqual([expect.stringContaining('no file that matches b-1.0.0.tgz')]);
});
