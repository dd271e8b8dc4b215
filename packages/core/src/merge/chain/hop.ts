import { writeCommit } from '../../git/commits.ts';
import type { Rejection } from '../../git/rejection.ts';
import { formatVersion } from '../../model/version.ts';
import type { LiveLine } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import { ownMessage } from '../../repository/revision.ts';
import type { Merge } from '../merge.ts';

/** One line's merge into the next. */
export interface Hop {
  lower: LiveLine;
  target: LiveLine;
  /** The first parent: the target's tip, or the commit on it that restores its ancestry after a squash. */
  onto: string;
  merge: Merge;
}

/** Why a hop is not pushed, and the chain ends there. */
export type Obstacle =
  | { cause: 'conflict' }
  | { cause: 'verify'; failure: string }
  | { cause: 'asked' }
  | { cause: 'rejected'; rejection: Rejection };

export type Stop = Hop & Obstacle;

export function hopTitle({ lower, target }: Pick<Hop, 'lower' | 'target'>): string {
  return `Merge ${lower.branch} into ${target.branch}`;
}

export function mergeMessage(hop: Hop, trailers: string[] = []): string {
  const { decisions, targetVersion } = hop.merge;
  const kept = targetVersion ? [`${hop.target.branch} stays at ${formatVersion(targetVersion)}.`] : [];
  const decided =
    decisions.length > 0 ? ['Decided automatically:', ...decisions.map((decision) => `- ${decision}`)] : [];
  return ownMessage(hopTitle(hop), 'merge', [...kept, ...decided], trailers);
}

export function commitHop(repo: Repository, hop: Hop, trailers: string[] = []): Promise<string> {
  const commit = { tree: hop.merge.tree, parents: [hop.onto, hop.lower.tip], message: mergeMessage(hop, trailers) };
  return writeCommit(repo.objects, commit, repo.signing);
}
