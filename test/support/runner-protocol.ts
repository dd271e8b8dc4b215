interface WorkflowCommand {
  name: string;
  properties: Record<string, string>;
  message: string;
}

const KNOWN = new Set(
  `add-mask add-matcher add-path debug echo endgroup error group notice remove-matcher save-state set-env set-output
  stop-commands warning`.split(/\s+/),
);

const decode = (text: string) => text.replace(/%(0D|0A|3A|2C|25)/g, decodeURIComponent);

/** The present form counts after leading white space, the legacy form anywhere in a line. */
const FORMS = [
  { pattern: /^\s*::([^\s:]+)(?: (.*?))?::(.*)$/s, separator: ',' },
  { pattern: /##\[([^\s\]]+)(?: ([^\]]*))?\](.*)$/s, separator: ';' },
];

function parse(line: string, isCommand: (name: string) => boolean): WorkflowCommand | undefined {
  for (const { pattern, separator } of FORMS) {
    const [, name, list = '', message = ''] = pattern.exec(line) ?? [];
    if (!name || !isCommand(name)) continue;
    const pairs = list.split(separator).filter(Boolean);
    const properties = pairs.map((pair) => pair.trim().split(/=(.*)/s, 2).map(decode));
    return { name, properties: Object.fromEntries(properties), message: decode(message) };
  }
  return undefined;
}

/** The commands that the runner obeys, and the log less its `add-mask` lines. No secret is hidden in that log. */
export function readLog(raw: string) {
  const commands: WorkflowCommand[] = [];
  const shown: string[] = [];
  let resume: string | undefined;
  for (const line of raw.split(/\r\n|\r|\n/)) {
    const command = parse(line, (name) => (resume ? name === resume : KNOWN.has(name.toLowerCase())));
    if (command && resume) resume = undefined;
    else if (command) {
      command.name = command.name.toLowerCase();
      commands.push(command);
      if (command.name === 'stop-commands') resume = command.message;
      if (command.name === 'add-mask') continue;
    }
    shown.push(line);
  }
  return { commands, log: shown.join('\n') };
}

/** Reads GITHUB_OUTPUT: `name=value` lines and `name<<DELIMITER` blocks. */
export function readOutputs(text: string) {
  const outputs: Record<string, string> = {};
  const lines = text.split(/\r?\n/);
  for (let index = 0; index < lines.length; index++) {
    if (!lines[index]) continue;
    const [, name, sign, rest = ''] = /^(.+?)(=|<<)(.*)$/s.exec(lines[index] ?? '') ?? [];
    const end = sign === '<<' ? lines.indexOf(rest, index + 1) : index;
    if (!name || end < 0) throw new Error(`The runner could not read this line of GITHUB_OUTPUT: ${lines[index]}`);
    outputs[name] = sign === '=' ? rest : lines.slice(index + 1, end).join('\n');
    index = end;
  }
  return outputs;
}
