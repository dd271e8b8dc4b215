import { createHash } from 'node:crypto';
import * as fc from 'fast-check';
import { expect } from 'vitest';
import {
  consumerProblems,
  defaultBuild,
  type ProjectOptions,
  readFootprint,
  readProject,
  readProjectSites,
  refuseUnmetRanges,
  stampProject,
  unreleasedDependencies,
} from '../../packages/core/src/manifests/index.ts';
import { tooLarge } from '../../packages/core/src/model/limits.ts';
import { joinPath, leavesRoot } from '../../packages/core/src/model/paths.ts';
import { describeFinding, orRefusal, Refusal } from '../../packages/core/src/model/refusal.ts';
import { type Entry, type Tree, watchedTree } from '../../packages/core/src/model/tree.ts';
import { formatVersion, parseVersion, type Version } from '../../packages/core/src/model/version.ts';

type Files = Record<string, string | Buffer>;

interface Options {
  versionFiles?: ProjectOptions['versionFiles'];
  snapshot?: string;
  prefix?: string;
}

/** A repository in memory. `reads` holds the paths that were read, one list for each call to a remote. */
export function memoryTree(files: Files, prefix = ''): Tree & { reads: string[][] } {
  const folders = new Map<string, Map<string, Entry['kind']>>();
  for (const path of Object.keys(files)) {
    path.split('/').forEach((name, depth, names) => {
      const folder = names.slice(0, depth).join('/');
      folders.set(folder, (folders.get(folder) ?? new Map()).set(name, depth + 1 < names.length ? 'folder' : 'file'));
    });
  }
  const content = (path: string) => (leavesRoot(path, prefix) ? undefined : files[joinPath(prefix, path)]);
  const reads: string[][] = [];
  let round: Promise<void> | undefined;
  return {
    prefix,
    reads,
    list: async (folder) => [...(folders.get(joinPath(prefix, folder)) ?? [])].map(([name, kind]) => ({ name, kind })),
    identify: async (path) =>
      content(path) &&
      createHash('sha1')
        .update(content(path) ?? '')
        .digest('hex'),
    async read(path, limit) {
      const found = content(path);
      if (found === undefined) return undefined;
      if (found.length > limit) throw tooLarge(path, found.length, limit);
      if (!round) reads.push([]);
      reads.at(-1)?.push(path);
      round ??= new Promise(setImmediate).then(() => {
        round = undefined;
      });
      await round;
      return Buffer.from(found);
    },
  };
}

/** A merge does not read a project whose footprint it leaves alone, so every sample of every build system holds this. */
async function expectReadsWithinFootprint(tree: Tree, options: ProjectOptions) {
  const footprint = await orRefusal(readFootprint(tree, options));
  if (footprint instanceof Refusal) return;
  const read: string[] = [];
  await orRefusal(
    readProject(
      watchedTree(tree, (path) => read.push(joinPath(tree.prefix, path))),
      options,
    ),
  );
  expect(read.filter((path) => !footprint.covers(path))).toEqual([]);
}

