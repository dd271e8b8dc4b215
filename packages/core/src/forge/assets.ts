import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { refuse } from '../model/refusal.ts';
import { retriesFor } from '../system/retry.ts';
import { type Api, unless } from './api.ts';
import { ApiError } from './api-error.ts';
import type { Release } from './releases.ts';
import type { StreamedBody } from './transport.ts';

export interface Asset {
  id: number;
  name: string;
  size: number;
  state: string;
  /** `sha256:<hex>`; older servers have none. */
  digest?: string | null;
}

export const isWhole = (asset: Asset) => asset.state === 'uploaded';

export function listAssets({ octokit, at }: Api, { id }: Release): Promise<Asset[]> {
  return octokit.paginate('GET /repos/{owner}/{repo}/releases/{release_id}/assets', {
    ...at,
    release_id: id,
    per_page: 100,
  });
}

/** The asset as it is now, which a list may show only later. Undefined when it has been deleted. */
export async function readAsset({ octokit, at }: Api, { id }: Asset): Promise<Asset | undefined> {
  const request = octokit.request('GET /repos/{owner}/{repo}/releases/assets/{asset_id}', { ...at, asset_id: id });
  return (await unless([404], request))?.data;
}

export async function deleteAsset({ octokit, at }: Api, { id }: Asset): Promise<void> {
  await unless(
    [404],
    octokit.request('DELETE /repos/{owner}/{repo}/releases/assets/{asset_id}', { ...at, asset_id: id }),
  );
}

interface Upload {
  name: string;
  path: string;
  size: number;
}

/** Uploads a file once, however often the transfer breaks off. Undefined when another run has taken the name. */
export async function uploadAsset(
  api: Api,
  release: Release,
  { name, path, size }: Upload,
  watch: (source: Readable) => Readable,
): Promise<Asset | undefined> {
  const data: StreamedBody = () => watch(createReadStream(path));
  const headers = { 'content-type': 'application/octet-stream', 'content-length': String(size) };
  const retries = retriesFor('request', api.host.log);
  for (;;) {
    try {
      return (await api.octokit.request(`POST ${release.upload_url}`, { name, data, headers })).data;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const isTaken = error.message.includes('already_exists');
      if (isTaken && retries.attempt === 1) return undefined;
      if (!isTaken && !error.unclear) throw error;

      // An attempt of this run may have arrived whole, or have left a stub that holds the name.
      const mayRepeat = !error.timedOut && (await retries.again(`The upload of ${name} got no clear answer`));
      const asset = await findAsset(api, release, name, { mustExist: isTaken });
      if (asset && isWhole(asset)) return asset;
      if (asset) await deleteAsset(api, asset);
      if (!mayRepeat) throw error;
    }
  }
}

async function findAsset(api: Api, release: Release, name: string, { mustExist }: { mustExist: boolean }) {
  const retries = retriesFor('late-read', api.host.log);
  do {
    const listed = (await listAssets(api, release)).findLast((asset) => asset.name === name);
    const asset = listed && (await readAsset(api, listed));
    if (asset) return asset;
  } while (mustExist && (await retries.again(`GitHub does not list ${name} yet`)));
  return undefined;
}

export async function openAsset({ octokit, at }: Api, { id, name }: Asset): Promise<Readable> {
  const request = octokit.request('GET /repos/{owner}/{repo}/releases/assets/{asset_id}', {
    ...at,
    asset_id: id,
    headers: { accept: 'application/octet-stream' },
    request: { parseSuccessResponseBody: false },
  });
  const answer = await unless([404], request);
  if (!answer)
    refuse(
      `GitHub lists ${name} in the release, but it has been deleted.`,
      'Such a list may be behind for a moment. Run again.',
    );
  return answer.data as unknown as Readable;
}
