import { relative, resolve, sep } from 'node:path';
import { cancelOnSignals, execute, type Host, hideSecret, reportLines, without } from '@releng/core';
import { chooseCommand, input, refuseStrayInputs, WORKFLOW_TOKEN } from './inputs.ts';
import { runnerLog } from './log.ts';
import { addSummary, mask, print, setOutput } from './runner.ts';
import { renderSummary } from './summary.ts';

/** Runs the action `name`; without one, the root action, which takes it from the `command` input. */
export async function runAction(name?: string): Promise<void> {
  for (const secret of new Set(['token', WORKFLOW_TOKEN, 'signing-key'].flatMap((key) => input(key) ?? [])))
    hideSecret(secret).forEach(mask);
  const folder = relative(process.env.GITHUB_WORKSPACE ?? '.', resolve(input('working-directory') ?? '.'));
  const log = runnerLog(folder.replaceAll(sep, '/'));
  cancelOnSignals((message) => log.error({ message }));

  const token = input('token') ?? input(WORKFLOW_TOKEN);
  const host: Host = {
    env: without(process.env, /^(INPUT_.*|RELENG_TOKEN|RELENG_SIGNING_KEY)$/i),
    log,
    interactive: false,
    confirm: async () => true,
    tokenKind: token === (input(WORKFLOW_TOKEN) ?? token) ? 'workflow' : undefined,
  };
  const result = await execute(host, () => {
    const command = chooseCommand(name);
    refuseStrayInputs(command, name === undefined);
    return command.run(host, (key) => (key === 'token' ? token : input(key)));
  });

  for (const [key, value] of Object.entries(result.outputs))
    setOutput(key, typeof value === 'string' ? value : JSON.stringify(value));
  if (result.report) print([result.report.title, ...reportLines(result.report)].join('\n'));
  for (const finding of result.failure?.findings ?? []) log.error(finding);
  addSummary(renderSummary(name ?? input('command') ?? 'releng', result, log.warnings));
  process.exitCode = result.failure?.exitCode ?? 0;
}
