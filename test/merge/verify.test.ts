import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, startGitHub, test } from '../support/fixture.ts';
import { follow, MAJOR, MINOR, TRUNK, threeLines } from './scenes.ts';

const config = 'build: node build.js\n';
const files = {
  'build.js': `const fs = require('fs');
fs.appendFileSync(process.env.BUILDS, process.env.RELENG_VERSION + ' ' + process.env.RELENG_CHANNEL + '\\n');
process.exit(fs.existsSync('caller.js') && fs.existsSync('api-removed') ? 1 : 0);
`,
};

test('verify builds each merged tree that changed, and no other', async ({ sandbox }) => {
  const remote = threeLines(sandbox, { config, files });
  const env = { BUILDS: join(sandbox.dir, 'builds') };
  remote.commit(MINOR, { 'caller.js': 'call\n' });
  remote.commit(TRUNK, { 'caller.js': 'call\n' });
  await remote.checkout(MINOR).action('merge-up', { verify: true }, { env }).exits(0);
  expect(readFileSync(env.BUILDS, 'utf8')).toBe('1.1.0-SNAPSHOT snapshot-1\n');
  expect(remote.isAncestor(MINOR, TRUNK)).toBe(true);
});

test('a merge that does not build stops the chain like a conflict, and its pull request can be repaired', async ({
  sandbox,
}) => {
  const remote = threeLines(sandbox, { config, files });
  const github = await startGitHub(remote, { allowAutoMerge: true });
  const env = { BUILDS: join(sandbox.dir, 'builds') };
  remote.commit(MINOR, { 'caller.js': 'call\n' });
  const trunk = remote.commit(TRUNK, { 'api-removed': 'yes\n' });
  const run = (inputs = {}) => remote.checkout(MINOR).action('merge-up', { verify: true, ...inputs }, { env });

  expect((await run({ 'on-conflict': 'fail' }).exits(3)).outputs).toMatchObject({
    result: 'conflict',
    merged: JSON.stringify([MAJOR]),
  });
  expect((await run().exits(0)).outputs.result).toBe('pull-request');
  expect(remote.sha(TRUNK)).toBe(trunk);
  const [pull] = github.pulls();
  expect(pull).toMatchObject({ autoMerge: null, body: expect.stringContaining('does not build') });

  await (await follow(remote.clone(), pull.body)).finish({ 'caller.js': 'call the new way\n' });
  github.mergePull(pull.number);
  expect((await run().exits(0)).outputs.result).toBe('unchanged');
  expect(remote.read(TRUNK, 'caller.js')).toBe('call the new way\n');
});
