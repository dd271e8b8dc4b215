// Replays the forward merges of a local clone, and compares each result with the tree that its maintainers committed.
// Usage: npm run replay -- CLONE [MERGE...] [--rules CONFIG] [--subject REGEXP]
// With merges named, it replays only those, and shows how each result differs.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { configFile } from '../packages/core/src/config/load.ts';
import { diffTrees } from '../packages/core/src/git/diff.ts';
import { runGit } from '../packages/core/src/git/git.ts';
import { mergeBases } from '../packages/core/src/git/history.ts';
import { type Conflict, mergeTree } from '../packages/core/src/git/merge-tree.ts';
import { mergeCommits } from '../packages/core/src/merge/merge.ts';
import { type Repository, withRepository } from '../packages/core/src/repository/repository.ts';
import type { Host } from '../packages/core/src/system/host.ts';
import { removeTemporaryFolders } from '../packages/core/src/system/temporary.ts';

/** "Merge branch '4.1.x'", "Merge #123 into 3.6.0" and releng's own "Merge releng/1.0 into releng/1". */
const FORWARD = String.raw`^Merge(?:-ignore)? (?:(?:remote-tracking )?branch '(?:\w+/)?\d+\.[\dx][\dx.]*'|(?!branch|pull|remote).* into \S*\d)`;
/** "Merge branch '4.1.x' of URL" and "Merge remote-tracking branch 'origin/4.1.x' into 4.1.x" are pulls. */
const WITHIN_A_LINE = /' of \S+[:/]|'\w+\/(\S+)' into \1$/;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rules: { type: 'string' }, subject: { type: 'string', default: FORWARD } },
});
const [clone, ...named] = positionals;
if (!clone) {
  console.error('Usage: npm run replay -- CLONE [MERGE...] [--rules CONFIG] [--subject REGEXP]');
  process.exit(2);
}

type Verdict = 'same' | 'different' | 'conflict';

interface Forward {
  sha: string;
  tree: string;
  target: string;
  lower: string;
}

async function forwardMerges({ host, folder }: Repository): Promise<Forward[]> {
  const log = await runGit({ host, cwd: folder, env: {} }, [
    'log',
    ...(named.length > 0 ? ['--no-walk', ...named] : ['--all']),
    '--min-parents=2',
    '--max-parents=2',
    '--format=%H %T %P %s',
  ]);
  return log.split('\n').flatMap((row) => {
    const [sha = '', tree = '', target = '', lower = '', ...words] = row.split(' ');
    const subject = words.join(' ');
    return new RegExp(values.subject).test(subject) && !WITHIN_A_LINE.test(subject) ? { sha, tree, target, lower } : [];
  });
}

async function replay(repo: Repository): Promise<void> {
  const { objects } = repo;
  const under = (config: Repository['config']) => ({ ...repo, config, configIsFixed: true });
  const rules = values.rules ? await configFile(resolve(values.rules), values.rules) : undefined;
  const ways = { releng: under({}), ...(rules ? { 'releng, with rules': under(rules) } : {}) };
  const counts = new Map<string, Record<Verdict, number>>();
  let [regressions, unreadable] = [0, 0];

  for (const { sha, tree, target, lower } of await forwardMerges(repo)) {
    const bases = await mergeBases(objects, target, [lower]);
    if (bases.length === 0) continue;
    const judge = (way: string, result: { tree: string; conflicts: Conflict[] }) => {
      const verdict = result.conflicts.length > 0 ? 'conflict' : result.tree === tree ? 'same' : 'different';
      const row = counts.get(way) ?? { same: 0, different: 0, conflict: 0 };
      counts.set(way, { ...row, [verdict]: row[verdict] + 1 });
      return verdict;
    };
    const git = await mergeTree(objects, target, lower);
    const plain = judge('plain git', git);
    for (const [way, variant] of Object.entries(ways)) {
      const merge = await mergeCommits(variant, { target, lower, bases });
      const verdict = judge(way, merge);
      if (way === 'releng' && merge.decisions.some((note) => note.startsWith('Merged plainly'))) unreadable++;
      const worse = plain === 'same' && verdict !== 'same';
      if (worse) regressions++;
      if (verdict !== 'different' && !worse) continue;
      const files = verdict === 'conflict' ? merge.conflicts : await diffTrees(objects, merge.tree, tree);
      const paths = files.map(({ path }) => path);
      const beside = merge.tree === git.tree && plain === verdict ? 'as plain git' : `plain git: ${plain}`;
      console.log(
        `${sha.slice(0, 10)} ${way}: ${verdict} (${beside}): ${paths.slice(0, 5).join(' ')}${paths.length > 5 ? ` and ${paths.length - 5} more` : ''}`,
      );
      if (named.length > 0) console.log(await runGit(objects.scratch.git, ['diff', '-U1', merge.tree, tree]));
    }
  }
  console.table(Object.fromEntries(counts));
  console.log(`${unreadable} had a side without a SemVer version, and were merged plainly.`);
  console.log(`${regressions} that plain git does as the maintainers did came out otherwise.`);
  process.exitCode = regressions > 0 ? 1 : 0;
}

const quiet = () => {};
const log = {
  info: quiet,
  debug: quiet,
  warn: quiet,
  output: quiet,
  step: <T>(_: string, work: () => Promise<T>) => work(),
};
const host: Host = { env: process.env, log, interactive: false, confirm: async () => false };
try {
  await withRepository(host, { workingDirectory: clone, config: undefined, remote: resolve(clone) }, replay);
} finally {
  removeTemporaryFolders();
}
