import { COMMANDS, type Command, nearest, refuseUsage } from '@releng/core';

/** Holds the job's own token, to tell it from any other and to stand in for an empty `token`. */
export const WORKFLOW_TOKEN = 'workflow-token';

const ACTIONS = COMMANDS.filter(({ action }) => action);

export function input(name: string): string | undefined {
  return process.env[`INPUT_${name.toUpperCase()}`]?.trim() || undefined;
}

export function chooseCommand(name = input('command')): Command {
  const names = ACTIONS.map((action) => action.name);
  const command = ACTIONS.find((action) => name && (action.name === name || action.alias === name));
  return (
    command ??
    refuseUsage(
      `\`command\` is ${name ? `"${name}"` : 'missing'}, but must be one of ${names.join(', ')}.`,
      name && `Did you mean ${nearest(name, names)}?`,
    )
  );
}

/** The runner only warns about a key that it does not know, so a mistyped `dry-run` would give a real run. */
export function refuseStrayInputs(command: Command, throughRoot: boolean): void {
  const own = Object.keys(command.inputs);
  const others = new Set(ACTIONS.flatMap(({ inputs }) => Object.keys(inputs)));
  for (const variable of Object.keys(process.env).filter((name) => name.startsWith('INPUT_'))) {
    const name = variable.slice('INPUT_'.length).toLowerCase();
    if (own.includes(name) || !input(name)) continue;
    if (throughRoot && others.has(name))
      refuseUsage(`\`${name}\` is not an input of ${command.name}.`, `Its inputs are ${own.join(', ')}.`);
    const meant = others.has(name) ? undefined : nearest(name, own, name.length > 5 ? 2 : 1);
    if (meant) refuseUsage(`\`${name}\` is not an input of ${command.name}.`, `Did you mean ${meant}?`);
  }
}
