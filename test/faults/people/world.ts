import { createRemote, plainProject, type Sandbox, startGitHub } from '../../support/index.ts';
import { actionRunner, residentRunner } from './runners.ts';
import type { Shape } from './shapes.ts';
import { type Change, fileAt, firstFiles, type SourceFile, wordsIn } from './source.ts';

/** A line or a version, as the remote has it now. */
export interface Ref {
  name: string;
  commit: string;
  isTag: boolean;
  version: string;
  /** Its place among the lines: that of the major and minor number that it works towards. */
  rank: number;
  files: Map<string, SourceFile>;
  words: Set<string>;
}

/** A person's commit that puts a change in or takes it out. */
export interface Edit {
  change: Change;
  stands: boolean;
  commit: string;
  line: string;
  rank: number;
  /** Reverting a squash only undoes the merge. Git has no record of that merge, and would bring the change again. */
  undoesSquash: boolean;
  /** Its line was retired since, and a line that is reopened from a tag need not have it. */
  retired?: boolean;
}

export type World = Awaited<ReturnType<typeof createWorld>>;

export interface State {
  /** Every ref with its object, to compare before and after. */
  listing: string;
  /** The supported lines, lowest first. */
  lines: Ref[];
  ended: { name: string; commit: string }[];
  tags: Ref[];
}

const LINE = /^refs\/heads\/(master|releng\/[\d.]+)$/;

/** A remote on the test GitHub, and what is known of the people's work apart from it. */
export async function createWorld(
  sandbox: Sandbox,
  shape: Shape,
  options: { deleteBranchOnMerge: boolean; quick: boolean },
) {
  const remote = createRemote(sandbox, { ...shape, project: plainProject, files: firstFiles() });
  for (const line of shape.ended ?? []) remote.commit(line, { 'never-merged.txt': `Only on ${line}.\n` });
  const github = await startGitHub(remote, { deleteBranchOnMerge: options.deleteBranchOnMerge });
  const contents = new Map<string, Omit<Ref, 'name' | 'commit' | 'isTag'>>();

  /** The words that each line has had at any time since it was opened. */
  const everHeld = new Map<string, Set<string>>();

  /** One call of git reads all the commits that are new. */
  function readContents(commits: string[]) {
    const unread = [...new Set(commits)].filter((commit) => !contents.has(commit));
    if (unread.length === 0) return;
    for (const commit of unread) contents.set(commit, { version: '', rank: 0, files: new Map(), words: new Set() });
    for (const row of remote.git('grep', '-E', '^(slot |[0-9]+\\.[0-9]|<<<<<<<)', ...unread).split('\n')) {
      const [commit, path, text] = /^(\w+):([^:]+):(.*)$/.exec(row).slice(1);
      const content = contents.get(commit);
      if (text.startsWith('<<<<<<<')) throw new Error(`${path} holds conflict markers in ${commit}.`);
      if (path === 'VERSION') {
        const [major, minor] = text.split('.').map(Number);
        Object.assign(content, { version: text, rank: major * 1000 + minor });
        continue;
      }
      const file = content.files.get(fileAt(path)) ?? { path, words: new Set() };
      if (file.path !== path) throw new Error(`${commit} has one file twice, as ${file.path} and as ${path}.`);
      content.files.set(fileAt(path), file);
      for (const word of wordsIn(text)) {
        file.words.add(word);
        content.words.add(word);
      }
    }
  }

  function read(): State {
    const listing = remote.git('for-each-ref', '--format=%(refname) %(objectname) %(*objectname)');
    const named = listing.split('\n').map((row) => {
      const [ref, object, peeled] = row.split(' ');
      return {
        ref,
        name: ref.split('/').slice(2).join('/'),
        commit: peeled || object,
        isTag: ref.startsWith('refs/tags/'),
      };
    });
    const lines = named.filter(({ ref, name }) => LINE.test(ref) && !shape.ended?.includes(name));
    const tags = named.filter(({ isTag }) => isTag);
    readContents([...lines, ...tags].map(({ commit }) => commit));
    const withContents = ({ name, commit, isTag }): Ref => ({ name, commit, isTag, ...contents.get(commit) });
    for (const name of everHeld.keys()) if (!lines.some((line) => line.name === name)) everHeld.delete(name);
    for (const { name, commit } of lines)
      everHeld.set(name, contents.get(commit).words.union(everHeld.get(name) ?? new Set()));
    return {
      listing,
      ended: named.filter(({ name }) => shape.ended?.includes(name)),
      lines: lines.map(withContents).sort((a, b) => a.rank - b.rank),
      tags: tags.map(withContents),
    };
  }

  const parents = new Map<string, string[]>();
  function reaches(tip: string, ancestor: string) {
    if (!parents.has(tip)) {
      for (const row of remote.git('rev-list', '--parents', '--all', tip).split('\n')) {
        const [commit, ...others] = row.split(' ');
        parents.set(commit, others);
      }
    }
    const seen = new Set([tip]);
    for (const commit of seen) for (const parent of parents.get(commit)) seen.add(parent);
    return seen.has(ancestor);
  }

  return {
    shape,
    remote,
    github,
    /** The server's own list, as of its last request. */
    pulls: github.pulls(),
    run: options.quick ? residentRunner(remote, github) : actionRunner(remote),
    lastRunId: 0,
    read,
    reaches,
    everHeld,
    wordsAt(commit: string) {
      readContents([commit]);
      return contents.get(commit).words;
    },
    changes: [] as Change[],
    /** The changes that the last pull request brought, until one of them is reverted. */
    justArrived: [] as Change[],
    edits: [] as Edit[],
    moved: new Set<string>(),
    /** The files of which a message has said that keep-target left a change out. */
    namedAsKept: new Set<string>(),
    /** For each pull request whose commands someone has followed, the text that it had then. */
    resolvedBodies: new Map<number, string>(),
    /** For each version that was asked for, the remote as it was then. */
    askedFor: new Map<string, State>(),
    burned: new Set<string>(),
    released: new Set<string>(),
    /** What has happened so far, to tell after a failure. */
    story: [] as string[],
  };
}
