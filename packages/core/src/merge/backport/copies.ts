import type { LoggedCommit } from '../../git/log.ts';
import { remember } from '../../model/memo.ts';
import { leftOutBy } from '../../repository/left-out.ts';
import type { LiveLine } from '../../repository/remote.ts';
import { backportedPullsIn, hasOwnOriginLine, originsIn, pullOfMerge, pullsInSubject } from './marks.ts';

/** A commit that some lines have and others lack. */
export interface TracedCommit extends LoggedCommit {
  /** For each line that has this very commit, when it got there. That is the time of the merge, if one brought it. */
  arrivals: Map<string, number>;
  /** For a merge commit, the commits that it brought. */
  brought: TracedCommit[];
}

/** What GitHub knows of a merged pull request, beyond the commit that it `landedAs`. */
export interface PullNote {
  number: number;
  landedAs: string;
  /** Its title and head on the first line, and then its body. */
  text: string;
}

/** The commits of some lines, parents first, down to the `bases` that all those lines share. */
export interface PartedHistory {
  log: LoggedCommit[];
  bases: LoggedCommit[];
}

const SHORTEST_ID = 7;

/**
 * Knows which commits, on which lines, are the same fix. A copy is known by its `-x` line, by its pull request, or by
 * having kept its original's author, time and subject. Patches are costly to compare, so the caller compares those
 * that matter and passes the result to `joinTwins`.
 */
export class Copies {
  /** Parents come before their children. */
  readonly commits: TracedCommit[];
  private readonly byShortId = new Map<string, TracedCommit[]>();
  /** The commits that make the same change share one list. A commit without copies has none. */
  private readonly families = new Map<TracedCommit, TracedCommit[]>();
  /** A squashed copy of several commits is the whole, and they are its parts. */
  private readonly parts = new Map<TracedCommit, TracedCommit[]>();
  private readonly wholes = new Map<TracedCommit, TracedCommit[]>();

  private readonly trees: Map<string, string>;

  constructor({ log, bases }: PartedHistory, lines: LiveLine[], notes: PullNote[]) {
    this.trees = new Map([...bases, ...log].map(({ sha, tree }) => [sha, tree]));
    this.commits = log.map((commit) => ({ ...commit, arrivals: new Map(), brought: [] }));
    for (const commit of this.commits)
      remember(this.byShortId, commit.sha.slice(0, SHORTEST_ID), () => []).push(commit);
    for (const line of lines) this.walk(line);
    // A commit that a merge left out is in the history of the lines above, but its change is not.
    for (const { message, arrivals } of this.commits) {
      for (const sha of leftOutBy(message))
        for (const branch of arrivals.keys()) this.find(sha)?.arrivals.delete(branch);
    }

    const noteOf = new Map(notes.map((note) => [note.landedAs, note]));
    const pulls = this.commitsByPull(noteOf);
    const twins = new Map<string, TracedCommit[]>();
    for (const commit of this.commits) {
      if (this.isUnresolvedDraft(commit)) continue;
      const originals = this.originalsOf(commit, noteOf.get(commit.sha), pulls);
      this.link(commit, originals);
      for (const key of twinKeys(commit)) remember(twins, key, () => []).push(commit);
    }
    for (const set of twins.values()) {
      // Two unrelated commits can share a second and a subject, but a copy is committed after it was written.
      if (set.length > 1 && set.some(isRewritten)) this.joinTwins(set);
    }
  }

  /** The commit with this id, which may be short. Undefined when every line has it, or none. */
  find(id: string): TracedCommit | undefined {
    return this.byShortId.get(id.slice(0, SHORTEST_ID))?.find(({ sha }) => sha.startsWith(id));
  }

  /** `commit` and all that make the same change. */
  familyOf(commit: TracedCommit): TracedCommit[] {
    return this.families.get(commit) ?? [commit];
  }

  /** The commits that hold the change of `commit`: its family, and the squashes that it went into. */
  carriersOf(commit: TracedCommit): TracedCommit[] {
    const family = this.familyOf(commit);
    const wholes = family.flatMap((member) => this.wholes.get(member) ?? []);
    return [...family, ...wholes.flatMap((whole) => this.familyOf(whole))];
  }

  /** The commits that `commit` is a squashed copy of, if there are several. */
  partsOf(commit: TracedCommit): TracedCommit[] {
    return this.familyOf(commit).flatMap((member) => this.parts.get(member) ?? []);
  }

  /** The commit by which the line `branch` has the change of `commit`. */
  carrierOn(branch: string, commit: TracedCommit): TracedCommit | undefined {
    const findOnLine = (original: TracedCommit) =>
      this.carriersOf(original).find(({ arrivals }) => arrivals.has(branch));
    const carrier = findOnLine(commit);
    if (carrier) return carrier;
    const carriersOfParts = this.partsOf(commit).map(findOnLine);
    return carriersOfParts.every(Boolean) ? carriersOfParts.at(-1) : undefined;
  }

  /** Records that these commits make the same change. */
  joinTwins(twins: TracedCommit[]): void {
    const joined: TracedCommit[] = [];
    for (const twin of twins.toSorted((a, b) => a.committedAt - b.committedAt)) {
      if (joined.every((earlier) => mayBeCopyOf(twin, earlier))) joined.push(twin);
    }
    if (joined.length > 1) this.join(joined);
  }

