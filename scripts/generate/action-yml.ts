import type { Command, Input } from '@releng/core';
import { stringify } from 'yaml';
import { WORKFLOW_TOKEN } from '../../packages/action/src/inputs.ts';

const HEADER = '# Made by `npm run generate` from the declarations in packages/core/src/commands.\n';
const JOB_TOKEN = '${{ github.token }}';

const workflowToken = {
  [WORKFLOW_TOKEN]: {
    description: "Leave it as it is: it tells the job's own token from any other.",
    default: JOB_TOKEN,
  },
};

export function describeInput({ about, choices }: Input): string {
  return choices ? `${about} One of ${choices.map((choice) => `\`${choice}\``).join(', ')}.` : about;
}

export function defaultOf(name: string, { fallback }: Input): string | undefined {
  if (name === 'token') return JOB_TOKEN;
  return fallback === undefined || fallback === '' ? undefined : String(fallback);
}

function actionYml(fields: object, main: string): string {
  const action = { ...fields, runs: { using: 'node24', main }, branding: { icon: 'git-branch', color: 'blue' } };
  return HEADER + stringify(action, { lineWidth: 0, singleQuote: true });
}

export function subActionYml({ name, summary, inputs, outputs }: Command): string {
  const described = Object.entries(inputs).map(([key, input]) => [
    key,
    { description: describeInput(input), required: input.required, default: defaultOf(key, input) },
  ]);
  const fields = {
    name: `releng ${name}`,
    description: summary,
    inputs: { ...Object.fromEntries(described), ...workflowToken },
    outputs: Object.fromEntries(Object.entries(outputs).map(([key, description]) => [key, { description }])),
  };
  return actionYml(fields, `../../dist/${name}.js`);
}

/** Commands differ in their defaults, so the root action leaves those to the code. */
export function rootActionYml(actions: Command[]): string {
  const union = (group: 'inputs' | 'outputs') => {
    const keys = new Set(actions.flatMap((action) => Object.keys(action[group])));
    const entries = [...keys].map((key) => {
      const users = actions.filter((action) => key in action[group]).map(({ name }) => name);
      const description =
        users.length === actions.length
          ? actions[0]?.inputs[key]?.about
          : `See ${users.map((name) => `actions/${name}`).join(', ')}.`;
      return [key, { description, default: key === 'token' ? JOB_TOKEN : undefined }];
    });
    return Object.fromEntries(entries);
  };
  const command = { description: `One of ${actions.map(({ name }) => name).join(', ')}.`, required: true };
  const fields = {
    name: 'releng',
    description:
      'Cut release branches, create versions, carry fixes up to the trunk, and ship exactly what was certified.',
    inputs: { command, ...union('inputs'), ...workflowToken },
    outputs: union('outputs'),
  };
  return actionYml(fields, 'dist/action.js');
}
