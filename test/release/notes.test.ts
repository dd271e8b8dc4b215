import { history } from '../support/commits.ts';
import { expect, test } from '../support/fixture.ts';
import { LINE, STORES, scene } from './scenes.ts';

const subjects = (page) => [...page.matchAll(/^- (.*) \(\w{7}\)$/gm)].map(([, subject]) => subject);

test.for(STORES)('notes list what people changed since the right predecessor, in %s', async (kind, { sandbox }) => {
  const { remote, publish, promote, store, addVersion } = await scene(sandbox, kind);
  const change = (message, branch = LINE, from = branch) =>
    remote.commit(branch, { notes: message }, { message, from });
  change('Fix one');
  await promote({ tag: addVersion('1.0.1'), reject: 'bad' }).exits(0);
  remote.commit(LINE, {}, { merge: change('Fix <b>two</b> for @all', 'topic', LINE), message: 'Merge topic' });
  addVersion('1.0.2-rc.1');
  change('Fix three');
  await publish({ tag: addVersion('1.0.2-rc.2') }).exits(0);
  await publish({ tag: addVersion('1.0.2') }).exits(0);

  expect(store.page('v1.0.2-rc.2')).toContain('Changes since v1.0.2-rc.1\n');
  expect(subjects(store.page('v1.0.2-rc.2'))).toEqual(['Fix three']);
  expect(store.page('v1.0.2')).toContain('Changes since v1.0.0\n');
  expect(subjects(store.page('v1.0.2')).filter((subject) => !subject.startsWith('Start'))).toEqual([
    'Fix three',
    'Fix &lt;b&gt;two&lt;/b&gt; for @&#8203;all',
    'Fix one',
  ]);

  // The trunk has not merged 1.0.2.
  await publish({ tag: addVersion('2.0.0') }).exits(0);
  expect(store.page('v2.0.0')).toContain('Changes since v1.0.0\n');
});

test("long notes fit GitHub's limit, with room for the record", async ({ sandbox }) => {
  const { remote, publish, store, addVersion } = await scene(sandbox, 'GitHub');
  const log = history();
  let tip = remote.sha(LINE);
  for (let index = 1; index <= 700; index++)
    tip = log.commit(LINE, `Fix ${index} ${'very '.repeat(50)}well`, [tip], {});
  sandbox.gitBytes(remote.dir, ['fast-import', '--quiet'], { input: log.bytes() });

  await publish({ tag: addVersion('1.0.1'), promote: true }).exits(0);

  const page = store.page('v1.0.1');
  expect(page.length).toBeLessThanOrEqual(125_000);
  expect(page).toMatch(/- Fix 700 .*\n- and \d+ more\n\nAll commits: \S+v1.0.0...v1.0.1\n/s);
  expect(page).toContain(store.files('v1.0.1').SHA256SUMS);
});
