import { expect, test } from '../support/fixture.ts';
import { APP, DOCS, gate, SUMS, scene, sumsOf, TAG } from './scenes.ts';

const UPLOAD = 'repos/upload-release-asset';
const uploadOf = (name) => (request) => request.name === UPLOAD && request.url.searchParams.get('name') === name;
const RELEASE_EVENT = { event: 'release', payload: { action: 'published', release: { tag_name: TAG } } };

test.for([
  { name: 'a list that shows new releases late', draft: false },
  { name: 'a draft that is there already', draft: true },
])('three runs at once leave one release with one whole build, given $name', async ({ draft }, { sandbox }) => {
  const { github, publish, store } = await scene(sandbox, 'GitHub', { settings: { releaseListDelay: 600 } });
  if (draft) github.addRelease(TAG, { draft });
  const { command, open } = gate(sandbox);
  const runs = ['a', 'b', 'c'].map((name) =>
    publish({ build: `echo ${name} > ${name}-1.0.0.txt; ${command}`, artifacts: '*-1.0.0.txt' }),
  );
  await Promise.all(runs.map((run) => run.prints('waiting')));
  open();
  const results = await Promise.all(runs);

  expect(github.releases).toHaveLength(1);
  expect(store.names()).toHaveLength(2);
  expect(store.files()[SUMS]).toBe(sumsOf(store.files()));
  for (const { code, outputs, errors } of results) {
    if (code === 0) expect(outputs.checksums).toBe(store.files()[SUMS]);
    else expect(errors.join()).toContain('at the same time');
  }
});

test.for([
  { when: 'as it uploads its checksums', inputs: { artifacts: 'out/docs-*' }, moment: { on: uploadOf(SUMS) } },
  { when: 'before it deletes a leftover', inputs: {}, moment: { on: 'repos/list-release-assets', nth: 4 } },
])(
  'a run never takes from a build that another completes $when, and takes back its own uploads',
  async ({ inputs, moment }, { sandbox }) => {
    const { github, publish, store } = await scene(sandbox, 'GitHub');
    const theirs = { [APP]: 'theirs' };
    github.addRelease(TAG, { draft: true }, theirs);
    github.fault({ ...moment, before: () => store.put(SUMS, sumsOf(theirs)) });
    expect((await publish(inputs).exits(1)).errors.join()).toContain('at the same time');
    expect(store.files()).toEqual({ ...theirs, [SUMS]: sumsOf(theirs) });
  },
);

test('a file that is listed but gone is not blamed on the token', async ({ sandbox }) => {
  const { github, publish, promote, store } = await scene(sandbox, 'GitHub');
  await publish().exits(0);
  github.fault({ on: 'repos/get-release-asset', before: () => store.remove(SUMS) });
  expect((await promote().exits(1)).errors.join()).toContain(`lists ${SUMS} in the release, but it has been deleted`);
});

test("a person's draft on a later page is used, and what they write stays", async ({ sandbox }) => {
  const { github, publish, promote, store } = await scene(sandbox, 'GitHub', { settings: { pageSize: 2 } });
  const draft = github.addRelease(TAG, { draft: true, name: 'The first', body: 'Read this *first*. $& $1' });
  for (const name of ['a', 'b', 'c']) github.addRelease(name, { draft: true });

  await publish().exits(0);
  // The web editor saves with CRLF.
  draft.body = `${draft.body.replace('## Changes', '## Highlights')}\n\nThanks!`.replaceAll('\n', '\r\n');
  const written = draft.body;
  await promote().exits(0);

  expect(github.releases.filter(({ tag_name }) => tag_name === TAG)).toEqual([draft]);
  expect(draft).toMatchObject({ draft: false, name: 'The first' });
  expect(written).toContain('Read this *first*. $& $1');
  expect(store.page().slice(0, written.length)).toBe(written);
});

test('answers that are lost and transfers that break off leave one whole copy', async ({ sandbox }) => {
  const { github, publish, promote, store } = await scene(sandbox, 'GitHub');
  const faults = [
    github.fault({ on: 'repos/create-release', lose: 502 }),
    github.fault({ on: UPLOAD, cut: true }),
    github.fault({ on: 'download', nth: 3, cut: true }),
  ];
  const inputs = { build: 'seq 50000 > "my app-1.0.0.txt"', artifacts: 'my*' };

  await publish(inputs).exits(0);
  expect((await publish(inputs).exits(0)).outputs.result).toBe('unchanged');
  await promote().exits(0);

  expect(faults.map(({ hits }) => hits)).toEqual([1, 1, 1]);
  expect(github.releases).toHaveLength(1);
  expect(store.names()).toEqual(['my.app-1.0.0.txt', SUMS]);
  expect(store.files()[SUMS]).toBe(sumsOf(store.files()));
});

