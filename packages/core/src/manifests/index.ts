import type { Spelling } from '../model/spelling.ts';
import { formatVersion, type Version } from '../model/version.ts';
import { formatPep440 } from './project/pep440.ts';

export { type ConsumerProblem, consumerProblems, unexcusedProblems } from './consumers.ts';
export { type DefaultBuild, defaultBuild, type NpmModule, tarballStemOf } from './default-build.ts';
export { decodeText, encodeLike } from './formats/encoding.ts';
export type { FoundVersion } from './project/agreement.ts';
export { namesSnapshot } from './project/dependencies.ts';
export { type Footprint, readFootprint } from './project/footprint.ts';
export { filesLeftBehind, unreleasedDependencies } from './project/pre-release-check.ts';
export {
  type Project,
  type ProjectOptions,
  type ProjectSites,
  readProject,
  readProjectSites,
  readProjectVersion,
} from './project/project.ts';
export { isManifest } from './project/roots.ts';
export { refuseUnmetRanges, stampProject } from './project/stamp.ts';
export { fileOfEntry } from './project/version-files.ts';

/** Each way in which the project's build systems write `version` in an artifact's name. */
export function spellings(version: Version, spelling: Spelling): string[] {
  const python = formatPep440(version, spelling.snapshot);
  return [...new Set([spelling.write(version), formatVersion(version), ...(python ? [python] : [])])];
}
