import { throwawayCommit } from '../git/commits.ts';
import { type Conflict, mergeTree, SIDES, type Side } from '../git/merge-tree.ts';
import type { Objects } from '../git/objects.ts';
import { UNION_FOLDER } from '../git/scratch.ts';
import { editTree, FILE_MODE, findItem, kindOf } from '../git/trees.ts';
import { LIMITS } from '../model/limits.ts';
import type { Texts } from './higher-version.ts';

/** A conflict after a rule has worked on it. `settled` is the merged file, when no conflict is left. */
export interface Attempt {
  conflict: Conflict;
  settled?: string | undefined;
  details: string[];
}

/** Latin-1 maps each byte to one character and back, whatever the file's real encoding is. */
async function readTexts(objects: Objects, { reason, sides }: Conflict): Promise<Texts | undefined> {
  if (reason !== 'contents' || !sides.target || !sides.lower) return undefined;
  const texts: Texts = { base: '', target: '', lower: '' };
  for (const side of SIDES) {
    const item = sides[side];
    if (!item) continue;
    const content = kindOf(item) === 'file' ? (await objects.read(item.oid, LIMITS.lockfileBytes)).content : undefined;
    if (!content || content.includes(0)) return undefined;
    texts[side] = content.toString('latin1');
  }
  return texts;
}

export async function tryHigherVersion(objects: Objects, conflicts: Conflict[]): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  for (const conflict of conflicts) {
    const before = conflict.sides.base && (await readTexts(objects, conflict));
    if (!before) continue;
    const { texts, choices } = (await import('./higher-version.ts')).agreeOnNumbers(before);
    if (SIDES.every((side) => texts[side] === before[side])) continue;
    const sides = { ...conflict.sides };
    for (const side of SIDES)
      sides[side] = {
        mode: sides[side]?.mode ?? FILE_MODE,
        oid: objects.write('blob', Buffer.from(texts[side], 'latin1')),
      };
    attempts.push({
      conflict: { ...conflict, sides },
      details: choices.map((text) => Buffer.from(text, 'latin1').toString()),
    });
  }
  return mergeAgain(objects, attempts, 'files');
}

export async function tryUnion(objects: Objects, conflicts: Conflict[]): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  for (const conflict of conflicts) {
    if (await readTexts(objects, conflict)) attempts.push({ conflict, details: [] });
  }
  return mergeAgain(objects, attempts, UNION_FOLDER);
}

/** Merges all the files in one go, as numbered files in `folder` of three small trees. */
async function mergeAgain(objects: Objects, attempts: Attempt[], folder: string): Promise<Attempt[]> {
  if (attempts.length === 0) return [];
  const commit = async (side: Side, parents: string[]) => {
    const files = attempts.map(({ conflict }, index) => {
      const oid = conflict.sides[side]?.oid ?? objects.write('blob', Buffer.alloc(0));
      return [`${folder}/${index}`, { mode: FILE_MODE, oid }] as const;
    });
    return throwawayCommit(objects, await editTree(objects, undefined, new Map(files)), parents);
  };
  const base = await commit('base', []);
  const { tree, conflicts } = await mergeTree(objects, await commit('target', [base]), await commit('lower', [base]));
  const left = new Set(conflicts.map(({ path }) => path));
  return Promise.all(
    attempts.map(async (attempt, index) => {
      const path = `${folder}/${index}`;
      return { ...attempt, settled: left.has(path) ? undefined : (await findItem(objects, tree, path))?.oid };
    }),
  );
}
