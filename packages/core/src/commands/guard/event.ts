import type { Trigger } from '../../forge/trigger.ts';
import { refuse } from '../../model/refusal.ts';

/** What an event vouches for. */
export interface Claim {
  /** A full ref; after a `workflow_run`, a name that may be a branch's or a tag's. */
  ref: string;
  sha: string;
}

/** Events whose ref is what they are about. Others report the default branch while they build someone's feature. */
const DIRECT = ['push', 'workflow_dispatch', 'release', 'schedule', 'repository_dispatch'];
export const ONLY_LINES = 'Publish from a push to a line, or from a version tag.';

export function claimOf(trigger: Trigger): Claim {
  const { event, payload } = trigger;
  if (DIRECT.includes(event)) return trigger;
  if (event !== 'workflow_run') refuse(`A ${event || 'missing'} event may build code that is on no line.`, ONLY_LINES);

  const [cause = 'unknown', ref, sha, from] = ['event', 'head_branch', 'head_sha', 'head_repository.full_name'].map(
    (key) => payload(`workflow_run.${key}`),
  );
  if (!DIRECT.includes(cause))
    refuse(`This run follows a ${cause} event, which may build code that is on no line.`, ONLY_LINES);
  if (from?.toLowerCase() !== trigger.repository.toLowerCase())
    refuse(
      `This run follows one in ${from ?? 'an unknown repository'}, and a fork's branch is not a line.`,
      ONLY_LINES,
    );
  return ref && sha ? { ref, sha } : refuse('The event does not say what the earlier run built.', ONLY_LINES);
}
