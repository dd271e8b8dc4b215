import { remember } from '../model/memo.ts';

/** What one walk of the history says of a commit. */
export interface WalkedCommit {
  sha: string;
  parents: string[];
  subject: string;
  /** The whole message, with its subject. */
  message: string;
  /** The value of the trailer that marks releng's own commits. Empty for a person's. */
  step: string;
}

/** A set of the graph's commits: one byte for each, which is 1 for a member. */
type Members = Uint8Array;

const MOST_KEPT = 256;

/**
 * A whole history in memory. A command that has many questions about ancestry walks the history once and asks this,
 * where it would otherwise start git, and walk much of the history again, for each of them.
 */
export class CommitGraph {
  private readonly commits: WalkedCommit[];
  private readonly positions = new Map<string, number>();
  /** The positions of each commit's parents. */
  private readonly parents: number[][];
  /** Most questions are about the same few tips, so their histories are kept. */
  private readonly reached = new Map<string, Members>();

  /** `commits` are newest first, and hold every parent of each. */
  constructor(commits: WalkedCommit[]) {
    this.commits = commits;
    for (const [position, { sha }] of commits.entries()) this.positions.set(sha, position);
    this.parents = commits.map(({ parents }) => this.positionsOf(parents));
  }

  knows(shas: string[]): boolean {
    return shas.every((sha) => this.positions.has(sha));
  }

  /** The commits that `from` reach and `not` do not, newest first. */
  between(from: string[], not: string[]): WalkedCommit[] {
    const { found } = this.walk(this.positionsOf(from), this.reach(not));
    return this.commitsAt(found);
  }

  isAncestor(ancestor: string, commit: string): boolean {
    const reached = this.reach([commit]);
    return this.positionsOf([ancestor]).some((position) => reached[position]);
  }

  /** The common ancestors of `target` and of a merge of `others` that lie behind no other common ancestor. */
  mergeBases(target: string, others: string[]): string[] {
    // Every other common ancestor lies behind one of those at which a walk from `others` meets the target's history.
    const { met } = this.walk(this.positionsOf(others), this.reach([target]));
    const parents = this.commitsAt(met).flatMap((commit) => commit.parents);
    const behind = met.length > 1 ? this.reach(parents) : undefined;
    return this.commitsAt(met.filter((position) => !behind?.[position])).map(({ sha }) => sha);
  }

  private positionsOf(shas: string[]): number[] {
    return shas.map((sha) => this.positions.get(sha)).filter((position) => position !== undefined);
  }

  /** Newest first. */
  private commitsAt(positions: number[]): WalkedCommit[] {
    return positions.toSorted((a, b) => a - b).map((position) => this.commits[position] as WalkedCommit);
  }

  /** The history of `shas`. */
  private reach(shas: string[]): Members {
    if (this.reached.size > MOST_KEPT) this.reached.clear();
    return remember(this.reached, String(shas), () => this.walk(this.positionsOf(shas)).seen);
  }

  /** Goes from `starts` to all their ancestors, but not into `border`. `met` are the commits at which that stopped it. */
  private walk(starts: number[], border?: Members): { found: number[]; met: number[]; seen: Members } {
    const seen: Members = new Uint8Array(this.commits.length);
    const found: number[] = [];
    const met: number[] = [];
    const waiting = [...starts];
    for (let position = waiting.pop(); position !== undefined; position = waiting.pop()) {
      if (seen[position]) continue;
      seen[position] = 1;
      if (border?.[position]) {
        met.push(position);
        continue;
      }
      found.push(position);
      for (const parent of this.parents[position] ?? []) waiting.push(parent);
    }
    return { found, met, seen };
  }
}
