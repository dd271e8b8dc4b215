import type { Api } from '../forge/api.ts';
import { type Asset, isWhole, listAssets, openAsset } from '../forge/assets.ts';
import {
  createDraft,
  deleteRelease,
  listReleases,
  type Release,
  type ReleaseChange,
  readRelease,
  updateRelease,
} from '../forge/releases.ts';
import { refuse } from '../model/refusal.ts';
import { SUMS } from './checksums.ts';
import { markOf, sectionOf } from './page.ts';
import type { PageEdit, State, Store } from './store.ts';
import { uploadBuild, uploadOne } from './upload.ts';

function stateOf({ draft, body }: Release): State {
  if (draft) return sectionOf(body ?? '', 'burned') === undefined ? 'candidate' : 'burned';
  return sectionOf(body ?? '', 'record') === undefined ? 'candidate' : 'released';
}

/** Of several releases for one tag, the one that has come furthest; then the oldest. */
function canonical(releases: Release[]): Release | undefined {
  const progress = (release: Release) =>
    [!release.draft, stateOf(release) === 'burned', release.assets.some(({ name }) => name === SUMS), true].indexOf(
      true,
    );
  return releases.toSorted((a, b) => progress(a) - progress(b) || a.id - b.id)[0];
}

/** A candidate is a draft release. */
export function githubStore(api: Api, tag: string, prerelease: boolean): Store {
  let found: Release | undefined;
  let twins: Release[] = [];
  let assets: Asset[] = [];
  const existing = () => found ?? refuse(`The release for ${tag} is gone.`, 'Run publish-from-tag again.');

  /** Reads the page just before, so that what a person wrote meanwhile stays. */
  async function update(edit: PageEdit, change: Omit<ReleaseChange, 'body'> = {}): Promise<string> {
    const now = await readRelease(api, existing());
    if (change.draft === false && stateOf(now) === 'burned') refuse(`${tag} was rejected while it was being promoted.`);
    const body = edit(now.body ?? '');
    found =
      body === now.body && Object.keys(change).length === 0 ? now : await updateRelease(api, now, { ...change, body });
    return found.html_url;
  }

  return {
    place: `the releases of ${api.at.owner}/${api.at.repo}`,
    async survey() {
      const releases = await listReleases(api);
      const own = releases.filter(({ tag_name }) => tag_name === tag);
      found = canonical(own);
      twins = own.filter((release) => release !== found);
      assets = found ? (await listAssets(api, found)).filter(isWhole) : [];
      return {
        stored: found && {
          state: stateOf(found),
          isPublic: !found.draft,
          url: found.html_url,
          page: found.body ?? '',
          files: assets,
        },
        released: releases.flatMap((release) => (release.draft ? [] : release.tag_name)),
        burned: releases.flatMap((release) => (stateOf(release) === 'burned' ? release.tag_name : [])),
      };
    },
    async save(artifacts, sums, edit) {
      // The empty drafts of runs that lost a race, and were killed before they could remove them.
      for (const twin of twins)
        if (twin.draft && twin.assets.length === 0 && markOf(twin.body ?? '', 'commit')) await deleteRelease(api, twin);
      if (found?.immutable) {
        refuse(
          `The release ${tag} was published before its artifacts were stored, and it is immutable.`,
          'Make the next version, and let promote publish its release.',
        );
      }
      if (found) await update(edit);
      else found = await createDraft(api, tag, edit(''), prerelease);
      await uploadBuild(api, found, artifacts, sums);
    },
    async add(artifact) {
      await uploadOne(api, existing(), artifact, await listAssets(api, existing()));
    },
    open: (name) =>
      openAsset(
        api,
        assets.find((asset) => asset.name === name) ?? refuse(`The release for ${tag} has no asset ${name}.`),
      ),
    async edit(edit) {
      await update(edit);
    },
    release: (edit, latest) => update(edit, { draft: false, prerelease, latest }),
    async burn(edit) {
      found ??= await createDraft(api, tag, edit(''), prerelease);
      return update(edit, { name: `${tag} (burned)` });
    },
  };
}
