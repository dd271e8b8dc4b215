import { joinPath } from '../../model/paths.ts';
import type { ConsumerProblem } from '../consumers.ts';
import { ifOutside, ifSnapshot } from '../project/dependencies.ts';
import type { Root, UnreleasedDependency } from '../project/reading.ts';
import type { ReleasedValue } from '../released-value.ts';
import {
  interpolate,
  lineage,
  lookUpProperty,
  moduleNameOf,
  moduleVersionOf,
  type PomScope,
  profilesBehind,
} from './expressions.ts';
import { type ArtifactReference, type Coordinates, readPom } from './pom.ts';

/** An artifact that a module names, with the scope in which its version is evaluated. */
export interface ArtifactUse {
  scope: PomScope;
  reference: ArtifactReference;
}

/** The artifact's `groupId:artifactId`. */
export function artifactNameOf(scope: PomScope, reference: Coordinates & { isPlugin?: boolean }): string {
  const defaultGroup = reference.isPlugin ? 'org.apache.maven.plugins' : '';
  return `${interpolate(scope, reference.groupId) || defaultGroup}:${interpolate(scope, reference.artifactId)}`;
}

/**
 * Each artifact that a module names, once for every value that its version can take: in each profile that defines
 * a property which it uses, and, for what a parent names, with this module's own properties.
 */
export function artifactUsesOf(scope: PomScope): ArtifactUse[] {
  const { pom } = scope;
  const [, ...parents] = lineage(scope);
  const parent = pom.parent ? [{ ...pom.parent, isPlugin: false, systemPath: undefined, profile: undefined }] : [];
  const isOverridden = ({ version }: ArtifactReference) =>
    version !== undefined && pom.properties.has(version.text.slice('${'.length, -'}'.length));
  const handedDown =
    pom.properties.size > 0 ? parents.flatMap(({ references }) => references.filter(isOverridden)) : [];
  const propertyProfiles = [...new Set([pom, ...parents].flatMap((each) => each.propertyProfiles))];

  return [...parent, ...pom.references, ...handedDown].flatMap((reference) => {
    const { groupId, artifactId, version, profile: ownProfile } = reference;
    const variesByProfile = ownProfile === undefined && version?.text.includes('${') && propertyProfiles.length > 0;
    if (!variesByProfile) return { scope: { ...scope, profile: ownProfile }, reference };
    const deciding = profilesBehind(scope, [groupId, artifactId, version]);
    const profiles = [undefined, ...propertyProfiles.filter((profile) => deciding.has(profile))];
    return profiles.map((profile) => ({ scope: { ...scope, profile }, reference }));
  });
}

/** `sharing` are those of the `modules` that have the project's version. */
export async function unreleasedInMaven(
  { tree, folder, snapshot }: Root,
  { modules, sharing }: { modules: PomScope[]; sharing: PomScope[] },
  released: ReleasedValue,
): Promise<UnreleasedDependency[]> {
  const uses = modules.flatMap(artifactUsesOf);
  const [top] = modules;
  const coreExtensions = await readPom(tree, joinPath(folder, '.mvn/extensions.xml'));
  if (top && coreExtensions) uses.push(...coreExtensions.references.map((reference) => ({ scope: top, reference })));

  const ourVersions = new Map(sharing.map((scope) => [moduleNameOf(scope), moduleVersionOf(scope)]));
  return uses.flatMap(({ scope, reference }) => {
    const { version, systemPath } = reference;
    const name = artifactNameOf(scope, reference);
    if (ourVersions.get(name) === interpolate(scope, version)) return [];
    const atRelease = version && { ...version, text: interpolate(scope, version, released) };
    const path = systemPath?.text.replace(/^\$\{(project\.)?basedir\}/, '.');
    return [...ifSnapshot(name, atRelease, snapshot), ...ifOutside(tree, name, systemPath, path)];
  });
}

/** False for a module that tells the Deploy plugin to skip it. */
export function isDeployed(scope: PomScope): boolean {
  const plugins = lineage(scope).flatMap((pom) => pom.plugins);
  const configured = plugins.find(({ name, skip }) => name === 'maven-deploy-plugin' && skip)?.skip;
  const skip = interpolate(scope, configured ?? lookUpProperty(scope, 'maven.deploy.skip'));
  return skip !== 'true' && skip !== 'releases';
}

/** These plugins rewrite the POM that is deployed, so the one in the repository does not tell what its users need. */
const REWRITES_POM = ['maven-shade-plugin', 'flatten-maven-plugin'];

/** Each deployed library that needs a module which is never deployed, as a dependency or as its parent. */
export function undeployedSiblings(modules: PomScope[]): ConsumerProblem[] {
  const undeployed = new Set(modules.filter((scope) => !isDeployed(scope)).map(moduleNameOf));
  const libraries = modules.filter((scope) => {
    const plugins = lineage(scope).flatMap((pom) => pom.plugins);
    const isRewritten = plugins.some(({ name }) => name !== undefined && REWRITES_POM.includes(name));
    return scope.pom.packaging === 'jar' && isDeployed(scope) && !isRewritten;
  });

  return libraries.flatMap((scope) => {
    const { parent, runtimeDependencies, path } = scope.pom;
    const needed = parent ? [parent, ...runtimeDependencies] : runtimeDependencies;
    return needed.flatMap((reference) => {
      const name = artifactNameOf(scope, reference);
      const isAnotherVersion = reference.version && interpolate(scope, reference.version) !== moduleVersionOf(scope);
      if (!undeployed.has(name) || isAnotherVersion) return [];
      return {
        name,
        path,
        line: reference.artifactId?.line,
        message: `${moduleNameOf(scope)} needs ${name}, which skips deployment, so no one could resolve it.`,
        remedy: 'Deploy both modules, or neither.',
      };
    });
  });
}
