import { expect, FIGURE_2, test } from '../support/fixture.ts';
import { breaches, readHistory } from './history.ts';
import { hosted, LINE } from './scenes.ts';

const RUNS = 8;

test('eight runs at once make one version and one dispatch, and seven change nothing', async ({ sandbox }) => {
  const files = { '.github/workflows/publish.yml': 'on: workflow_dispatch\njobs: {}\n' };
  const { remote, github } = await hosted(sandbox, { files });
  const before = readHistory(remote);
  const checkout = remote.checkout(LINE, { depth: 0 });
  // No push is served until all have arrived, so each run has seen the tag free and the line unmoved.
  const all = Promise.withResolvers<void>();
  const held = github.fault({
    on: 'git/push',
    times: RUNS,
    before: () => (held.hits === RUNS ? all.resolve() : all.promise),
  });

  // Runs within one second make the very same commits, and others make different ones: here are two of each.
  const runs = await Promise.all(
    Array.from({ length: RUNS }, (_, index) => {
      const date = `2030-01-01T00:00:0${index >> 1}Z`;
      const env = { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
      return checkout.action('create-version', { build: 'none', 'publish-workflow': 'publish.yml' }, { env });
    }),
  );

  const losers = runs.filter(({ outputs }) => outputs.result !== 'done');
  expect(losers).toHaveLength(RUNS - 1);
  for (const { code, errors } of losers) expect([code, errors]).toEqual([1, [expect.stringContaining('moved')]]);
  expect(runs.find((run) => !losers.includes(run))?.outputs.sha).toBe(remote.sha('v1.0.1'));
  expect(remote.tags()).toEqual(['v1.0.0', 'v1.0.1']);
  expect(remote.versions()).toEqual({ ...FIGURE_2, [LINE]: '1.0.2-SNAPSHOT' });
  expect(breaches(before, readHistory(remote))).toEqual([]);
  expect(github.named('actions/create-workflow-dispatch')).toHaveLength(1);
  expect(github.named('git/push')).toHaveLength(RUNS + 1);
});
