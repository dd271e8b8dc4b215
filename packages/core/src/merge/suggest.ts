import { posix } from 'node:path';
import { type Conflict, DISPLACED } from '../git/merge-tree.ts';
import type { Objects } from '../git/objects.ts';
import { isLockfile } from './lockfiles.ts';
import type { Rule } from './rules.ts';
import { tryHigherVersion, tryUnion } from './text-rules.ts';

const NOTES = /^(change|history|news|release|whatsnew|authors|contributors)[^.]*(\.(md|adoc|rst|txt))?$|^\.\w+ignore$/i;
const PER_LINE = /^\.github\/|(^|\/)antora\.yml$/;

/**
 * The rule that would have settled each conflict. `union` and `keep-target` would settle nearly any, at the price of
 * broken code or a lost fix, so they are suggested only for notes and for files that each line keeps for itself.
 */
export async function suggestRules(objects: Objects, conflicts: Conflict[]): Promise<Map<string, Rule>> {
  const open = conflicts.filter(({ path }) => !isLockfile(path));
  const notes = open.filter(({ path }) => NOTES.test(posix.basename(path)));
  const suggestions = new Map<string, Rule>();
  for (const { path } of open) if (PER_LINE.test(path)) suggestions.set(path, 'keep-target');
  for (const { conflict, settled } of await tryHigherVersion(objects, open))
    if (settled) suggestions.set(conflict.path, 'higher-version-wins');
  for (const { conflict, settled } of await tryUnion(objects, notes))
    if (settled) suggestions.set(conflict.path, 'union');
  return suggestions;
}

export function describeConflict(
  { path, reason }: Conflict,
  suggestion: Rule | undefined,
): { path: string; why: string } {
  const what = reason === 'contents' ? 'both sides changed the same lines' : reason;
  const hint = suggestion ? `; the rule merge.${suggestion} in the target's config would have settled it` : '';
  return { path: path.replace(DISPLACED, ''), why: what + hint };
}