/** What the commands ask of the manifests, on files in memory. */
export function project(files: Files, { prefix, snapshot = 'SNAPSHOT', versionFiles }: Options = {}) {
  const read = async () => {
    await expectReadsWithinFootprint(memoryTree(files, prefix), { snapshot, versionFiles });
    return readProject(memoryTree(files, prefix), { snapshot, versionFiles });
  };
  const stamp = async (text: string, scmTag?: string) => {
    await expectReadsWithinFootprint(memoryTree(files, prefix), { snapshot, versionFiles });
    const sites = await readProjectSites(memoryTree(files, prefix), { snapshot, versionFiles });
    const version = parseVersion(text) as Version;
    refuseUnmetRanges(sites, version);
    return stampProject(sites, version, scmTag);
  };
  const brief = ({ path, line, message }: { path?: string; line?: number; message: string }) =>
    `${path}:${line} ${/^The dependency (\S+)/.exec(message)?.[1] ?? 'module'}`;
  return {
    read,
    stamp,
    version: async () => formatVersion((await read()).version),
    /** The text of each file that changes. */
    set: async (version: string, scmTag?: string) =>
      Object.fromEntries([...(await stamp(version, scmTag))].map(([path, bytes]) => [path, bytes.toString()])),
    /** Fails on a crash, as on a success. */
    async refusal() {
      const result = await orRefusal(read());
      if (result instanceof Refusal) return result.message;
      throw new Error(`Read as ${formatVersion(result.version)}, and not refused.`);
    },
    /** Each as `path:line name`. */
    async unreleased(allowed: string[] = []) {
      const { problems, warnings } = await unreleasedDependencies(await read(), allowed);
      return [...problems.map(brief), ...warnings.map((warning) => `${brief(warning)} (warning)`)];
    },
    /** What the manifests show that the users of this version could not install, each as it is printed. */
    async consumerProblems(version: string, { tag = `v${version}`, publishes = false, allowed = [] as string[] } = {}) {
      const offered = { version: parseVersion(version) as Version, tag, publishes };
      return (await consumerProblems(await read(), offered, allowed)).map(describeFinding);
    },
    /** Each as `path:line`. */
    buildWarnings: async () =>
      (await defaultBuild(await read(), 'linux')).warnings?.map(({ path, line }) => `${path}:${line}`),
    async build(platform: NodeJS.Platform = 'linux') {
      const { steps, artifacts } = await defaultBuild(await read(), platform);
      return { steps: steps.map((step) => step.join(' ')), artifacts };
    },
  };
}

/** One version, in each way that a file may hold it. */
interface Spelled {
  v: string;
  python: string;
  numbers: string;
  suffix: string;
}

const SUFFIXES = { '': '', SNAPSHOT: '.dev0', 'rc.1': 'rc1', 'beta.12': 'b12', 'alpha.0': 'a0' };

function spelled(numbers: string, suffix: string): Spelled {
  const python = numbers + SUFFIXES[suffix as keyof typeof SUFFIXES];
  return { v: suffix ? `${numbers}-${suffix}` : numbers, python, numbers, suffix };
}

const anyVersion = fc
  .tuple(fc.integer({ min: 1, max: 12 }), fc.nat(120), fc.nat(1200), fc.constantFrom(...Object.keys(SUFFIXES)))
  .map(([major, minor, patch, suffix]) => spelled(`${major}.${minor}.${patch}`, suffix));

const ENCODINGS: Record<string, (text: string) => Buffer> = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\uFEFF${text}`),
  'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'Latin-1': (text) => Buffer.from(text.replace(/[^ -ÿ\s]/gu, 'é'), 'latin1'),
};

/**
 * `sample` writes a project at a version; `same` is the first version again, for what merely has our number. However
 * its files are saved, setting a version must give exactly the sample at that version, and setting it back the first.
 */
export async function expectExactEdits(
  sample: (now: Spelled, same: Spelled) => Record<string, string>,
  options?: Options,
) {
  const saving = fc.record({
    encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
    lineEnd: fc.constantFrom('\n', '\r\n'),
    lastLineEnd: fc.boolean(),
  });
  const property = fc.asyncProperty(
    anyVersion,
    anyVersion,
    saving,
    async (from, to, { encoding, lineEnd, lastLineEnd }) => {
      const save = (text: string) =>
        ENCODINGS[encoding]?.((lastLineEnd ? text : text.trimEnd()).replaceAll('\n', lineEnd)) as Buffer;
      const at = (version: Spelled) =>
        Object.fromEntries(Object.entries(sample(version, from)).map(([path, text]) => [path, save(text)]));
      const shown = (files: Files) => Object.entries(files).map(([path, bytes]) => [path, bytes.toString('latin1')]);
      for (const [before, after] of [
        [from, to],
        [to, from],
      ] as const) {
        const files = at(before);
        expect(await project(files, options).version()).toBe(before.v);
        const changed = await project(files, options).stamp(after.v);
        expect(shown({ ...files, ...Object.fromEntries(changed) })).toEqual(shown(at(after)));
        for (const [path, bytes] of changed) expect(bytes.equals(files[path] as Buffer)).toBe(false);
      }
    },
  );
  await fc.assert(property, { seed: 20_240_229, numRuns: 25 });
}
