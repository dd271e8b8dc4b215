import type { Reference } from './pom.ts';
import { evaluate, inherited, lineage, type Scope } from './values.ts';

interface Use {
  scope: Scope;
  reference: Reference;
}

export function moduleName(scope: Scope): string {
  return `${evaluate(scope, inherited(scope, 'groupId'))}:${evaluate(scope, scope.pom.artifactId)}`;
}

export function nameOf(scope: Scope, { groupId, artifactId, isPlugin }: Reference): string {
  const group = evaluate(scope, groupId) || (isPlugin ? 'org.apache.maven.plugins' : '');
  return `${group}:${evaluate(scope, artifactId)}`;
}

/**
 * Each artifact that a module names, once for every value that its version can take: in each profile that defines
 * properties, and, for what a parent names, with this module's own properties.
 */
export function usesOf(scope: Scope): Use[] {
  const { pom } = scope;
  const [, ...parents] = lineage(scope);
  const parent = pom.parent ? [{ ...pom.parent, isPlugin: false, systemPath: undefined, profile: undefined }] : [];
  const overridden = ({ version }: Reference) => pom.properties.has(version?.text.slice('${'.length, -1) ?? '');
  const handedDown = pom.properties.size > 0 ? parents.flatMap(({ references }) => references.filter(overridden)) : [];
  const profiles = new Set([pom, ...parents].flatMap(({ propertyProfiles }) => propertyProfiles));
  return [...parent, ...pom.references, ...handedDown].flatMap((reference) => {
    const varies = reference.profile === undefined && reference.version?.text.includes('${');
    return [reference.profile, ...(varies ? profiles : [])].map((profile) => ({
      scope: { ...scope, profile },
      reference,
    }));
  });
}
