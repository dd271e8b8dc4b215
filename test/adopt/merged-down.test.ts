import { createRemote, expect, plainProject, test } from '../support/fixture.ts';

const LINE = 'releng/1.0';

/** Lines that releng has cut itself, and a feature on the trunk. */
async function afterFirstVersion(remote) {
  await remote.clone().cli('create-version --cut').exits(0);
  remote.commit('master', { 'feature.txt': '' });
  return remote;
}

test('a higher line that is merged down is found, although the version was set back', async ({ sandbox }) => {
  const remote = await afterFirstVersion(createRemote(sandbox, { project: plainProject }));
  const warnings = async () => (await remote.checkout().cli('status --json').exits(0)).outputs.warnings;
  expect(await warnings()).toEqual([]);
  remote.commit('fix/x', { 'feature.txt': '' }, { from: LINE, merge: 'master' });

  const { errors } = await remote.checkout('fix/x').action('check', { base: LINE }).exits(1);
  expect(errors).toEqual([expect.stringContaining(`would bring its changes down into ${LINE}`)]);

  remote.branch(LINE, 'fix/x');
  const message = expect.stringContaining(`A higher line was merged down into ${LINE}`);
  expect(await warnings()).toEqual([expect.objectContaining({ message })]);
  expect((await remote.checkout(LINE).action('create-version', { build: 'none' }).exits(0)).warnings).toContainEqual(
    message,
  );
});

test('a cut that was taken back by hand is no merge down', async ({ sandbox }) => {
  const remote = createRemote(sandbox, { project: plainProject });
  await remote.clone().cli('cut-branch').exits(0);
  remote.deleteBranch('releng/1');
  remote.commit('master', plainProject('1.0.0-SNAPSHOT'));
  await afterFirstVersion(remote);

  expect((await remote.clone().cli('status --json').exits(0)).outputs.warnings).toEqual([]);
});
