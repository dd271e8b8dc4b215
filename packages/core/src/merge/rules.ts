import type { Config } from '../config/load.ts';
import { mergeAttributes } from '../git/attributes.ts';
import { diffTrees } from '../git/diff.ts';
import type { Conflict } from '../git/merge-tree.ts';
import { FILE_MODE, findItem, type Item } from '../git/trees.ts';
import type { Repository } from '../repository/repository.ts';
import { lockfilesAtRisk } from './lockfiles.ts';
import type { NeutralMerge } from './neutral.ts';
import { type Attempt, tryHigherVersion, tryUnion } from './text-rules.ts';

export type Rule = keyof NonNullable<Config['merge']>;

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
  /** What higher-version-wins chose in files that still conflict elsewhere. */
  partial: Omit<Decision, 'item'>[];
}

export async function applyRules(repo: Repository, merge: NeutralMerge, rules: Config['merge'] = {}): Promise<Ruled> {
  const { objects } = repo;
  const attributes = await mergeAttributes(objects, merge.sides.target, [
    ...merge.combined,
    ...merge.conflicts.map(({ path }) => path),
  ]);
  const unmergeable = (path: string) => ['unset', 'binary'].includes(attributes.get(path) ?? '');
  const original = new Map(merge.conflicts.map((conflict) => [conflict.path, conflict]));
  for (const path of merge.combined.filter(unmergeable)) {
    original.set(path, {
      path,
      reason: 'both sides changed a file that .gitattributes marks as binary',
      sides: await sidesOf(repo, merge, path),
    });
  }
  const open = new Map(original);
  const decisions = new Map<string, Decision>();
  const partial = new Map<string, Omit<Decision, 'item'>>();
  const decide = (decision: Decision) => {
    decisions.set(decision.path, decision);
    open.delete(decision.path);
  };

  if (rules['keep-target']?.length) {
    const keeps = await matcher(repo, rules['keep-target']);
    const changed = await diffTrees(objects, merge.sides.target, merge.tree);
    for (const path of new Set([...changed, ...open.values()].map((entry) => entry.path).filter(keeps))) {
      decide({ path, rule: 'keep-target', details: [], item: await findItem(objects, merge.sides.target, path) });
    }
  }

  const record = async (rule: Rule, attempts: Attempt[]) => {
    for (const { conflict, settled, details } of attempts) {
      const { path } = conflict;
      if (settled) {
        decide({
          path,
          rule,
          details,
          item: { mode: (await findItem(objects, merge.tree, path))?.mode ?? FILE_MODE, oid: settled },
        });
      } else {
        open.set(path, conflict);
        if (details.length > 0) partial.set(path, { path, rule, details });
      }
    }
  };
  if (open.size > 0) {
    const [higher, union] = await Promise.all([
      matcher(repo, rules['higher-version-wins']),
      matcher(repo, rules.union),
    ]);
    const openWhere = (matches: (path: string) => boolean) => [...open.values()].filter(({ path }) => matches(path));
    await record('higher-version-wins', await tryHigherVersion(objects, openWhere(higher)));
    await record(
      'union',
      await tryUnion(
        objects,
        openWhere((path) => union(path) || attributes.get(path) === 'union'),
      ),
    );
  }

  for (const [path, lockfile] of await lockfilesAtRisk(objects, merge, [...decisions.values()])) {
    const reason = `${decisions.get(path)?.rule} could leave ${lockfile} disagreeing with its manifest`;
    open.set(path, { path, reason, sides: original.get(path)?.sides ?? {} });
    decisions.delete(path);
    partial.delete(path);
  }
  return { decisions: [...decisions.values()], conflicts: [...open.values()], partial: [...partial.values()] };
}

async function sidesOf({ objects }: Repository, { sides }: NeutralMerge, path: string): Promise<Conflict['sides']> {
  const [target, lower] = await Promise.all([sides.target, sides.lower].map((tree) => findItem(objects, tree, path)));
  return { target, lower };
}

/** Patterns are relative to the repository's root, or to the working directory. */
async function matcher(
  { checkout: { prefix } }: Repository,
  patterns: string[] = [],
): Promise<(path: string) => boolean> {
  if (patterns.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const compile = (globs: string[]) =>
    picomatch(
      globs.map((glob) => glob.replace(/^\.?\//, '').replace(/\/$/, '/**')),
      { dot: true },
    );
  // On its own, picomatch lets `!x` match every other path, which would hand the whole project to the rule.
  const includes = compile(patterns.filter((glob) => !glob.startsWith('!')));
  const excludes = compile(patterns.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1)));
  return (path) => {
    const forms = prefix && path.startsWith(`${prefix}/`) ? [path, path.slice(prefix.length + 1)] : [path];
    return forms.some((form) => includes(form)) && !forms.some((form) => excludes(form));
  };
}
