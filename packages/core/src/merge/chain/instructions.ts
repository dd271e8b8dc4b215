import { shellWord } from '../../model/text.ts';
import { formatVersion } from '../../model/version.ts';
import type { Hop } from './hop.ts';
import { throwawayBranches } from './throwaway.ts';

/** Commands for a person, which need only git: those before the real work, and those after it. */
interface Instructions {
  before: string[];
  after: string[];
}

function fetch(remote: string, branches: string[]): string {
  return `git fetch ${remote} ${branches.map((branch) => shellWord(`+refs/heads/${branch}:refs/remotes/${remote}/${branch}`)).join(' ')}`;
}

const at = (remote: string, branch: string, suffix = '') => shellWord(`${remote}/${branch}`) + suffix;
const push = (remote: string, branch: string) => `git push ${remote} ${shellWord(`HEAD:refs/heads/${branch}`)}`;
const COMMIT = 'git commit --no-edit --cleanup=strip';

/** Leaves just the real conflicts; `settledCommit` says how. */
export function resolveOnHead({ lower, target }: Hop): Instructions {
  const { head, settled } = throwawayBranches(lower, target);
  return {
    before: [
      fetch('origin', [head, settled]),
      `git switch --detach ${at('origin', head)}`,
      `git merge --no-ff --no-commit --strategy=ours ${at('origin', settled, '~4')}`,
      `git cherry-pick --no-commit ${at('origin', settled, '~2')}`,
      `git cherry-pick --no-commit ${at('origin', settled)}`,
    ],
    after: [COMMIT, push('origin', head)],
  };
}

/** A plain merge of `other` on `branch`. */
export function resolvePlainly(remoteName: string, branch: string, other: string): Instructions {
  const remote = /^\w[\w-]*$/.test(remoteName) ? remoteName : 'origin';
  return {
    before: [
      fetch(remote, [branch, other]),
      `git switch --detach ${at(remote, branch)}`,
      `git merge --no-ff --no-commit ${at(remote, other)}`,
    ],
    after: [COMMIT, push(remote, branch)],
  };
}

export function repairOnHead({ lower, target }: Hop): Instructions {
  const { head } = throwawayBranches(lower, target);
  return {
    before: [fetch('origin', [head]), `git switch --detach ${at('origin', head)}`],
    after: ["git commit -m 'Fix the build after the merge'", push('origin', head)],
  };
}

export function keepVersion({ merge, target }: Hop): string {
  return `keep the version of ${target.branch}${merge.targetVersion ? `, ${formatVersion(merge.targetVersion)},` : ''} in every version file`;
}
