import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { shipped } from './bundle.ts';
import { type Place, REPOSITORY, serverVariables } from './place.ts';
import { type Env, withResult } from './processes.ts';
import { readLog, readOutputs } from './runner-protocol.ts';

export type Inputs = Record<string, string | boolean | number>;

export interface ActionOptions {
  /** Uses the root action, with the name as its `command`. */
  root?: boolean;
  /** By default `push` on a tag and `workflow_dispatch` elsewhere. */
  event?: string;
  /** Laid over a minimal payload. */
  payload?: Record<string, unknown>;
  /** GITHUB_REF and GITHUB_SHA, when they are not what is checked out. */
  ref?: string;
  sha?: string;
  env?: Env;
}

interface Metadata {
  inputs?: Record<string, { default?: unknown }>;
  outputs?: Record<string, unknown>;
  runs: { main: string };
}

function inputVariables(metadata: Metadata, given: Inputs, token: string) {
  const declared = metadata.inputs ?? {};
  const unknown = Object.keys(given).filter((name) => !(name in declared));
  if (unknown.length) throw new Error(`action.yml declares no input ${unknown.join(', ')}.`);
  const evaluate = (text: string) =>
    text.replace(/\$\{\{\s*(.*?)\s*\}\}/g, (_, expression) => {
      if (expression !== 'github.token') throw new Error(`The test runner cannot evaluate ${expression}.`);
      return token;
    });
  return Object.fromEntries(
    Object.entries(declared).map(([name, input]) => [
      `INPUT_${name.replaceAll(' ', '_').toUpperCase()}`,
      String(given[name] ?? evaluate(String(input.default ?? ''))),
    ]),
  );
}

/** Starts a shipped action as the runner does. */
export function runAction(place: Place, name: string, inputs: Inputs, options: ActionOptions) {
  const { sandbox, host, trunk } = place.origin;
  const { root, ref = place.ref, sha = place.sha } = options;
  const folder = root ? '.' : `actions/${name}`;
  const metadata: Metadata = parse(readFileSync(shipped(folder, 'action.yml'), 'utf8'));
  const isTag = ref.startsWith('refs/tags/');
  const event = options.event ?? (isTag ? 'push' : 'workflow_dispatch');
  const payload = {
    ...(event === 'push' && { ref, after: sha, deleted: false }),
    ...(event === 'workflow_dispatch' && { ref }),
    repository: { id: 1, full_name: REPOSITORY, default_branch: trunk, fork: false },
    ...options.payload,
  };

  const step = mkdtempSync(join(place.temp, 'step-'));
  const file = (base: string, text = '') => {
    writeFileSync(join(step, base), text);
    return join(step, base);
  };
  const env = {
    ...serverVariables(host?.url ?? sandbox.nowhere),
    ...inputVariables(metadata, root ? { command: name, ...inputs } : inputs, host?.tokens.actions ?? 'ghs_unused'),
    CI: 'true',
    GITHUB_ACTIONS: 'true',
    GITHUB_ACTOR: 'maintainer',
    GITHUB_EVENT_NAME: event,
    GITHUB_EVENT_PATH: file('event.json', JSON.stringify(payload)),
    GITHUB_REF: ref,
    GITHUB_REF_NAME: ref.split('/').slice(2).join('/'),
    GITHUB_REF_TYPE: isTag ? 'tag' : 'branch',
    GITHUB_SHA: sha,
    GITHUB_HEAD_REF: '',
    GITHUB_BASE_REF: '',
    GITHUB_REPOSITORY: REPOSITORY,
    GITHUB_RUN_ID: '4242',
    GITHUB_RUN_ATTEMPT: '1',
    GITHUB_WORKSPACE: place.dir,
    GITHUB_OUTPUT: file('output'),
    GITHUB_STEP_SUMMARY: file('summary'),
    GITHUB_ENV: file('env'),
    GITHUB_PATH: file('path'),
    GITHUB_STATE: file('state'),
    RUNNER_TEMP: place.temp,
    ACTIONS_RUNTIME_TOKEN: 'made-up-runtime-token',
    ...options.env,
  };

  const running = sandbox.run(process.execPath, [shipped(folder, metadata.runs.main)], { cwd: place.dir, env });
  const result = running.then((run) => {
    const { commands, log } = readLog(run.log);
    const messages = (kind: string) => commands.filter((each) => each.name === kind).map((each) => each.message);
    const outputs = readOutputs(readFileSync(env.GITHUB_OUTPUT, 'utf8'));
    for (const each of commands) if (each.name === 'set-output') outputs[each.properties.name ?? ''] = each.message;
    const undeclared = Object.keys(outputs).filter((output) => !(output in (metadata.outputs ?? {})));
    if (undeclared.length) throw new Error(`${folder}/action.yml declares no output ${undeclared.join(', ')}.`);
    const summary = readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8');
    const [errors, warnings, masks] = [messages('error'), messages('warning'), messages('add-mask')];
    return { ...run, log, outputs, summary, commands, errors, warnings, masks };
  });
  return withResult(running, result);
}
