import { resolve } from 'node:path';
import { connect, whyNoApi } from '../forge/connect.ts';
import { refuse } from '../model/refusal.ts';
import type { VersionTag } from '../repository/remote.ts';
import type { Repository } from '../repository/repository.ts';
import { folderStore } from './folder-store.ts';
import type { Store } from './store.ts';

export async function openStore(
  repo: Repository,
  tag: VersionTag,
  releaseDir: string | undefined,
  isLatest: (released: string[]) => boolean,
): Promise<Store> {
  if (releaseDir) return folderStore(resolve(repo.folder, releaseDir), tag.name, repo.host.log);
  const api = await connect(repo);
  if (!api)
    refuse(
      `There is no store for ${tag.name}, because ${whyNoApi(repo)}.`,
      'Set `release-dir` to keep candidates in a folder.',
    );
  return (await import('./github-store.ts')).githubStore(api, tag.name, {
    prerelease: tag.version.pre !== '',
    isLatest,
  });
}
