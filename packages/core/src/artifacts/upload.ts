import { setTimeout as sleep } from 'node:timers/promises';
import type { Api } from '../forge/api.ts';
import { ApiError } from '../forge/api-error.ts';
import { type Asset, deleteAsset, isWhole, listAssets, openAsset, uploadAsset } from '../forge/assets.ts';
import type { Release } from '../forge/releases.ts';
import { refuse } from '../model/refusal.ts';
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
  const kept = await clearLeftovers(api, release, [...artifacts, sums]);
  const uploaded: Asset[] = [];
  const upload = async (artifact: Artifact) => {
    const asset = await uploadOne(api, release, artifact);
    if (asset) uploaded.push(asset);
    return asset !== undefined;
  };
  const isIntact = async () => {
    const now = await listAssets(api, release);
    return [...kept, ...uploaded].every(({ id }) => now.some((asset) => asset.id === id));
  };

  let ahead = true;
  for (const artifact of artifacts)
    ahead &&= kept.some(({ name }) => name === artifact.name) || (await upload(artifact));
  // The checksums may stand only over the very assets that this run saw.
  if (ahead && (await isIntact()) && (await upload(sums)) && (await isIntact())) return;
  await withdraw(api, release, uploaded);
  raced(release);
}

/** Undefined when another run has taken the name. */
export async function uploadOne(api: Api, release: Release, artifact: Artifact): Promise<Asset | undefined> {
  const { name, size, sha256 } = artifact;
  const { log } = api.host;
  const asset = await log
    .step(`Uploading ${name}`, () =>
      uploadAsset(api, release, artifact, (source) => withProgress(log, name, size, source)),
    )
    .catch((error: unknown) => {
      if (!(error instanceof ApiError && error.message.includes('already_exists'))) throw error;
    });
  if (!asset) return undefined;
  if (asset.name === name && (await holds(api, asset, artifact))) return asset;
  return refuse(`GitHub holds other bytes as ${asset.name} than the ${name} that was sent (${sha256}).`, 'Run again.');
}

/** Frees the names of `files` from what an earlier build left. Returns the assets that are right as they are. */
async function clearLeftovers(api: Api, release: Release, files: Artifact[]): Promise<Asset[]> {
  const present = await listAssets(api, release);
  if (present.some((asset) => asset.name === SUMS && isWhole(asset))) raced(release);
  const [kept, stale]: [Asset[], Asset[]] = [[], []];
  for (const file of files) {
    const asset = present.find(({ name }) => name === file.name);
    if (asset) ((await holds(api, asset, file)) ? kept : stale).push(asset);
  }
  const published = release.draft ? [] : stale.filter(isWhole).map(({ name }) => name);
  if (published.length > 0)
    refuse(
      `The public release ${release.tag_name} has other bytes under the name ${published.join(', ')}, and what is released is never replaced.`,
      'Make the next version.',
    );
  if (stale.length === 0) return kept;

  await sleep(WATCH_MS);
  const ids = (assets: Asset[]) => String(assets.map(({ id, state }) => id + state));
  if (ids(await listAssets(api, release)) !== ids(present)) raced(release);
  // All before the first upload: a run that is only slow then misses one, and cannot complete its build over them.
  for (const asset of stale) await deleteAsset(api, asset);
  return kept;
}

async function holds(api: Api, asset: Asset, { size, sha256 }: Artifact): Promise<boolean> {
  if (!isWhole(asset) || asset.size !== size) return false;
  return asset.digest
    ? asset.digest === `sha256:${sha256}`
    : (await measure(await openAsset(api, asset))).sha256 === sha256;
}

/** Takes back this run's checksums, or else its uploads that the winner's checksums do not name. */
async function withdraw(api: Api, release: Release, uploaded: Asset[]): Promise<void> {
  const own = uploaded.find(({ name }) => name === SUMS);
  if (own) await deleteAsset(api, own);
  const winner = async () => (await listAssets(api, release)).find((asset) => asset.name === SUMS && isWhole(asset));
  const sums = (await winner()) ?? (await sleep(WATCH_MS).then(winner));
  if (!sums) return;
  const listed = Buffer.concat(await (await openAsset(api, sums)).toArray()).toString();
  for (const asset of uploaded) if (!listed.includes(`  ${asset.name}\n`)) await deleteAsset(api, asset);
}
