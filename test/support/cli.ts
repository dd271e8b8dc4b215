import { shipped } from './bundle.ts';
import { type StartOptions, withResult } from './processes.ts';
import type { Sandbox } from './sandbox.ts';

export interface CliOptions extends StartOptions {
  /** Passed as RELENG_TOKEN. */
  token?: string;
}

/** Starts the shipped CLI. A string is split at spaces. With `--json`, `outputs` is the parsed standard output. */
export function runCli(sandbox: Sandbox, line: string | string[], { token, ...options }: CliOptions = {}) {
  const args = typeof line === 'string' ? line.split(' ').filter(Boolean) : line;
  const env = { RELENG_TOKEN: token, ...options.env };
  const running = sandbox.run(process.execPath, [shipped('dist/cli.js'), ...args], { ...options, env });
  const result = running.then((run) => {
    const outputs: Record<string, unknown> = args.includes('--json') && run.stdout ? JSON.parse(run.stdout) : {};
    return { ...run, outputs };
  });
  return withResult(running, result);
}
