import { gitFailure, runGit, tryGit } from './git.ts';
import type { Objects } from './objects.ts';

interface Commit {
  tree: string;
  parents: string[];
  message: string;
}

export async function readCommit(objects: Objects, sha: string): Promise<Commit> {
  const text = String((await objects.read(sha)).content);
  const end = text.indexOf('\n\n');
  const header = text.slice(0, end).split('\n');
  const field = (name: string) =>
    header.flatMap((line) => (line.startsWith(`${name} `) ? line.slice(name.length + 1) : []));
  return { tree: field('tree')[0] ?? '', parents: field('parent'), message: text.slice(end + 2) };
}

export async function treeOf(objects: Objects, sha: string): Promise<string> {
  return (await readCommit(objects, sha)).tree;
}

/** The merge bases of `target` and a merge of all `others`. */
export async function mergeBases({ scratch }: Objects, target: string, others: string[]): Promise<string[]> {
  const args = ['merge-base', '--all', target, ...others];
  const ran = await tryGit(scratch.offline, args);
  if (ran.code !== 0 && ran.stderr) throw gitFailure(args, ran);
  return ran.stdout.toString().split('\n').filter(Boolean);
}

export async function isAncestor({ scratch }: Objects, ancestor: string, commit: string): Promise<boolean> {
  if (ancestor === commit) return true;
  // A commit that is not here is in no history that is here.
  return (await tryGit(scratch.offline, ['merge-base', '--is-ancestor', ancestor, commit])).code === 0;
}

/** The commits that `from` reach and `not` do not, newest first. Names of commits that are not here are ignored. */
export async function listCommits(
  { scratch }: Objects,
  from: string[],
  not: string[] = [],
  ...flags: string[]
): Promise<string[]> {
  const input = [...from, ...not.map((sha) => `^${sha}`)].join('\n');
  const listing = await runGit(scratch.offline, ['rev-list', '--ignore-missing', ...flags, '--stdin'], { input });
  return listing.split('\n').filter(Boolean);
}

export interface Change {
  sha: string;
  subject: string;
}

/** The trailer that marks a commit as releng's own. */
export const OWN_COMMIT = 'Releng-Step';

/** What people committed after `not` up to `from`: no merges, and none of releng's own commits. */
export async function listChanges(objects: Objects, from: string, not: string[]): Promise<Change[]> {
  const flags = [
    '--no-merges',
    '--invert-grep',
    `--grep=^${OWN_COMMIT}: `,
    '--no-commit-header',
    '--format=%H %s',
    '--encoding=UTF-8',
  ];
  const lines = await listCommits(objects, [from], not, ...flags);
  return lines.map((line) => ({ sha: line.slice(0, line.indexOf(' ')), subject: line.slice(line.indexOf(' ') + 1) }));
}

export function trailer(message: string, name: string): string | undefined {
  return new RegExp(`^${name}: (.*)$`, 'm').exec(message)?.[1];
}
