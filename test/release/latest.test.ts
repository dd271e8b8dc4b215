import { expect, test } from '../support/fixture.ts';
import { gate, STORES, scene, TAG } from './scenes.ts';

test.for(STORES)('latest and the channel go by version, not by time, in %s', async (kind, { sandbox }) => {
  const { github, publish, addVersion } = await scene(sandbox, kind, { config: { build: 'none', artifacts: [] } });
  await publish({ tag: addVersion('4.0.0') }).exits(0);

  for (const [version, channel] of [
    ['2.1.0', 'latest'],
    ['1.4.3', 'release-1.4'],
    ['3.0.0-rc.1', 'next'],
    ['2.10.0', 'latest'],
    ['2.9.1', 'release-2.9'],
  ]) {
    const { outputs } = await publish({ tag: addVersion(version), promote: true }).exits(0);
    expect(outputs).toMatchObject({ version, channel, latest: String(channel === 'latest') });
  }

  if (!github) return;
  expect(github.latest()).toBe('v2.10.0');
  expect(github.releases.filter(({ prerelease }) => prerelease)).toMatchObject([{ tag_name: 'v3.0.0-rc.1' }]);
  const sent = github.named('repos/update-release').map(({ body }) => body.make_latest);
  expect(sent).toEqual(['true', 'false', 'false', 'true', 'false']);
});

test.for(STORES)(
  'a higher version that is released during certification keeps latest, in %s',
  async (kind, { sandbox }) => {
    const { github, publish, promote, addVersion, journal } = await scene(sandbox, kind);
    await publish().exits(0);
    const { command, open } = gate(sandbox);
    const certifying = promote({ certify: command, deliver: 'echo "$RELENG_CHANNEL" >> "$JOURNAL"' });
    await certifying.prints('waiting');
    await publish({ tag: addVersion('2.0.0'), promote: true }).exits(0);
    open();

    expect((await certifying.exits(0)).outputs.latest).toBe('false');
    expect(journal().at(-1)).toBe('release-1.0');
    if (github) expect(github.latest()).toBe('v2.0.0');
  },
);

test('floating tags move forward only, and never to a pre-release', async ({ sandbox }) => {
  const { remote, publish, promote, addVersion } = await scene(sandbox, 'a folder');
  const floating = () =>
    Object.fromEntries(
      remote.tags().flatMap((tag) => (/^v\d+(\.\d+)?$/.test(tag) ? [[tag, remote.version(tag)]] : [])),
    );
  async function release(tag) {
    await publish({ tag }).exits(0);
    await promote({ tag, 'floating-tags': true }).exits(0);
    return floating();
  }

  await publish({ promote: true }).exits(0);
  expect((await promote({ 'floating-tags': true, 'dry-run': true }).exits(0)).outputs.result).toBe('planned');
  expect(floating()).toEqual({});
  expect((await promote({ 'floating-tags': true }).exits(0)).outputs.result).toBe('done');
  expect(floating()).toEqual({ v1: '1.0.0', 'v1.0': '1.0.0' });

  expect(await release(addVersion('1.1.0'))).toEqual({ v1: '1.1.0', 'v1.0': '1.0.0', 'v1.1': '1.1.0' });
  const last = { v1: '1.1.0', 'v1.0': '1.0.1', 'v1.1': '1.1.0' };
  expect(await release(addVersion('1.0.1'))).toEqual(last);
  expect(await release(addVersion('1.2.0-rc.1'))).toEqual(last);
  expect((await promote({ tag: TAG, 'floating-tags': true }).exits(0)).outputs.result).toBe('unchanged');
  expect(floating()).toEqual(last);
});
