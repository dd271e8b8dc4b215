import { createRemote, expect, FIGURE_2, FIGURE_3, plainProject, startGitHub, test } from '../support/fixture.ts';

const remoteWith = (sandbox, lines, config) => createRemote(sandbox, { lines, config, project: plainProject });
const messages = (findings) => findings.map(({ message }) => message);

test('a token that only reads gets the lines, a table and a graph from a shallow checkout', async ({ sandbox }) => {
  const remote = remoteWith(sandbox, FIGURE_3);
  remote.commit('releng/1.1', { 'fix.txt': 'fixed' });
  const github = await startGitHub(remote);
  const checkout = remote.checkout();
  const before = [remote.refs(), checkout.state()];

  const { outputs, summary, warnings } = await checkout.action('status', { token: github.tokens.reader }).exits(0);

  const lines = JSON.parse(outputs.lines);
  expect(lines.map(({ branch, version }) => [branch, version])).toEqual(Object.entries(FIGURE_3));
  expect(lines.map(({ kind }) => kind)).toEqual(['minor', 'major', 'minor', 'major', 'trunk']);
  expect(lines[0]).toMatchObject({
    sha: remote.sha('releng/1.1'),
    'last-version': '1.1.3',
    // The fix, and the commit in which a person started the snapshot.
    unreleased: 2,
    unmerged: 1,
  });
  expect(warnings).toEqual(['releng/1.1 has 1 change not yet merged up into releng/1. Run merge-up from releng/1.1.']);
  expect(summary).toContain('/tree/releng/1.1) | 1.1.4-SNAPSHOT | 1.1.3 | 2 changes | 1 change |');
  expect(summary.match(/branch "\S+" order: \d|(?<=")(v|\d)[\d.]+(-SNAPSHOT)?(?=")/g)).toEqual([
    ...['branch "releng/1" order: 4', 'branch "releng/1.1" order: 5', 'v1.1.3', '1.1.4-SNAPSHOT', '1.2.0-SNAPSHOT'],
    ...['branch "releng/2" order: 2', 'branch "releng/2.0" order: 3', 'v2.0.1', '2.0.2-SNAPSHOT', '2.1.0-SNAPSHOT'],
    '3.0.0-SNAPSHOT',
  ]);
  expect([remote.refs(), checkout.state()]).toEqual(before);
});

test('strict fails until a change is merged up, and version commits alone are no change', async ({ sandbox }) => {
  const remote = remoteWith(sandbox, FIGURE_2);
  remote.commit('releng/1.0', { VERSION: '1.0.2-SNAPSHOT\n' });
  const clone = remote.clone();
  const { stdout } = await clone.cli('status --strict').exits(0);
  expect(stdout).toMatch(/^3 lines, no problem\n/);
  expect(stdout).toMatch(/releng\/1\.0 +1\.0\.2-SNAPSHOT +1\.0\.0 +- +-\n/);

  remote.commit('releng/1.0', { 'fix.txt': 'fixed' });
  const { outputs } = await clone.cli('status --strict --json').exits(1);
  expect(outputs.lines).toHaveLength(3);
  expect(outputs.problems).toEqual([expect.objectContaining({ remedy: 'Run merge-up from releng/1.0.' })]);

  await clone.cli('merge-up --from releng/1.0').exits(0);
  await clone.cli('status --strict').exits(0);
});

test('every breach is listed at once, each with its remedy', async ({ sandbox }) => {
  const remote = remoteWith(sandbox, FIGURE_3);
  remote.commit('master', { VERSION: '3.0.0\n' });
  remote.commit('releng/2', { VERSION: 'soon\n' });
  remote.commit('releng/1', { VERSION: '1.1.0-SNAPSHOT\n' });
  remote.tag('v2.0.2', 'releng/2.0');
  remote.commit('feature/x', { VERSION: '1.1.2\n' }, { from: 'releng/1.1' });
  remote.tag('v1.1.2', 'feature/x');
  remote.tag('v0.9.0', 'feature/x');
  remote.tag('v3.0.0-SNAPSHOT', 'master');
  remote.branch('releng/1.1-old', 'releng/1.1');

  const { outputs } = await remote.checkout().cli('status --json').exits(0);

  expect(messages(outputs.problems)).toEqual([
    expect.stringMatching(/^releng\/1 is at 1.1.0-SNAPSHOT, but this line works towards the next 1.Y.0/),
    'releng/2.0 is at 2.0.2-SNAPSHOT, but v2.0.2 exists already.',
    expect.stringMatching(/^On releng\/2: .*soon/),
    expect.stringMatching(/^releng\/2 has 1 change not yet merged up/),
    'master is at 3.0.0, but the tip of a line is a snapshot, X.Y.Z-SNAPSHOT.',
    expect.stringMatching(/^v2.0.2 holds the version 2.0.2-SNAPSHOT/),
  ]);
  expect(messages(outputs.warnings)).toEqual([
    expect.stringMatching(/^releng\/1.1-old is named like a line/),
    'The tag v3.0.0-SNAPSHOT names a snapshot, which is never tagged.',
    expect.stringMatching(/^v1.1.2 is not on releng\/1.1/),
    expect.stringMatching(/^v0.9.0 is on no line/),
  ]);
  expect([...outputs.problems, ...outputs.warnings].filter(({ remedy }) => !remedy)).toEqual([]);
  expect(outputs.problems[1].remedy).toContain('releng version --set 2.0.3-SNAPSHOT');
});

test("a line's last version off the line is a problem, and so is a trunk that a line has overtaken", async ({
  sandbox,
}) => {
  const remote = remoteWith(sandbox, { 'releng/1.0': '1.0.2-SNAPSHOT', master: '1.1.0-SNAPSHOT' });
  remote.commit('feature/x', { VERSION: '1.0.2-rc.1\n' }, { from: 'releng/1.0' });
  remote.tag('v1.0.2-rc.1', 'feature/x');

  const { errors } = await remote.checkout().action('status', { strict: true }).exits(1);

  expect(errors).toEqual([
    expect.stringMatching(/master is at 1.1.0-SNAPSHOT, but the trunk works towards the next major.*--set 2.0.0-SN/),
    expect.stringMatching(/^v1.0.2-rc.1 is not on releng\/1.0/),
  ]);
});
