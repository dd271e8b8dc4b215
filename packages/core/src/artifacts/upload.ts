import { setTimeout as sleep } from 'node:timers/promises';
import type { Api } from '../forge/api.ts';
import { type Asset, deleteAsset, isWhole, listAssets, openAsset, uploadAsset } from '../forge/assets.ts';
import type { Release } from '../forge/releases.ts';
import { orRefusal, Refusal, refuse } from '../model/refusal.ts';
import { type Artifact, measure, SUMS, withProgress } from './checksums.ts';

/** Long enough for a run that is still uploading to show it. */
const WATCH_MS = 2000;

function raced({ tag_name }: Release): never {
  return refuse(
    `Another run is storing ${tag_name} at the same time.`,
    'Let that run finish; running again completes what it leaves.',
  );
}

/** Uploads what is missing and the checksums last: until they are there, no build is the stored one. */
export async function uploadBuild(api: Api, release: Release, artifacts: Artifact[], sums: Artifact): Promise<void> {
  const present = await listAssets(api, release);
  if (present.some((asset) => asset.name === SUMS && isWhole(asset))) raced(release);
  const kept = new Map<string, Asset>();
  const replaced: string[] = [];
  for (const artifact of artifacts) {
    const asset = present.find(({ name }) => name === artifact.name);
    if (asset && (await holds(api, asset, artifact))) kept.set(asset.name, asset);
    else if (asset && isWhole(asset)) replaced.push(asset.name);
  }
  if (replaced.length > 0 && !release.draft) {
    refuse(
      `The public release ${release.tag_name} has other bytes under the name ${replaced.join(', ')}, and what is released is never replaced.`,
      'Make the next version.',
    );
  }
  if (replaced.length > 0) {
    await sleep(WATCH_MS);
    const ids = (assets: Asset[]) => String(assets.map(({ id, state }) => id + state));
    if (ids(await listAssets(api, release)) !== ids(present)) raced(release);
  }

  const uploaded: Asset[] = [];
  const failure = await orRefusal(
    (async () => {
      for (const artifact of artifacts.filter(({ name }) => !kept.has(name)))
        uploaded.push(await uploadOne(api, release, artifact, present));
      await seal(api, release, sums, [...kept.values(), ...uploaded]);
    })(),
  );
  if (!(failure instanceof Refusal)) return;
  if (!/already_exists|same time/.test(failure.message)) throw failure;
  await withdraw(api, release, uploaded);
  raced(release);
}

export async function uploadOne(api: Api, release: Release, artifact: Artifact, present: Asset[]): Promise<Asset> {
  const { name, size, sha256 } = artifact;
  const { log } = api.host;
  const old = present.find((asset) => asset.name === name);
  if (old) await deleteAsset(api, old);
  const asset = await log.step(`Uploading ${name}`, () =>
    uploadAsset(api, release, artifact, (source) => withProgress(log, name, size, source)),
  );
  if (asset.name === name && (asset.digest ?? `sha256:${sha256}`) === `sha256:${sha256}`) return asset;
  return refuse(
    `GitHub holds ${asset.name} with ${asset.digest}, but ${name} with sha256:${sha256} was sent.`,
    'Run again.',
  );
}

async function holds(api: Api, asset: Asset, { size, sha256 }: Artifact): Promise<boolean> {
  if (!isWhole(asset) || asset.size !== size) return false;
  return asset.digest
    ? asset.digest === `sha256:${sha256}`
    : (await measure(await openAsset(api, asset))).sha256 === sha256;
}

/** The checksums may stand only over the very assets that this run saw. */
async function seal(api: Api, release: Release, sums: Artifact, assets: Asset[]): Promise<void> {
  const intact = (now: Asset[]) => assets.every(({ id }) => now.some((asset) => asset.id === id));
  const before = await listAssets(api, release);
  if (!intact(before)) raced(release);
  const sealed = await uploadOne(
    api,
    release,
    sums,
    before.filter((asset) => !isWhole(asset)),
  );
  if (intact(await listAssets(api, release))) return;
  await deleteAsset(api, sealed);
  raced(release);
}

/** Takes back the uploads that the winner's checksums do not name. */
async function withdraw(api: Api, release: Release, uploaded: Asset[]): Promise<void> {
  const sums = (await listAssets(api, release)).find((asset) => asset.name === SUMS && isWhole(asset));
  if (!sums) return;
  const listed = Buffer.concat(await (await openAsset(api, sums)).toArray()).toString();
  for (const asset of uploaded) if (!listed.includes(`  ${asset.name}\n`)) await deleteAsset(api, asset);
}
