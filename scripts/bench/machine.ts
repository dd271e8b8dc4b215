import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const ROOT = mkdtempSync(join(tmpdir(), 'releng-bench-'));
process.on('exit', () => rmSync(ROOT, { recursive: true, force: true }));

export const DIST = join(import.meta.dirname, '../../dist');
export const releng = (...args: string[]) => [process.execPath, join(DIST, 'cli.js'), ...args];

const gitConfig = join(ROOT, 'gitconfig');
writeFileSync(
  gitConfig,
  '[user]\nname = Bench\nemail = bench@example.invalid\n[gc]\nauto = 0\n[receive]\nautoGc = false\n',
);
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(GIT_(?!SSL|DEFAULT_REF_FORMAT)|GITHUB_|GH_|RELENG_|npm_(?!config_registry))/.test(name),
);
const ENV = { ...Object.fromEntries(inherited), GIT_CONFIG_GLOBAL: gitConfig, GIT_CONFIG_NOSYSTEM: '1' };

export const newFolder = () => mkdtempSync(join(ROOT, 'f-'));

export function sh(cwd: string, [program = '', ...args]: string[]): string {
  return execFileSync(program, args, { cwd, env: ENV, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 30 }).trim();
}

export const git = (cwd: string, ...args: string[]) => sh(cwd, ['git', ...args]);

export interface Sample {
  seconds: number;
  /** Of the largest single process, the program's own or any that it started. */
  mebibytes: number;
}

/** Runs the commands one after another, as whole processes, under GNU time. Each must end with one of `exitCodes`. */
export function measure(cwd: string, commands: string[][], env: NodeJS.ProcessEnv = {}, exitCodes = [0]): Sample {
  const report = join(ROOT, 'time');
  const sample = { seconds: 0, mebibytes: 0 };
  for (const command of commands) {
    const start = performance.now();
    const ran = spawnSync('time', ['-q', '-f', '%M', '-o', report, ...command], {
      cwd,
      env: { ...ENV, ...env },
      maxBuffer: 2 ** 30,
    });
    sample.seconds += (performance.now() - start) / 1000;
    if (ran.status === null || !exitCodes.includes(ran.status) || ran.stderr.includes('This is a bug'))
      throw new Error(`${command.join(' ')} failed: ${ran.error ?? ''}\n${ran.stdout}${ran.stderr}`);
    sample.mebibytes = Math.max(sample.mebibytes, Number(readFileSync(report, 'utf8')) / 1024);
  }
  return sample;
}

export function summarise(samples: Sample[]): Sample {
  const sorted = samples.map(({ seconds }) => seconds).sort((a, b) => a - b);
  return {
    seconds: sorted[Math.floor(sorted.length / 2)] ?? 0,
    mebibytes: Math.max(...samples.map(({ mebibytes }) => mebibytes)),
  };
}

export const show = ({ seconds, mebibytes }: Sample) =>
  `${seconds.toFixed(seconds < 1 ? 3 : 2)} s, ${Math.round(mebibytes)} MiB`;
