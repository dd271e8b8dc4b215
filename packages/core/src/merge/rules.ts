import type { Config } from '../config/schema.ts';
import { mergeAttributes } from '../git/attributes.ts';
import type { Conflict } from '../git/merge-tree.ts';
import type { Objects } from '../git/objects.ts';
import { FILE_MODE, findItem, type Item } from '../git/trees.ts';
import { pathMatcher } from '../model/glob.ts';
import { joinPath } from '../model/paths.ts';
import type { RevisionReader } from '../repository/revision.ts';
import { keepTarget } from './keep-target.ts';
import { lockfilesAtRisk } from './lockfiles.ts';
import type { MergeOrPick, NeutralMerge } from './neutral.ts';
import { type Attempt, tryHigherVersion, tryUnion } from './text-rules.ts';

export type Rule = 'keep-target' | 'changelog' | 'higher-version-wins' | 'union';

/** What a rule made of one file. */
export interface Decision {
  path: string;
  rule: Rule;
  details: string[];
  /** Undefined when the file is to be absent. */
  item: Item | undefined;
}

interface Ruled {
  decisions: Decision[];
  conflicts: Conflict[];
  /** What higher-version-wins chose in files that it did not settle by itself. */
  partial: Omit<Decision, 'item'>[];
}

/** The same as `Ruled`, by path, while the rules work on it one after another. */
interface Progress {
  decisions: Map<string, Decision>;
  conflicts: Map<string, Conflict>;
  partial: Map<string, Omit<Decision, 'item'>>;
}

/** Applies the target's rules to git's merge, in order, and takes back what they cannot answer for. */
export async function applyRules(
  reader: RevisionReader,
  merge: MergeOrPick,
  { merge: rules = {}, changelog }: Config,
): Promise<Ruled> {
  const { objects, prefix } = reader;
  const changedOnBothSides = [...merge.combined, ...merge.conflicts.map(({ path }) => path)];
  const attributes = await mergeAttributes(objects, merge.sides.target, changedOnBothSides);
  const beforeRules = byPath([...merge.conflicts, ...(await binaryConflicts(objects, merge, attributes))]);
  const progress: Progress = { decisions: new Map(), conflicts: new Map(beforeRules), partial: new Map() };
  const conflictsWhere = (matches: (path: string) => boolean) =>
    [...progress.conflicts.values()].filter(({ path }) => matches(path));

  const isKept = await pathMatcher(prefix, rules['keep-target']);
  if (rules['keep-target']?.length) {
    const kept = await keepTarget(objects, merge, [...beforeRules.values()], isKept);
    for (const path of kept.paths) {
      const item = await findItem(objects, merge.sides.target, path);
      decide(progress, { path, rule: 'keep-target', details: [], item });
    }
    for (const conflict of kept.conflicts) reopen(progress, conflict, beforeRules);
  }

  if (changelog && !isKept(joinPath(prefix, changelog))) await mergeBySections(reader, merge, progress, changelog);

  if (progress.conflicts.size > 0) {
    const takesHigher = await pathMatcher(prefix, rules['higher-version-wins']);
    const compared = await tryHigherVersion(objects, conflictsWhere(takesHigher));
    await record(objects, merge, progress, 'higher-version-wins', compared);

    const listedForUnion = await pathMatcher(prefix, rules.union);
    const takesUnion = (path: string) => listedForUnion(path) || attributes.get(path) === 'union';
    await record(objects, merge, progress, 'union', await tryUnion(objects, conflictsWhere(takesUnion)));
  }

  for (const { decision, lockfile } of await lockfilesAtRisk(objects, merge, [...progress.decisions.values()])) {
    const reason = `${decision.rule} could leave ${lockfile} disagreeing with its manifest`;
    reopen(progress, { path: decision.path, reason, sides: {} }, beforeRules);
  }
  return {
    decisions: [...progress.decisions.values()],
    conflicts: [...progress.conflicts.values()],
    partial: [...progress.partial.values()],
  };
}

const byPath = (conflicts: Conflict[]) => new Map(conflicts.map((conflict) => [conflict.path, conflict]));

/** Git read no attributes for its merge, so it has combined files line by line that it would have refused in a checkout. */
async function binaryConflicts(
  objects: Objects,
  { combined, sides }: NeutralMerge,
  attributes: Map<string, string>,
): Promise<Conflict[]> {
  const conflicts: Conflict[] = [];
  for (const path of combined) {
    const attribute = attributes.get(path);
    if (attribute !== 'unset' && attribute !== 'binary') continue;
    const target = await findItem(objects, sides.target, path);
    const lower = await findItem(objects, sides.lower, path);
    const reason = 'both sides changed a file that .gitattributes marks as binary';
    conflicts.push({ path, reason, sides: { target, lower } });
  }
  return conflicts;
}

async function mergeBySections(
  reader: RevisionReader,
  merge: MergeOrPick,
  progress: Progress,
  changelog: string,
): Promise<void> {
  const { mergeChangelog } = await import('./changelog-rule.ts');
  const path = joinPath(reader.prefix, changelog);
  const merged = await mergeChangelog(reader, merge, changelog);
  // The reason of such a conflict is not `contents`, so no rule that goes by lines will take it.
  if (merged.kind === 'conflict') progress.conflicts.set(path, merged.conflict);
  if (merged.kind !== 'merged') return;
  const byGit = await findItem(reader.objects, merge.tree, path);
  const agreesWithGit = byGit?.oid === merged.item.oid && !progress.conflicts.has(path);
  if (!agreesWithGit) decide(progress, { path, rule: 'changelog', details: merged.details, item: merged.item });
}

function decide(progress: Progress, decision: Decision): void {
  progress.decisions.set(decision.path, decision);
  progress.conflicts.delete(decision.path);
}

/** Leaves a file to a person, with its sides as git had them, whatever the rules have made of it. */
function reopen(progress: Progress, conflict: Conflict, beforeRules: Map<string, Conflict>): void {
  const { path } = conflict;
  progress.conflicts.set(path, { ...conflict, sides: beforeRules.get(path)?.sides ?? conflict.sides });
  progress.decisions.delete(path);
  progress.partial.delete(path);
}

async function record(
  objects: Objects,
  merge: NeutralMerge,
  progress: Progress,
  rule: Rule,
  attempts: Attempt[],
): Promise<void> {
  for (const { conflict, settled, details } of attempts) {
    const { path } = conflict;
    if (settled) {
      const merged = await findItem(objects, merge.tree, path);
      decide(progress, { path, rule, details, item: { mode: merged?.mode ?? FILE_MODE, oid: settled } });
      continue;
    }
    // The sides now agree on the numbers, so the next rule, or a person, meets only the rest of the conflict.
    progress.conflicts.set(path, conflict);
    if (details.length > 0) progress.partial.set(path, { path, rule, details });
  }
}
