import { setTimeout as sleep } from 'node:timers/promises';
import { refuse } from '../model/refusal.ts';
import { redact } from '../system/secrets.ts';
import { type Api, createOnce, unless } from './api.ts';

export interface Release {
  id: number;
  tag_name: string;
  name: string | null;
  body?: string | null;
  draft: boolean;
  prerelease: boolean;
  immutable?: boolean;
  html_url: string;
  upload_url: string;
  assets: { name: string }[];
}

/** Drafts are only in the list; asking by tag would miss them. */
export function listReleases({ octokit, at }: Api): Promise<Release[]> {
  return octokit.paginate('GET /repos/{owner}/{repo}/releases', { ...at, per_page: 100 }, ({ data }) =>
    data.map((release) => ({ ...release, assets: release.assets.map(({ name }) => ({ name })) })),
  );
}

export async function readRelease({ octokit, at }: Api, { id }: Release): Promise<Release> {
  return (await octokit.request('GET /repos/{owner}/{repo}/releases/{release_id}', { ...at, release_id: id })).data;
}

export interface ReleaseChange {
  body: string;
  name?: string;
  draft?: false;
  prerelease?: boolean;
  /** Left out, it would mean true, whatever else the update changes. */
  latest: boolean;
}

export async function updateRelease(
  { octokit, at }: Api,
  release: Release,
  { body, latest, ...change }: ReleaseChange,
): Promise<Release> {
  const { data } = await octokit.request('PATCH /repos/{owner}/{repo}/releases/{release_id}', {
    ...at,
    ...change,
    release_id: release.id,
    // A draft that is updated without its tag loses it.
    tag_name: release.tag_name,
    body: redact(body),
    make_latest: latest ? 'true' : 'false',
  });
  return data;
}

export async function deleteRelease({ octokit, at }: Api, { id }: Release): Promise<void> {
  await unless([404], octokit.request('DELETE /repos/{owner}/{repo}/releases/{release_id}', { ...at, release_id: id }));
}

const LIST_DELAYS = [0, 250, 500, 1000, 2000, 4000, 8000, 15_000];

/**
 * GitHub allows several drafts for one tag, and lists a new one only after a while. So each run waits until it sees a
 * draft, by when any older one shows too; the oldest wins, and every other run removes its own.
 */
export async function createDraft(
  api: Api,
  tag: string,
  body: string,
  prerelease: boolean,
  name = tag,
): Promise<Release> {
  const oldest = async () =>
    (await listReleases(api)).filter(({ tag_name }) => tag_name === tag).sort((a, b) => a.id - b.id)[0];
  // No target_commitish: the tag exists, and naming a commit would ask for the workflows permission.
  const fields = {
    ...api.at,
    tag_name: tag,
    name,
    body: redact(body),
    draft: true,
    prerelease,
    make_latest: 'false' as const,
  };
  const own = await createOnce(
    async (): Promise<Release> => (await api.octokit.request('POST /repos/{owner}/{repo}/releases', fields)).data,
    oldest,
  );
  for (const delay of LIST_DELAYS) {
    await sleep(delay);
    const winner = await oldest();
    if (!winner) continue;
    if (winner.id >= own.id) return own;
    await deleteRelease(api, own);
    refuse(
      `Another run made a draft release for ${tag} at the same time, and the older draft stands.`,
      'Let that run finish; running again completes what it leaves.',
    );
  }
  return refuse(`GitHub does not list the new draft release for ${tag}.`, 'Run again in a minute.');
}
