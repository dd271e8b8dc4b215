import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { posix } from 'node:path';
import { decodeText, type ProjectOptions } from '../manifests/index.ts';
import { LIMITS, tooLarge } from '../model/limits.ts';
import { remember } from '../model/memo.ts';
import { Refusal, refuse } from '../model/refusal.ts';
import type { Strategy } from '../model/strategy.ts';
import type { Tree } from '../model/tree.ts';
import type { Config } from './schema.ts';

export type { Config };

export const CONFIG_PATH = '.github/releng.yml';

const parsed = new Map<string, Promise<Config>>();

/** Neither UTF-8 nor UTF-16, whose ASCII characters have a zero byte. */
const isLegacy = (bytes: Buffer) => !isUtf8(bytes) && !bytes.includes(0);

function parse(path: string, bytes: Buffer): Promise<Config> {
  return remember(parsed, bytes.toString('latin1'), async () =>
    (await import('./parse.ts')).parseConfig(path, decodeText(path, bytes), { guessed: isLegacy(bytes) }),
  );
}

const CONFIG_NAME = /^releng\.ya?ml$/;

/** Whether the project's folder has a config of its own, and does not share that of the repository. */
export async function hasOwnConfig(tree: Tree): Promise<boolean> {
  return (await tree.list('.github')).some(({ name }) => CONFIG_NAME.test(name));
}

/** The project folder's own config, else that of the repository, else undefined. */
export async function configIn(tree: Tree): Promise<Config | undefined> {
  const folders = tree.prefix ? ['', posix.relative(`/${tree.prefix}`, '/')] : [''];
  for (const folder of folders) {
    const github = posix.join(folder, '.github');
    const entry = (await tree.list(github))
      .filter(({ name }) => CONFIG_NAME.test(name))
      .sort((a, b) => b.name.localeCompare(a.name))[0];
    if (!entry) continue;
    const path = `${github}/${entry.name}`;
    const bytes = await tree.read(path, LIMITS.configBytes);
    if (bytes) return parse(path, bytes);
    throw new Refusal({
      path,
      message: `The config is a ${entry.kind}, which releng does not follow.`,
      remedy: 'Make it a file.',
    });
  }
  return undefined;
}

/** The file that the `config` input names. */
export async function configFile(file: string, shownAs: string): Promise<Config> {
  const stats = await stat(file).catch(() => undefined);
  if (!stats?.isFile())
    refuse(`\`config\` names ${shownAs}, but there is no such file.`, 'Give a path relative to the working directory.');
  if (stats.size > LIMITS.configBytes) throw tooLarge(shownAs, stats.size, LIMITS.configBytes);
  return parse(shownAs, await readFile(file));
}

/** How to find and read the version: where `config` says that it is, and as `strategy` spells it. */
export function projectOptions(config: Config, { snapshot, spelling }: Strategy): ProjectOptions {
  return { versionFiles: config['version-files'], snapshot, spelling };
}