  /**
   * A draft that was merged before anyone resolved it has brought nothing, whatever its text says. But an empty commit
   * that a person gave an `-x` line says that the line does not need the fix.
   */
  private isUnresolvedDraft({ parents: [parent], tree, message }: TracedCommit): boolean {
    const isEmpty = parent !== undefined && this.trees.get(parent) === tree;
    return isEmpty && !hasOwnOriginLine(message);
  }

  private join(commits: TracedCommit[]): void {
    const family = [...new Set(commits.flatMap((commit) => this.familyOf(commit)))];
    for (const member of family) this.families.set(member, family);
  }

  private link(copy: TracedCommit, originals: TracedCommit[]): void {
    // A copy of a copy names both, and they are one fix.
    const distinct = originals.filter((original, index) =>
      originals.slice(0, index).every((earlier) => !this.familyOf(earlier).includes(original)),
    );
    if (distinct.length === 1) this.join([copy, ...distinct]);
    if (distinct.length <= 1) return;
    this.parts.set(copy, distinct);
    for (const part of distinct) remember(this.wholes, part, () => []).push(copy);
  }

  /** Goes along the line's own commits, oldest first, and notes what each of them brought to the line. */
  private walk({ branch, tip }: LiveLine): void {
    const own: TracedCommit[] = [];
    for (let next: string | undefined = tip; next; ) {
      const commit = this.find(next);
      if (commit) own.push(commit);
      next = commit?.parents[0];
    }

    for (const step of own.toReversed()) {
      step.arrivals.set(branch, step.committedAt);
      const brought: TracedCommit[] = [];
      const waiting = step.parents.slice(1);
      for (const sha of waiting) {
        const commit = this.find(sha);
        if (!commit || commit.arrivals.has(branch)) continue;
        commit.arrivals.set(branch, step.committedAt);
        brought.push(commit);
        waiting.push(...commit.parents);
      }
      step.brought = brought;
    }
  }

  /** For each pull request, what landed under its number: usually one entry, which is a squash or a merge commit. */
  private commitsByPull(noteOf: Map<string, PullNote>): Map<number, TracedCommit[]> {
    const pulls = new Map<number, TracedCommit[]>();
    for (const commit of this.commits) {
      const inSubject = isMerge(commit) ? pullOfMerge(commit.subject) : pullsInSubject(commit.subject).at(-1);
      const number = noteOf.get(commit.sha)?.number ?? inSubject;
      if (number) remember(pulls, number, () => []).push(commit);
    }
    return pulls;
  }

  /** The most exact record decides: the commit's own `-x` lines, then those of its pull request, then numbers. */
  private originalsOf(
    commit: TracedCommit,
    note: PullNote | undefined,
    pulls: Map<number, TracedCommit[]>,
  ): TracedCommit[] {
    const possible = (originals: TracedCommit[]) => originals.filter((original) => mayBeCopyOf(commit, original));
    const namedIn = (text: string) => possible(originsIn(text).flatMap((id) => this.find(id) ?? []));
    const named = namedIn(commit.message);
    if (named.length > 0) return named;

    if (commit.brought.some(({ message }) => originsIn(message).length > 0)) return [];
    const namedByPull = note ? namedIn(note.text) : [];
    if (namedByPull.length > 0) return namedByPull;

    const landedUnder = (number: number) => possible(pulls.get(number) ?? []);
    const texts = note ? [commit.message, note.text] : [commit.message];
    const declared = texts.flatMap(backportedPullsIn).flatMap(landedUnder);
    const numbers = pullsInSubject(commit.subject);
    // Some projects put an issue's number there, which several commits share. Then the subject has to agree too.
    const inherited = numbers.flatMap((number) => {
      const landed = landedUnder(number);
      const isCertain = landed.length === 1 && number !== numbers.at(-1);
      return isCertain ? landed : landed.filter(({ subject }) => commit.subject.includes(subject));
    });
    const originals = [...declared, ...inherited].flatMap((landed) => (isMerge(landed) ? landed.brought : landed));
    return possible([...new Set(originals)]).filter((original) => !isMerge(original));
  }
}

export function isMerge({ parents }: LoggedCommit): boolean {
  return parents.length > 1;
}

/** A copy brings a change to a line that lacked the original. One that repeats it on the same line, after a revert, is a new fix. */
function mayBeCopyOf(copy: TracedCommit, original: TracedCommit): boolean {
  return [...copy.arrivals.keys()].some((branch) => !original.arrivals.has(branch));
}

function isRewritten({ author, committedAt, message }: TracedCommit): boolean {
  return committedAt > author.time || originsIn(message).length > 0;
}

/** Commits that share one of these are copies of the same commit, which need not be on any line. */
function twinKeys(commit: TracedCommit): string[] {
  if (isMerge(commit)) return [];
  const { author, subject, message } = commit;
  const origins = originsIn(message);
  const authorship = `${author.email}\n${author.date}\n${subject}`;
  return origins.length > 0 ? [origins.join(' ')] : [authorship];
}
