import picomatch from 'picomatch';
import type { Rights, Rule, State } from './state.ts';

export interface Update {
  ref: string;
  /** Missing when the ref is created, or deleted. */
  from?: string;
  to?: string;
}

interface Refusal {
  /** What git shows in brackets. */
  reason: string;
  /** What git shows after `remote:`. */
  lines: string[];
}

/** Runs git on the remote, with the pushed objects in sight. */
type Git = (...args: string[]) => string;

export function rulesFor(state: State, ref: string) {
  const applies = (pattern: string) =>
    picomatch.isMatch(ref, pattern.startsWith('refs/') ? pattern : `refs/heads/${pattern}`);
  return [...new Set(state.protections.filter(({ pattern }) => applies(pattern)).flatMap(({ rules }) => rules))];
}

function breach(rule: Rule, { from, to }: Update, git: Git) {
  const moves = from && to;
  switch (rule) {
    case 'classic':
      return from && (to ? 'Changes must be made through a pull request.' : 'Cannot delete this protected branch');
    case 'pull_request':
    case 'squash_only':
      return moves && 'Changes must be made through a pull request.';
    case 'required_status_checks':
      return moves && 'Required status check "ci" is expected.';
    case 'required_linear_history':
      return moves && git('rev-list', '--merges', `${from}..${to}`) && 'This branch must not contain merge commits.';
    case 'non_fast_forward':
      return moves && git('rev-list', '-1', `${to}..${from}`) && 'Cannot force-push to this branch';
    case 'creation':
      return !from && 'Cannot create ref due to creations being restricted.';
    case 'update':
      return moves && 'Cannot update this protected ref.';
    case 'deletion':
      return !to && 'Cannot delete this protected ref.';
  }
}

function protectionRefusal(state: State, rights: Rights, update: Update, git: Git): Refusal | undefined {
  const rules = rights.bypass ? [] : rulesFor(state, update.ref);
  if (state.frozenTags.has(update.ref.replace(/^refs\/tags\//, ''))) rules.push('update', 'deletion');
  const broken = rules.flatMap((rule) => {
    const text = breach(rule, update, git);
    return text ? [{ rule, text }] : [];
  });
  const details = broken.flatMap(({ text }) => ['', `- ${text}`]);
  if (!broken.length) return undefined;
  if (broken.every(({ rule }) => rule === 'classic')) {
    const lines = [`error: GH006: Protected branch update failed for ${update.ref}.`, ...details];
    return { reason: 'protected branch hook declined', lines };
  }
  const lines = [`error: GH013: Repository rule violations found for ${update.ref}.`, ...details];
  return { reason: 'push declined due to repository rule violations', lines };
}

/** Without the permission, a workflow file passes only if some branch's tip has it, with the same path and content. */
function workflowRefusal(rights: Rights, { to }: Update, git: Git): Refusal | undefined {
  if (!to || rights.write.includes('workflows')) return undefined;
  const workflows = (rev: string) => git('ls-tree', '-r', rev, '.github/workflows/').split('\n').filter(Boolean);
  let unknown = workflows(to);
  const tips = unknown.length ? git('for-each-ref', '--format=%(objectname)', 'refs/heads').split('\n') : [];
  for (const tip of tips) {
    const known = workflows(tip);
    unknown = unknown.filter((entry) => !known.includes(entry));
    if (!unknown.length) break;
  }
  const path = unknown[0]?.split('\t')[1];
  if (!path) return undefined;
  const [holder, right] =
    rights.kind === 'personal'
      ? ['Personal Access Token', '`workflow` scope']
      : ['GitHub App', '`workflows` permission'];
  return {
    reason: `refusing to allow a ${holder} to create or update workflow \`${path}\` without ${right}`,
    lines: [],
  };
}

const TIMEOUT =
  'Unable to determine if workflow can be created or updated due to timeout; `workflows` scope may be required.';

/** GitHub's refusal, or none, for each update of a push. */
export function judgePush(state: State, rights: Rights, updates: Update[], git: Git): (Refusal | undefined)[] {
  if (state.settings.workflowCheckTimeouts > 0) {
    state.settings.workflowCheckTimeouts--;
    return updates.map(() => ({ reason: TIMEOUT, lines: [] }));
  }
  return updates.map((update) => protectionRefusal(state, rights, update, git) ?? workflowRefusal(rights, update, git));
}
