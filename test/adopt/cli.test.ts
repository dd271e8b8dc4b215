import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { COMMANDS } from '@releng/core';
import { parseArguments } from '../../packages/cli/src/flags.ts';
import { createRemote, expect, FIGURE_2, plainProject, ROOT, runCli, test } from '../support/fixture.ts';

test('help lists every command, and that of a command has examples and its secrets', async ({ sandbox }) => {
  const [top, one, version] = await Promise.all(
    ['--help', 'create-version --help', '--version'].map((line) => runCli(sandbox, line).exits(0)),
  );
  for (const { name } of COMMANDS) expect(top.stdout).toContain(`  ${name}`);
  expect(top.stdout).toMatch(/Examples:\n {2}releng init/);
  expect(one.stdout).toContain('Examples:\n  releng create-version --cut\n');
  expect(one.stdout).toContain('RELENG_TOKEN, else GH_TOKEN, else GITHUB_TOKEN');
  expect(one.stdout).not.toContain('--token');
  expect(version.stdout.trim()).toBe(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version);
});

test.for(COMMANDS)('the examples of $name are real', ({ name, examples }) => {
  expect(examples.length).toBeGreaterThan(0);
  for (const [flags] of examples) {
    const args = flags.replace(/&&.*/, '').match(/'[^']*'|\S+/g) ?? [];
    expect(parseArguments([name, ...args], String)?.command.name).toBe(name);
  }
});

test.for([
  ['', 'Usage: releng'],
  ['stauts', 'Did you mean status?'],
  ['merge-up --dryrun', 'Did you mean --dry-run?'],
  ['merge-up --dry-run=ture', 'Did you mean true?'],
  ['merge-up --via pull-reqest', 'Did you mean pull-request?'],
  ['merge-up releng/1', 'too many arguments'],
  ['retire-branch', '`branch` is required.'],
  ['promote --tag v1.0.0 --reject=', '--reject is empty, but needs a reason.'],
  ['status --token=made-up-secret', 'Set RELENG_TOKEN'],
])('"releng %s" is bad usage: %s', async ([line, hint], { sandbox }) => {
  const { stdout, stderr } = await runCli(sandbox, line).exits(2);
  expect(stderr).toContain(hint);
  expect(stderr).not.toContain('made-up-secret');
  expect(stdout).toBe('');
});

test('bad usage is answered in JSON too', async ({ sandbox }) => {
  const { outputs } = await runCli(sandbox, 'merge-up --dryrun --json').exits(2);
  expect(outputs).toEqual({ error: expect.stringContaining('--dryrun') });
});

test('in a pipe there is no colour and no question, and --json keeps standard output to itself', async ({
  sandbox,
}) => {
  const remote = createRemote(sandbox, { lines: FIGURE_2, project: plainProject });
  const clone = remote.clone();

  const done = await clone.cli('retire-branch --branch releng/1.0 --json').exits(0);
  const failed = await clone.cli('retire-branch --branch master --json').exits(1);

  expect(done.outputs.result).toBe('done');
  expect(failed.outputs).toEqual({ error: expect.stringContaining('master is the trunk') });
  expect(done.log + failed.log).not.toMatch(/[^\P{Cc}\n]|\[y\/N\]/u);
});
