import { createRemote, FIGURE_2, type Remote, type Sandbox, startGitHub, type Workspace } from '../support/index.ts';
import type { RemoteOptions } from '../support/remote.ts';

export const [MINOR, MAJOR, TRUNK] = ['releng/1.0', 'releng/1', 'master'];
export const HEAD = 'merge-up/releng-1.0-into-releng-1';

export const threeLines = (sandbox: Sandbox, options: RemoteOptions = {}) =>
  createRemote(sandbox, { lines: FIGURE_2, ...options });

export const replace = (before: string, after: string) => (text: string) => {
  if (!text.includes(before)) throw new Error(`"${before}" is not in:\n${text}`);
  return text.replace(before, after);
};

export const mergeUp = (remote: Remote, inputs = {}) => remote.checkout(MINOR).action('merge-up', inputs);

/** The minor and the major line disagree about index.js, and the minor line also has a fix beside the version. */
export async function conflictOnGitHub(sandbox: Sandbox, options: RemoteOptions = {}, settings = {}) {
  const remote = threeLines(sandbox, options);
  const github = await startGitHub(remote, settings);
  remote.commit(MAJOR, { 'index.js': 'exports.answer = 44;\n' });
  remote.commit(
    MINOR,
    { 'index.js': 'exports.answer = 43;\n', 'package.json': replace('A widget', 'A fixed widget') },
    { message: 'Fix the answer' },
  );
  return { remote, github };
}

export const unmergedFiles = (clone: Workspace) =>
  clone.git('diff', '--name-only', '--diff-filter=U', '-z').split('\0').filter(Boolean);

/** Runs the first block of commands in a pull request's body, as a person would; `finish` runs the second. */
export async function follow(clone: Workspace, body: string | null | undefined) {
  const [before = '', after = ''] = [...(body ?? '').matchAll(/```sh\n([\s\S]*?)\n```/g)].map(
    ([, commands]) => commands,
  );
  const commands = before.split('\n');
  await clone.sh(commands.slice(0, -1).join('\n')).exits(0);
  await clone.sh(commands.at(-1) ?? '');
  return {
    unmerged: unmergedFiles(clone),
    async finish(files: Record<string, string>) {
      clone.write(files);
      clone.git('add', '--all');
      await clone.sh(after).exits(0);
    },
  };
}
