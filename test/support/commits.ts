import type { Lines, Project } from './projects.ts';
import { PERSON } from './sandbox.ts';

/** `null` deletes the file. */
export type Content = string | Buffer | null | { executable: string } | { symlink: string } | { submodule: string };
export type Files = Record<string, Content>;

const data = (content: string | Buffer) => [`data ${Buffer.byteLength(content)}\n`, content, '\n'];
const signature = () => `${PERSON.name} <${PERSON.email}> ${Math.floor(Date.now() / 1000)} +0000`;

function change(path: string, content: Content) {
  const quoted = `"${path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const file = (mode: string, bytes: string | Buffer) => [`M ${mode} inline ${quoted}\n`, ...data(bytes)];
  if (content === null) return [`D ${quoted}\n`];
  if (typeof content === 'string' || Buffer.isBuffer(content)) return file('100644', content);
  if ('executable' in content) return file('100755', content.executable);
  if ('symlink' in content) return file('120000', content.symlink);
  return [`M 160000 ${content.submodule} ${quoted}\n`];
}

/** Collects commits and tags for `git fast-import`, so that a whole history costs one process. */
export function history() {
  const parts: (string | Buffer)[][] = [];
  let marks = 0;
  return {
    /** Returns a mark, which names the commit in this history. */
    commit(branch: string, message: string, parents: string[], files: Files) {
      const mark = `:${++marks}`;
      parts.push(
        [`commit refs/heads/${branch}\nmark ${mark}\ncommitter ${signature()}\n`, ...data(`${message}\n`)],
        parents.map((parent, index) => `${index ? 'merge' : 'from'} ${parent}\n`),
        Object.entries(files).flatMap(([path, content]) => change(path, content)),
      );
      return mark;
    },
    tag(name: string, mark: string) {
      parts.push([`tag ${name}\nfrom ${mark}\ntagger ${signature()}\n`, ...data(`${name}\n`)]);
    },
    print: (mark: string) => void parts.push([`get-mark ${mark}\n`]),
    bytes: () => Buffer.concat(parts.flat().map((part) => Buffer.from(part))),
  };
}

/** Every line has merged the one below it, and a line at `X.Y.Z-SNAPSHOT` with Z above 0 holds the tag `vX.Y.Z-1`. */
export function historyOf(lines: Lines, project: Project) {
  const log = history();
  let root: string | undefined;
  let lower: string | undefined;
  for (const [branch, tip] of Object.entries(lines)) {
    const [, series, patch] = /^(\d+\.\d+)\.([1-9]\d*)-SNAPSHOT$/.exec(tip) ?? [];
    const last = series && `${series}.${Number(patch) - 1}`;
    const first = last ? `${last}-SNAPSHOT` : tip;
    let head = log.commit(branch, `Start ${first}`, root ? [root] : [], project(first));
    root ??= head;
    if (lower) head = log.commit(branch, `Merge into ${branch}`, [head, lower], {});
    if (last) {
      head = log.commit(branch, `Version ${last}`, [head], project(last));
      log.tag(`v${last}`, head);
      head = log.commit(branch, `Start ${tip}`, [head], project(tip));
    }
    lower = head;
  }
  return log;
}
