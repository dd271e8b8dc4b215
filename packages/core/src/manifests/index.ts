import { formatVersion, type Version } from '../model/version.ts';
import { formatPep440 } from './project/pep440.ts';
import type { Project } from './project/read.ts';
import { allOf, type DefaultBuild } from './project/reading.ts';
import { SYSTEMS } from './systems.ts';

export { decodeText } from './formats/text.ts';
export { unreleasedDependencies } from './project/check.ts';
export { type Project, readProject } from './project/read.ts';
export { stampProject } from './project/stamp.ts';
export type { DefaultBuild };

export function isManifest(name: string): boolean {
  return SYSTEMS.some(({ manifests }) => manifests.test(name));
}

/** No steps when no build is known. The artifacts are those of the project's present version. */
export async function defaultBuild(project: Project, platform: NodeJS.Platform): Promise<DefaultBuild> {
  const builds = await allOf(project.readings.flatMap((reading) => reading.build?.(platform) ?? []));
  return {
    steps: builds.flatMap(({ steps }) => steps),
    artifacts: builds.flatMap(({ artifacts }) => artifacts),
    warnings: builds.flatMap(({ warnings = [] }) => warnings),
  };
}

/** Each way in which the project's build systems write `version` in an artifact's name. */
export function spellings(version: Version): string[] {
  return [...new Set([formatVersion(version), formatPep440(version, 'SNAPSHOT') ?? []].flat())];
}
