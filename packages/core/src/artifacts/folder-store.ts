import { createReadStream, existsSync } from 'node:fs';
import { copyFile, mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { refuse } from '../model/refusal.ts';
import { withTemporaryFolder } from '../system/temporary.ts';
import { SUMS } from './checksums.ts';
import type { PageEdit, State, Store } from './store.ts';

const FOLDERS: Record<State, string> = { released: 'releases', burned: 'burned', candidate: 'candidates' };

/** A version's state is the folder that it is in, and each change of state is one rename. */
export function folderStore(root: string, tag: string, tags: string[]): Store {
  const folder = (state: State, name = tag) => join(root, FOLDERS[state], name);
  const stateOf = (name: string) => (Object.keys(FOLDERS) as State[]).find((state) => existsSync(folder(state, name)));
  const current = () => folder(stateOf(tag) ?? 'candidate');
  const pageFile = join(root, 'records', `${tag}.md`);
  const readPage = async () => (existsSync(pageFile) ? readFile(pageFile, 'utf8') : '');

  /** `target` appears whole or not at all. */
  async function place(target: string, make: (path: string) => Promise<unknown>): Promise<void> {
    await mkdir(dirname(target), { recursive: true });
    await withTemporaryFolder(async (staging) => {
      await make(join(staging, 'new'));
      await rename(join(staging, 'new'), target);
    }, root);
  }

  async function edit(change: PageEdit): Promise<void> {
    const page = change(await readPage());
    await place(pageFile, (path) => writeFile(path, `${page.trimEnd()}\n`));
  }

  async function moveTo(state: State, change: PageEdit): Promise<string> {
    await edit(change);
    await mkdir(dirname(folder(state)), { recursive: true });
    await (stateOf(tag) || state === 'released' ? rename(folder('candidate'), folder(state)) : mkdir(folder(state)));
    return pathToFileURL(folder(state)).href;
  }

  return {
    place: `the folder ${root}`,
    async survey() {
      const state = stateOf(tag);
      const inState = (wanted: State) => tags.filter((name) => existsSync(folder(wanted, name)));
      const others = { released: inState('released'), burned: inState('burned') };
      if (!state) return { ...others, stored: undefined };
      const entries = (await readdir(current(), { withFileTypes: true })).filter((entry) => !entry.isSymbolicLink());
      const files = await Promise.all(
        entries.map(async ({ name }) => {
          const { size, ctimeMs } = await stat(join(current(), name));
          return { name, size, id: ctimeMs };
        }),
      );
      return {
        ...others,
        stored: {
          state,
          isPublic: state === 'released',
          url: pathToFileURL(current()).href,
          page: await readPage(),
          files,
        },
      };
    },
    async save(artifacts, sums, change) {
      const target = folder('candidate');
      await edit(change);
      // A save is one rename, so a folder without checksums is a copy that broke off.
      if (existsSync(target) && !existsSync(join(target, SUMS))) await rm(target, { recursive: true });
      await place(target, async (path) => {
        await mkdir(path);
        for (const file of [...artifacts, sums]) await copyFile(file.path, join(path, file.name));
      }).catch((error: unknown) => {
        if (!existsSync(join(target, SUMS))) throw error;
        refuse(
          `Another run stored ${tag} at the same time, and its build stands.`,
          'Run again to go on with that build.',
        );
      });
    },
    add: ({ name, path }) => place(join(current(), name), (copy) => copyFile(path, copy)),
    open: async (name) => createReadStream(join(current(), name)),
    edit,
    release: (change) => moveTo('released', change),
    burn: (change) => moveTo('burned', change),
  };
}
