import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { type Place, runTool } from '../build/shell.ts';
import { lineChannel } from '../model/channel.ts';
import { type Finding, refuse, refuseAll } from '../model/refusal.ts';
import type { Fact } from '../model/report.ts';
import { compareVersions, parseVersion } from '../model/version.ts';
import type { NpmPackage } from './npm-package.ts';

const idOf = ({ name, version }: NpmPackage) => `${name}@${version}`;

/** `npm view` does not read a tarball's publishConfig, and a scope's registry would win over `--registry`. */
function registryFlags({ name, registry }: NpmPackage): string[] {
  if (!registry) return [];
  return [`--registry=${registry}`, ...(name.startsWith('@') ? [`--${name.split('/')[0]}:registry=${registry}`] : [])];
}

/** A field of a published version; undefined when the registry does not have the version. */
async function view<T>(place: Place, item: NpmPackage, version: string, field: string): Promise<T | undefined> {
  const ran = await runTool(place, [
    'npm',
    'view',
    '--json',
    '--prefer-online',
    '--workspaces=false',
    ...registryFlags(item),
    '--',
    `${item.name}@${version}`,
    field,
  ]);
  const printed = ran.stdout.toString().trim();
  // npm 12 always prints a list.
  if (ran.code === 0) return printed ? ([JSON.parse(printed) as T].flat().at(0) as T) : undefined;
  if (/\bE404\b/.test(printed + ran.stderr)) return undefined;
  return refuse(
    `npm cannot tell whether ${idOf(item)} is published:\n${ran.stderr.trim()}`,
    'Check the registry and your npm login, then run again.',
  );
}

async function publishedState(place: Place, item: NpmPackage): Promise<'absent' | 'same' | 'different'> {
  const dist = await view<{ integrity?: string; shasum?: string }>(place, item, item.version, 'dist');
  if (!dist) return 'absent';
  const [sha512, sha1] = [createHash('sha512'), createHash('sha1')];
  for await (const chunk of createReadStream(item.path))
    for (const hash of [sha512, sha1]) hash.update(chunk as Buffer);
  const same = dist.integrity?.includes('sha512-')
    ? dist.integrity.includes(`sha512-${sha512.digest('base64')}`)
    : dist.shasum === sha1.digest('hex');
  return same ? 'same' : 'different';
}

/** The registry may know a higher version than the store does, from before releng; that one keeps `latest`. */
async function distTag(place: Place, item: NpmPackage, channel: string): Promise<string> {
  const version = parseVersion(item.version);
  const latest =
    channel === 'latest' ? parseVersion((await view<string>(place, item, 'latest', 'version')) ?? '') : undefined;
  return version && latest && !latest.pre && compareVersions(latest, version) > 0 ? lineChannel(version) : channel;
}

function differs(item: NpmPackage): Finding {
  return {
    message: `The registry has ${idOf(item)} with another integrity than the stored tarball.`,
    remedy: 'npm never takes a version twice. Find out who published it, reject this version, and make the next.',
  };
}

/** Publishes what the registry lacks. Whether a package is there is always asked, never read from an error's text. */
export async function publishToNpm(place: Place, packages: NpmPackage[], channel: string): Promise<Fact[]> {
  const { log, interactive } = place.host;
  const states = new Map<NpmPackage, string>();
  for (const item of packages) states.set(item, await publishedState(place, item));
  refuseAll(packages.filter((item) => states.get(item) === 'different').map(differs));

  const facts: Fact[] = [];
  for (const [index, item] of packages.entries()) {
    if (states.get(item) === 'same') {
      facts.push({ text: `npm: ${idOf(item)} was there already` });
      continue;
    }
    const tag = await distTag(place, item, channel);
    const publish = [
      'npm',
      'publish',
      '--tag',
      tag,
      '--ignore-scripts',
      '--workspaces=false',
      ...registryFlags(item),
      item.path,
    ];
    const ran = await log.step(`Publishing ${idOf(item)} as ${tag}`, () =>
      runTool(place, publish, interactive ? { terminal: 'own' } : { onLines: log.output }),
    );
    const state = ran.code === 0 ? 'same' : await publishedState(place, item);
    if (state === 'different') refuseAll([differs(item)]);
    if (state === 'absent') {
      const [done, missing] = [packages.slice(0, index), packages.slice(index)].map(
        (part) => part.map(idOf).join(', ') || 'none',
      );
      refuse(
        `npm publish failed for ${idOf(item)}; its output is above. Published: ${done}. Still to do: ${missing}.`,
        'Run promote again: it publishes only what is missing.',
      );
    }
    facts.push({ text: `npm: published ${idOf(item)} as ${tag}` });
  }
  return facts;
}
