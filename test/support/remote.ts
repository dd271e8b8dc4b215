import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type CheckoutOptions, checkout, clone } from './checkout.ts';
import { type Content, type Files, history, historyOf } from './commits.ts';
import type { Origin } from './place.ts';
import { GREENFIELD, type Lines, npmProject, type Project } from './projects.ts';
import type { Sandbox } from './sandbox.ts';

export type Remote = ReturnType<typeof createRemote>;

export interface RemoteOptions {
  /** The last is the default branch. */
  lines?: Lines;
  project?: Project;
  /** More files, the same on every line. */
  files?: Files;
  /** The text of `.github/releng.yml`. */
  config?: string;
}

/** A function edits the file's present text. */
type Changes = Record<string, Content | ((text: string) => string)>;

const SERVER_CONFIG = `[uploadpack]
allowFilter = true
allowAnySHA1InWant = true
[receive]
autoGc = false
hideRefs = refs/pull
`;

/** A real bare repository. Its methods work on it directly, so they block and pass by every hook and rule. */
export function createRemote(sandbox: Sandbox, options: RemoteOptions = {}) {
  const { lines = GREENFIELD, project = npmProject, files, config } = options;
  const trunk = Object.keys(lines).at(-1) ?? 'master';
  const dir = join(sandbox.folder('remote'), 'widget.git');
  const git = (...args: string[]) => sandbox.git(dir, ...args);
  const rows = (...args: string[]) =>
    git(...args)
      .split('\n')
      .filter(Boolean);
  const write = (input: Buffer) => sandbox.gitBytes(dir, ['fast-import', '--quiet'], { input }).toString().trim();

  sandbox.git(sandbox.dir, 'init', '--bare', '--template=', `--initial-branch=${trunk}`, dir);
  appendFileSync(join(dir, 'config'), SERVER_CONFIG);
  const extra = { ...files, ...(config === undefined ? {} : { '.github/releng.yml': config }) };
  write(historyOf(lines, (version) => ({ ...project(version), ...extra })).bytes());

  const origin: Origin = { sandbox, dir, trunk, url: dir };
  const names = (prefix: string) => rows('for-each-ref', '--format=%(refname:strip=2)', prefix);
  const paths = (...args: string[]) =>
    git(...args)
      .split('\0')
      .filter(Boolean);
  const sha = (rev: string) => git('rev-parse', '--verify', `${rev}^{commit}`);
  const bytes = (rev: string, path: string) => sandbox.gitBytes(dir, ['cat-file', 'blob', `${rev}:${path}`]);
  const read = (rev: string, path: string) => bytes(rev, path).toString();
  const list = (rev: string) => paths('ls-tree', '-rz', '--name-only', rev);

  /** From `package.json`, or else from `VERSION`. */
  function version(rev: string): string {
    try {
      return JSON.parse(read(rev, 'package.json')).version;
    } catch {
      return read(rev, 'VERSION').trim();
    }
  }

  return Object.assign(origin, {
    git,
    sha,
    bytes,
    read,
    version,
    files: list,
    branches: () => names('refs/heads'),
    tags: () => names('refs/tags'),
    /** Every ref with its object id, to compare before and after. */
    refs: (): Record<string, string> =>
      Object.fromEntries(rows('for-each-ref', '--format=%(refname) %(objectname)').map((row) => row.split(' '))),
    /** Every branch with the version at its tip. */
    versions: () => Object.fromEntries(names('refs/heads').map((name) => [name, version(`refs/heads/${name}`)])),
    parents: (rev: string) => rows('rev-parse', `${rev}^@`),
    message: (rev: string) => git('log', '-1', '--format=%B', rev, '--'),
    isAncestor: (ancestor: string, rev: string) => git('rev-list', '-1', ancestor, `^${rev}`, '--') === '',
    /** The paths that differ, by default from the first parent. */
    changed: (rev: string, base = `${rev}^`) => paths('diff-tree', '-r', '-z', '--name-only', base, rev),

    /** Adds a commit and returns its id. `from` starts a new branch; `merge` is a second parent. */
    commit(branch: string, changes: Changes, more: { message?: string; from?: string; merge?: string } = {}) {
      const parent = `${more.from ?? `refs/heads/${branch}`}^0`;
      const edited = Object.entries(changes).map(([path, content]) => [
        path,
        typeof content === 'function' ? content(read(parent, path)) : content,
      ]);
      const message = more.message ?? `Change ${Object.keys(changes).slice(0, 3).join(', ')}`;
      const parents = more.merge ? [parent, sha(more.merge)] : [parent];
      const log = history();
      log.print(log.commit(branch, message, parents, Object.fromEntries(edited)));
      return write(log.bytes());
    },
    branch: (name: string, rev: string) => void git('update-ref', `refs/heads/${name}`, sha(rev)),
    deleteBranch: (name: string) => void git('update-ref', '-d', `refs/heads/${name}`),
    /** An annotated tag. */
    tag: (name: string, rev: string) => void git('tag', '-m', name, name, sha(rev)),
    /** Installs a shell script as a hook, and returns the function that removes it. */
    hook(name: string, script: string) {
      mkdirSync(join(dir, 'hooks'), { recursive: true });
      writeFileSync(join(dir, 'hooks', name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
      return () => rmSync(join(dir, 'hooks', name));
    },

    checkout: (ref = trunk, more: CheckoutOptions = {}) => checkout(origin, ref, more),
    clone: (branch = trunk) => clone(origin, branch),
  });
}
