import { expect, onTestFinished, test } from 'vitest';
import { createSandbox } from '../../../../test/support/index.ts';
import { listMentioning, loadHistory, walkCommits } from './history.ts';

test('a loaded history holds every message whole, and is searched as git searches', async () => {
  const sandbox = await createSandbox();
  onTestFinished(() => sandbox.close());
  const git = (...args) => sandbox.git(sandbox.dir, ...args);
  git('init', '--quiet');
  const written = [
    { message: '', subject: '', step: '' },
    { message: 'Größe 😀\nin two lines\n\nIt left out nothing.\n', subject: 'Größe 😀 in two lines', step: '' },
    { message: 'Merge\n\n- left out 1a2b\n\nReleng-Step: merge\n', subject: 'Merge', step: 'merge' },
    { message: 'Quote\n\nReleng-Step: merge\n\nThat was no trailer.\n', subject: 'Quote', step: '' },
  ];
  for (const { message } of written) git('commit', '--quiet', '--allow-empty', '--allow-empty-message', '-m', message);
  const tip = git('rev-parse', 'HEAD');
  const objects = { scratch: { offline: { host: { env: process.env, log: { debug() {} } }, cwd: sandbox.dir } } };

  const byGit = await listMentioning(objects, [tip], [], 'left out ');
  await loadHistory(objects, [tip]);
  expect(await walkCommits(objects, [tip], [])).toMatchObject(written.toReversed());
  expect(byGit).toHaveLength(2);
  expect(await listMentioning(objects, [tip], [], 'left out ')).toEqual(byGit);
});
