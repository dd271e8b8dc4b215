import { recent } from '../model/recent.ts';
import { refuse } from '../model/refusal.ts';
import { CommitGraph, type WalkedCommit } from './commit-graph.ts';
import { gitFailure, tryGit } from './git.ts';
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
    header.filter((line) => line.startsWith(`${name} `)).map((line) => line.slice(name.length + 1));
  const [tree] = field('tree');
  if (!tree) refuse(`${sha} is not a commit.`, 'Check what the branch or the tag points at.');
  return { tree, parents: field('parent'), message: text.slice(end + 2) };
}

/** A commit's name is its content's hash, so this holds for any repository. */
const trees = recent<string>(4000);

export function treeOf(objects: Objects, sha: string): Promise<string> {
  return trees.get(sha, async () => (await readCommit(objects, sha)).tree);
}

/** The trailer that marks a commit as releng's own. */
export const OWN_COMMIT = 'Releng-Step';

export function trailer(message: string, name: string): string | undefined {
  return new RegExp(`^${name}: (.*)$`, 'm').exec(message)?.[1];
}

const graphs = new WeakMap<Objects, CommitGraph>();

/**
 * Walks the history of `tips` once, which must have been fetched. From then on, the questions below are answered from
 * memory, as long as they name only commits of that history.
 */
export async function loadHistory(objects: Objects, tips: string[]): Promise<void> {
  if (graphOf(objects, tips)) return;
  graphs.set(objects, new CommitGraph(await walkWithGit(objects, tips, [])));
}

function graphOf(objects: Objects, commits: string[]): CommitGraph | undefined {
  const graph = graphs.get(objects);
  return graph?.knows(commits) ? graph : undefined;
}

/** The merge bases of `target` and a merge of all `others`. */
export async function mergeBases(objects: Objects, target: string, others: string[]): Promise<string[]> {
  const graph = graphOf(objects, [target, ...others]);
  if (graph) return graph.mergeBases(target, others);
  const args = ['merge-base', '--all', target, ...others];
  const ran = await tryGit(objects.scratch.offline, args);
  if (ran.code !== 0 && ran.stderr) throw gitFailure(args, ran);
  return ran.stdout.toString().split('\n').filter(Boolean);
}

export async function isAncestor(objects: Objects, ancestor: string, commit: string): Promise<boolean> {
  if (ancestor === commit) return true;
  const graph = graphOf(objects, [commit]);
  if (graph) return graph.isAncestor(ancestor, commit);
  // A commit that is not here is in no history that is here.
  return (await tryGit(objects.scratch.offline, ['merge-base', '--is-ancestor', ancestor, commit])).code === 0;
}

/** The commits that `from` reach and `not` do not, newest first. Names of commits that are not here are ignored. */
export async function listCommits(
  objects: Objects,
  from: string[],
  not: string[] = [],
  ...flags: string[]
): Promise<string[]> {
  const graph = flags.length === 0 ? graphOf(objects, [...from, ...not]) : undefined;
  if (graph) return graph.between(from, not).map(({ sha }) => sha);
  return (await revList(objects, from, not, flags)).toString().split('\n').filter(Boolean);
}

async function revList({ scratch }: Objects, from: string[], not: string[], flags: string[]): Promise<Buffer> {
  const args = ['rev-list', '--ignore-missing', ...flags, '--stdin'];
  const ran = await tryGit(scratch.offline, args, { input: [...from, ...not.map((sha) => `^${sha}`)].join('\n') });
  if (ran.code !== 0) throw gitFailure(args, ran);
  return ran.stdout;
}

/** As `listCommits`, but only those whose message holds `text`. */
export async function listMentioning(objects: Objects, from: string[], not: string[], text: string): Promise<string[]> {
  const graph = graphOf(objects, [...from, ...not]);
  if (!graph) return listCommits(objects, from, not, '--fixed-strings', `--grep=${text}`);
  const mentioning = graph.between(from, not).filter(({ message }) => message.includes(text));
  return mentioning.map(({ sha }) => sha);
}

/** As `listCommits`, with each commit's parents, its message and whether it is releng's own. */
export async function walkCommits(objects: Objects, from: string[], not: string[]): Promise<WalkedCommit[]> {
  return graphOf(objects, [...from, ...not])?.between(from, not) ?? walkWithGit(objects, from, not);
}

/** Four lines, and then the message up to a zero byte. */
const WALKED_FORMAT = `%H%n%P%n%(trailers:key=${OWN_COMMIT},valueonly,unfold,separator=%x2C)%n%s%n%B%x00`;

async function walkWithGit(objects: Objects, from: string[], not: string[]): Promise<WalkedCommit[]> {
  const flags = ['--no-commit-header', '--encoding=UTF-8', `--format=${WALKED_FORMAT}`];
  const listing = await revList(objects, from, not, flags);
  const commits: WalkedCommit[] = [];
  // The messages of a large history may be more than one string can hold, so each commit is decoded by itself.
  let start = 0;
  for (let end = listing.indexOf(0); end >= 0; end = listing.indexOf(0, start)) {
    const record = listing.toString('utf8', start, end);
    start = end + '\0\n'.length;
    const lines = record.split('\n', 4);
    const [sha, parents, step, subject] = lines as [string, string, string, string];
    const message = record.slice(sha.length + parents.length + step.length + subject.length + lines.length);
    commits.push({ sha, parents: parents ? parents.split(' ') : [], step, subject, message });
  }
  return commits;
}

export interface Change {
  sha: string;
  subject: string;
}

/** What people committed after `not` up to `from`: no merges, and none of releng's own commits. */
export async function listChanges(objects: Objects, from: string, not: string[]): Promise<Change[]> {
  const commits = await walkCommits(objects, [from], not);
  return commits
    .filter(({ parents, step }) => parents.length < 2 && !step)
    .map(({ sha, subject }) => ({ sha, subject }));
}
