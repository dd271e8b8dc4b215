// Writes every file that follows from the commands' declarations and the config schema.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { COMMANDS } from '@releng/core';
import { toJsonSchema } from '@valibot/to-json-schema';
import { configSchema } from '../packages/core/src/config/schema.ts';
import { rootActionYml, subActionYml } from './generate/action-yml.ts';
import { referenceTables, withGenerated } from './generate/reference.ts';

const root = join(import.meta.dirname, '..');

function write(path: string, text: string): void {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), text);
}

function fillIn(path: string, title: string, text: string): void {
  write(
    path,
    withGenerated(existsSync(join(root, path)) ? readFileSync(join(root, path), 'utf8') : `# ${title}`, text),
  );
}

const actions = COMMANDS.filter(({ action }) => action);
write('action.yml', rootActionYml(actions));
for (const command of actions) {
  const { name } = command;
  write(`actions/${name}/action.yml`, subActionYml(command));
  write(`actions/${name}/main.ts`, `import { runAction } from '@releng/action';\n\nawait runAction('${name}');\n`);
  fillIn(`actions/${name}/README.md`, name, referenceTables(command, '##'));
}

const cliOnly = COMMANDS.filter(({ action }) => !action).map(
  (command) => `## releng ${command.name}\n\n${command.summary}\n\n${referenceTables(command, '###')}`,
);
fillIn('docs/cli.md', 'The CLI', cliOnly.join('\n\n'));

// The checks that are functions, such as those of the name templates, have no JSON Schema form.
const schema = toJsonSchema(configSchema, { ignoreActions: ['check'] });
write('docs/releng.schema.json', `${JSON.stringify({ ...schema, title: '.github/releng.yml' }, null, 2)}\n`);
