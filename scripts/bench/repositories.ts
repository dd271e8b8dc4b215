import { randomBytes } from 'node:crypto';
import { closeSync, cpSync, openSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { git, newFolder, sh } from './machine.ts';
import { type Project, range, sourceFile } from './projects.ts';

export interface Shape {
  project: Project;
  /** The trunk included. Neighbours differ in 5% of the source files. */
  lines: number;
  files?: number;
  tags?: number;
  /** Each has a commit of its own, with `featureBytes` that do not compress. */
  features?: number;
  featureBytes?: number;
  /** Commits before the first cut, and files of 5 MB that were deleted among them. */
  history?: number;
  largeOldFiles?: number;
}

export const LOWEST = 'releng/1.0';
export const linesOf = ({ lines }: Shape) => [...range(lines - 1).map((minor) => `releng/1.${minor}`), 'master'];

/** A bare repository whose lines are merged up, but for one fix on the lowest. */
export function buildRemote(shape: Shape): string {
  const { project, files = 1, tags = 0, features = 0, featureBytes = 10, history = 0, largeOldFiles = 0 } = shape;
  const folder = newFolder();
  const stream = openSync(join(folder, 'stream'), 'w');
  let marks = 0;
  const commit = (branch: string, parent: number | undefined, changes: [string, string | Buffer | undefined][]) => {
    writeSync(
      stream,
      `commit refs/heads/${branch}\nmark :${++marks}\ncommitter Bench <bench@example.invalid> ${1_500_000_000 + marks} +0000\n`,
    );
    writeSync(stream, `data <<END\nChange number ${marks}\nEND\n${parent ? `from :${parent}\n` : ''}`);
    for (const [path, content] of changes) {
      writeSync(
        stream,
        content === undefined ? `D ${path}\n` : `M 100644 inline ${path}\ndata ${Buffer.byteLength(content)}\n`,
      );
      if (content !== undefined) writeSync(stream, Buffer.from(content));
    }
    return marks;
  };

  let tip = commit(
    'master',
    undefined,
    range(files).map((index) => sourceFile(index, 0)),
  );
  for (const index of range(largeOldFiles))
    tip = commit('master', commit('master', tip, [[`old${index}.bin`, randomBytes(5e6)]]), [
      [`old${index}.bin`, undefined],
    ]);
  for (const index of range(history)) tip = commit('master', tip, [sourceFile(index % files, -index)]);
  for (const index of range(tags))
    writeSync(stream, `reset refs/tags/v0.${Math.floor(index / 100)}.${index % 100}\nfrom :${tip}\n`);

  let lowest = 0;
  for (const [index, branch] of linesOf(shape).entries()) {
    const differing = index
      ? range(Math.floor(files / 20)).map((step) => sourceFile(step * 20 + (index % 20), index))
      : [];
    tip = commit(branch, tip, [
      ...Object.entries(project(branch === 'master' ? '2.0.0-SNAPSHOT' : `1.${index}.0-SNAPSHOT`)),
      ...differing,
    ]);
    lowest ||= tip;
  }
  commit(LOWEST, lowest, [['fix.txt', 'fixed\n']]);
  for (const index of range(features)) commit(`feature/${index}`, tip, [['feature.bin', randomBytes(featureBytes)]]);
  closeSync(stream);

  git(folder, 'init', '--quiet', '--bare', '--initial-branch=master');
  git(folder, 'config', 'uploadpack.allowFilter', 'true');
  sh(folder, ['sh', '-c', 'git fast-import --quiet < stream && rm stream && git pack-refs --all']);
  return folder;
}

export interface Scene {
  remote: string;
  checkout: string;
}

/** Gives `work` a copy of the remote and a checkout of its lowest line: a full clone, or what actions/checkout makes. */
export function inScene<T>(template: string, depth: 'full' | 'shallow', work: (scene: Scene) => T): T {
  const folder = newFolder();
  const scene = { remote: join(folder, 'remote.git'), checkout: join(folder, 'checkout') };
  cpSync(template, scene.remote, { recursive: true });
  const from = depth === 'full' ? [scene.remote] : ['--depth=1', '--no-tags', pathToFileURL(scene.remote).href];
  git(folder, 'clone', '--quiet', `--branch=${LOWEST}`, ...from, scene.checkout);
  // Else a peer would pay for a stale index, or for writing the clone to disk.
  git(scene.checkout, 'status');
  sh(folder, ['sync']);
  try {
    return work(scene);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
