import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LINE, STORES, scene } from '../release/scenes.ts';
import { expect, test } from '../support/fixture.ts';
import { fromApt } from './tools.ts';

/** Linux's record of the peak. `resourceUsage()` would count the process that started this one too. */
const REPORT_PEAK = `process.on('exit', () => {
  console.log(/VmHWM.*/.exec(require('node:fs').readFileSync('/proc/self/status', 'utf8'))[0]);
});`;

test.for(STORES)('1 GiB is stored and promoted within 200 MB of memory, in %s', async (kind, { sandbox, annotate }) => {
  const config = {
    build: 'head -c 1G /dev/urandom > big-1.0.0.bin; cksum < big-1.0.0.bin >> "$JOURNAL"',
    artifacts: ['big-*'],
    deliver: 'cksum < "$RELENG_ARTIFACTS/big-1.0.0.bin" >> "$JOURNAL"',
  };
  const { publish, promote, store, journal } = await scene(sandbox, kind, { config });
  const preload = join(sandbox.dir, 'peak.cjs');
  writeFileSync(preload, REPORT_PEAK);

  for (const [name, run] of Object.entries({ publish, promote })) {
    const { log } = await run({}, { env: { NODE_OPTIONS: `--require ${preload}` } }).exits(0);
    const megabytes = (Number(/VmHWM:\s*(\d+) kB/.exec(log)?.[1]) * 1024) / 1e6;
    await annotate(`${name}: ${Math.round(megabytes)} MB`);
    expect(megabytes).toBeLessThan(200);
    expect(log).toContain('big-1.0.0.bin: 50% of 1074 MB');
  }

  const [built, delivered] = journal();
  expect(built).toMatch(/ 1073741824$/);
  expect([delivered, store.state()]).toEqual([built, 'releases']);
});

test('the build gets the content of LFS files or does not start, whatever the workspace has', async ({ sandbox }) => {
  fromApt('git-lfs', 'git-lfs');
  const { remote, root, publish, store, addVersion } = await scene(sandbox, 'a folder');
  const author = remote.clone(LINE);
  author.write({ 'media/logo.bin': 'the real logo\n' });
  await author.sh('git lfs install --local; git lfs track "*.bin"; git add .; git commit -m Logo; git push').exits(0);
  sandbox.git(sandbox.dir, 'config', '--global', 'lfs.fetchexclude', '*');
  const inputs = {
    build: 'test -z "$(git status --porcelain)"; cp media/logo.bin "logo-$RELENG_VERSION.bin"',
    artifacts: 'logo-*',
    'release-dir': root,
  };

  const workspaces = { '1.0.1': (tag) => remote.checkout(tag), '1.0.2': () => remote.clone(LINE) };
  for (const [version, open] of Object.entries(workspaces)) {
    const tag = addVersion(version);
    const work = open(tag);
    expect(work.read('media/logo.bin')).toContain('oid sha256:');
    await work.action('publish-from-tag', { ...inputs, tag }).exits(0);
    expect(store.files(tag)[`logo-${version}.bin`]).toBe('the real logo\n');
  }

  rmSync(join(remote.dir, 'lfs/objects'), { recursive: true });
  const tag = addVersion('1.0.3');
  expect((await publish({ ...inputs, tag }).exits(1)).errors.join()).toContain('lfs');
  expect(store.state(tag)).toBeUndefined();
});
