import { diffArrays } from 'diff/lib/diff/array.js';
import type { Side } from '../git/merge-tree.ts';
import { mask, noneLower } from './numbers.ts';

export type Texts = Record<Side, string>;

/** Files that differ in more lines than this have too little in common to line up. */
const MOST_EDITS = 4000;

/**
 * Agrees on the numbers of each line that all three texts share, and writes the choice into all three. An ordinary
 * merge then sees only what else has changed. `choices` describes what became of each change of the lower side.
 */
export function agreeOnNumbers(texts: Texts): { texts: Texts; choices: string[] } {
  const [base = [], target = [], lower = []] = [texts.base, texts.target, texts.lower].map((text) =>
    text.split(/(?<=\n)/),
  );
  const [inTarget, inLower] = [lineUp(base, target), lineUp(base, lower)];
  const choices: string[] = [];
  for (const [index, old] of base.entries()) {
    const [t, l] = [inTarget.get(index), inLower.get(index)];
    if (t === undefined || l === undefined) continue;
    const [ours = '', theirs = ''] = [target[t], lower[l]];
    const both = ours !== old && theirs !== old && ours !== theirs;
    if (both && !noneLower(ours, theirs)) continue;
    if (both) choices.push(`kept "${ours.trim()}" over "${theirs.trim()}"`);
    else if (ours === old && theirs !== old) choices.push(`took "${theirs.trim()}" for "${ours.trim()}"`);
    const choice = ours === old ? theirs : ours;
    [base[index], target[t], lower[l]] = [choice, choice, choice];
  }
  return { texts: { base: base.join(''), target: target.join(''), lower: lower.join('') }, choices };
}

/** Line of `base` to the line of `side` that differs from it in numbers at most. */
function lineUp(base: string[], side: string[]): Map<number, number> {
  const pairs = new Map<number, number>();
  let [b, s] = [0, 0];
  for (const { added, removed, count } of diffArrays(base.map(mask), side.map(mask), { maxEditLength: MOST_EDITS }) ??
    []) {
    for (let step = 0; !added && !removed && step < count; step++) pairs.set(b + step, s + step);
    if (!added) b += count;
    if (!removed) s += count;
  }
  return pairs;
}
