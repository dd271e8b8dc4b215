import { pageUrl } from '../../forge/server.ts';
import { Refusal } from '../../model/refusal.ts';
import { count } from '../../model/text.ts';
import { formatVersion } from '../../model/version.ts';
import { readRemoteState } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import { findBreaches } from './breaches.ts';
import type { declaration } from './declaration.ts';
import { drawGraph } from './graph.ts';
import { surveyLines } from './survey.ts';

export async function run(
  repo: Repository,
  { strict }: InputsOf<typeof declaration>,
): Promise<OutcomeOf<typeof declaration>> {
  const remote = await readRemoteState(repo);
  const states = await surveyLines(repo, remote);
  const { problems, warnings } = await findBreaches(repo, remote, states);
  for (const finding of [...(strict ? [] : problems), ...warnings]) repo.host.log.warn(finding);

  const lines = states.map(({ line, held, versions, unreleased, unmerged }) => ({
    branch: line.branch,
    kind: line.kind,
    version: held instanceof Refusal ? '' : formatVersion(held.version),
    sha: line.tip,
    'last-version': versions.map(({ version }) => formatVersion(version)).at(-1) ?? '',
    unreleased,
    unmerged,
  }));
  const changes = (amount: number) => ({ text: amount > 0 ? count(amount, 'change') : '-' });
  const rows = lines
    .toReversed()
    .map((line) => [
      { text: line.branch, url: pageUrl(repo.hosted, 'tree', line.branch) },
      { text: line.version || 'unreadable' },
      { text: line['last-version'] || '-' },
      changes(line.unreleased),
      changes(line.unmerged),
    ]);
  return {
    outputs: { lines, problems, warnings },
    report: {
      title: `${count(lines.length, 'line')}, ${problems.length > 0 ? count(problems.length, 'problem') : 'no problem'}${warnings.length > 0 ? `, ${count(warnings.length, 'warning')}` : ''}`,
      table: { head: ['Line', 'Snapshot', 'Last version', 'To release', 'To merge up'], rows },
      graph: drawGraph(states),
    },
    failure: strict && problems.length > 0 ? new Refusal(problems) : undefined,
  };
}
