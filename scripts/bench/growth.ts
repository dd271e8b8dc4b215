import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectMerged, expectVersion } from './expectations.ts';
import { git, measure, newFolder, releng, show, summarise } from './machine.ts';
import { npmProject, range } from './projects.ts';
import { buildRemote, inScene, type Shape } from './repositories.ts';

const CREATE_VERSION = releng('create-version', '--build', 'none');

/** Has every fetch from `checkout` counted. */
function meter(checkout: string): () => string {
  const [calls, bytes] = [join(newFolder(), 'calls'), join(newFolder(), 'bytes')];
  for (const file of [calls, bytes]) writeFileSync(file, '');
  git(
    checkout,
    'config',
    'remote.origin.uploadpack',
    `f() { echo >> ${calls}; git-upload-pack "$@" | tee -a ${bytes}; }; f`,
  );
  git(checkout, 'config', 'remote.origin.receivepack', `f() { echo >> ${calls}; git-receive-pack "$@"; }; f`);
  return () => `${(statSync(bytes).size / 1e6).toFixed(2)} MB fetched, calls: ${readFileSync(calls).length}`;
}

export function network(): void {
  const shape = {
    project: npmProject(),
    lines: 5,
    files: 2000,
    history: 50_000,
    largeOldFiles: 20,
    features: 50,
    featureBytes: 200_000,
  };
  const template = buildRemote(shape);
  git(template, 'repack', '-adfq');
  console.log('From a shallow checkout: 50,000 commits, 100 MB of old files, 50 feature branches, 5 lines');
  const report = (name: string, command: string[], expect?: (remote: string) => void) =>
    inScene(template, 'shallow', ({ checkout, remote }) => {
      const metered = meter(checkout);
      const sample = measure(checkout, [command]);
      expect?.(remote);
      console.log(`  ${name}: ${metered()}, ${show(sample)}`);
    });
  report('guard', releng('guard'));
  report('merge-up', releng('merge-up'), (remote) => expectMerged(remote, shape));
  report('create-version with its merge up', CREATE_VERSION, (remote) => expectMerged(remote, shape));
  report('fetch-depth: 0', [
    'git',
    'fetch',
    '--unshallow',
    'origin',
    '+refs/heads/*:refs/remotes/origin/*',
    '+refs/tags/*:refs/tags/*',
  ]);
}

const USUAL = { modules: 100, lines: 10, tags: 1000, features: 500, files: 20_000, lockBytes: 2e6 };

function timeAt(size: typeof USUAL, rounds: number): string {
  const shape: Shape = { ...size, project: npmProject(size.modules, size.lockBytes) };
  const template = buildRemote(shape);
  const samples = range(rounds).map(() =>
    inScene(template, 'full', ({ checkout, remote }) => {
      const sample = measure(checkout, [CREATE_VERSION]);
      expectVersion(remote, `packages/m${size.modules - 1}/package.json`);
      expectMerged(remote, shape);
      return sample;
    }),
  );
  return show(summarise(samples));
}

export function scale(): void {
  console.log(`create-version with its merge up\n  usual, ${JSON.stringify(USUAL)}: ${timeAt(USUAL, 3)}`);
  const tenfold = Object.entries(USUAL).map(([name, amount]) => [name, amount * 10] as const);
  for (const [name, amount] of tenfold)
    console.log(`  ${name} at ${amount}: ${timeAt({ ...USUAL, [name]: amount }, 3)}`);
}

export function everything(): void {
  const size = Object.fromEntries(Object.entries(USUAL).map(([name, amount]) => [name, amount * 10])) as typeof USUAL;
  console.log(
    `create-version with its merge up\n  everything tenfold, which is a hundred times the work: ${timeAt(size, 1)}`,
  );
}