test('a failing upload leaves a draft that cannot be promoted, and a re-run repairs it', async ({ sandbox }) => {
  const { github, publish, promote, store } = await scene(sandbox, 'GitHub', { settings: { immutableReleases: true } });
  github.addRelease(TAG, { draft: true }, { [DOCS]: null, 'other-1.0.0.txt': null });
  const fault = github.fault({ on: uploadOf(DOCS), refuse: 403, times: Infinity });

  expect((await publish({ promote: true }).exits(1)).errors.join()).toContain('403');
  expect((await promote().exits(1)).errors.join()).toContain('no complete candidate');
  expect(store.state()).toBe('candidates');

  fault.remove();
  await publish({ promote: true }).exits(0);
  expect(github.releases).toMatchObject([{ draft: false, immutable: true }]);
  expect(store.names().sort()).toEqual([SUMS, APP, DOCS]);
  expect(store.files()[SUMS]).toBe(sumsOf(store.files()));
});

test('on a release event, an old line gets its artifacts and does not become latest', async ({ sandbox }) => {
  const { github, publish, promote, store, addVersion } = await scene(sandbox, 'GitHub');
  github.addRelease(TAG, { body: 'By hand' });
  github.addRelease(addVersion('2.0.0'));

  await publish({ publish: 'true' }, RELEASE_EVENT).exits(0);

  expect(store.names()).toEqual([APP, DOCS, SUMS]);
  expect(github.latest()).toBe('v2.0.0');
  expect((await promote({ reject: 'too late' }).exits(1)).errors.join()).toContain('cannot be taken back');
  await promote().exits(0);
  expect(store.page()).toMatch(/^By hand.*Release record/s);
  expect(github.latest()).toBe('v2.0.0');
});

test('a release that a person marked as a pre-release stays one until it is promoted', async ({ sandbox }) => {
  const { github, publish, promote } = await scene(sandbox, 'GitHub');
  const release = github.addRelease(TAG, { prerelease: true });

  await publish({}, RELEASE_EVENT).exits(0);
  expect([release.prerelease, github.latest()]).toEqual([true, undefined]);
  await promote().exits(0);
  expect([release.prerelease, github.latest()]).toEqual([false, TAG]);
});

test.for([
  { name: 'is immutable', immutableReleases: true, says: 'it is immutable' },
  { name: 'has other bytes', immutableReleases: false, says: 'never replaced' },
])('a release that a person published and that $name keeps its files', async (row, { sandbox }) => {
  const { immutableReleases, says } = row;
  const { github, publish, store } = await scene(sandbox, 'GitHub', { settings: { immutableReleases } });
  github.addRelease(TAG, {}, { [APP]: 'by hand' });

  expect((await publish({}, RELEASE_EVENT).exits(1)).errors.join()).toContain(says);

  expect(store.files()).toEqual({ [APP]: 'by hand' });
});

test('a burned version stays burned when a person publishes its draft', async ({ sandbox }) => {
  const { github, publish, promote, journal } = await scene(sandbox, 'GitHub');
  await promote({ reject: 'corrupts data' }).exits(0);
  github.releases[0].draft = false;

  expect((await publish({ promote: true }, RELEASE_EVENT).exits(1)).errors.join()).toContain('corrupts data');

  expect(journal()).toEqual([]);
});

test('the milestone of the version is closed, and its trouble is only a warning', async ({ sandbox }) => {
  const { github, publish } = await scene(sandbox, 'GitHub', { settings: { pageSize: 2 } });
  for (const title of ['1.0', '11.0.0', '1.0.0-rc.1']) github.addMilestone(title);
  github.addMilestone('1.0.0', 2);

  const denied = await publish({ token: github.addToken({ write: ['contents'] }) }).exits(0);
  expect(denied.warnings.join()).toContain('issues: write');

  const { warnings, outputs } = await publish().exits(0);
  expect(warnings.join()).toContain('2 open items');
  expect(outputs.result).toBe('done');
  expect(github.milestones.map(({ state }) => state)).toEqual(['open', 'open', 'open', 'closed']);
});
