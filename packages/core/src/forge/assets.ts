import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { type Api, createOnce, unless } from './api.ts';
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

export function uploadAsset(
  api: Api,
  release: Release,
  { name, path, size }: Upload,
  watch: (source: Readable) => Readable,
): Promise<Asset> {
  const data: StreamedBody = () => watch(createReadStream(path));
  const upload = async (): Promise<Asset> => {
    const headers = { 'content-type': 'application/octet-stream', 'content-length': String(size) };
    return (await api.octokit.request(`POST ${release.upload_url}`, { name, data, headers })).data;
  };
  // A broken upload leaves a stub that holds the name.
  return createOnce(upload, async () => {
    const asset = (await listAssets(api, release)).find((candidate) => candidate.name === name);
    if (!asset || isWhole(asset)) return asset;
    await deleteAsset(api, asset);
    return undefined;
  });
}

export async function openAsset({ octokit, at }: Api, { id }: Asset): Promise<Readable> {
  const { data } = await octokit.request('GET /repos/{owner}/{repo}/releases/assets/{asset_id}', {
    ...at,
    asset_id: id,
    headers: { accept: 'application/octet-stream' },
    request: { parseSuccessResponseBody: false },
  });
  return data as unknown as Readable;
}
