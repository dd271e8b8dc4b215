import { LIMITS } from '../../model/limits.ts';
import { refuseAt, type Span, within } from '../formats/file-text.ts';
import { shown } from '../project/site.ts';
import type { Coordinates, MavenProperty, Pom } from './pom.ts';
import type { Reactor } from './reactor.ts';

/** Where an expression is evaluated: in one module, with at most one profile active. */
export interface PomScope {
  reactor: Reactor;
  pom: Pom;
  profile?: string | undefined;
}

/** A stretch of literal text in a value, at the place where it is written. */
export interface ValuePiece extends Span {
  /** The property whose whole value it is. */
  property?: string | undefined;
}

/** Properties that refer to each other can multiply a value's length, so each piece is cut to this. */
const LONGEST_PIECE = 1000;

export const scopesOf = (reactor: Reactor): PomScope[] => reactor.poms.map((pom) => ({ reactor, pom }));

/** The module and its parents in the reactor, nearest first. */
export function lineage({ reactor, pom }: PomScope): Pom[] {
  const poms = [pom];
  for (let parent = reactor.parents.get(pom); parent; parent = reactor.parents.get(parent)) {
    poms.push(parent);
    if (poms.length > LIMITS.nesting) {
      const message = `The module's parents form a circle, or a chain past the limit of ${LIMITS.nesting}.`;
      refuseAt(pom.parent?.artifactId ?? { path: pom.path, line: 1 }, message, 'Correct its parent.');
    }
  }
  return poms;
}

/** The module's own coordinate, or the one that it inherits. */
export function effectiveCoordinate(scope: PomScope, field: keyof Coordinates): Span | undefined {
  for (const pom of lineage(scope)) {
    const value = pom[field] ?? pom.parent?.[field];
    if (value) return value;
  }
  return undefined;
}

/** Every definition of a property that the module can see, in any profile. The one that wins comes first. */
export function definitionsOf(scope: PomScope, name: string): MavenProperty[] {
  const onCommandLine = scope.reactor.commandLineProperties.filter((property) => property.name === name);
  const inPoms = lineage(scope).flatMap(({ properties }) => properties.get(name)?.toReversed() ?? []);
  return [...onCommandLine.toReversed(), ...inPoms];
}

/** The value of a name such as `project.version` or `project.parent.groupId`. */
function coordinateNamed(scope: PomScope, name: string): Span | undefined {
  const match = /^(?:project\.|pom\.)?(?<ofParent>parent\.)?(?<field>groupId|artifactId|version)$/.exec(name);
  if (!match?.groups) return undefined;
  const field = match.groups.field as keyof Coordinates;
  const parents = match.groups.ofParent ? scope.pom.parent?.[field] : undefined;
  return parents ?? effectiveCoordinate(scope, field);
}

/** A property can hide the old, bare `${version}`, but not `${project.version}`. */
export function lookUpProperty(scope: PomScope, name: string): ValuePiece | undefined {
  const coordinate = coordinateNamed(scope, name);
  if (coordinate && /^(project|pom)\./.test(name)) return coordinate;
  const isActive = ({ profile }: MavenProperty) => profile === undefined || profile === scope.profile;
  const definition = definitionsOf(scope, name).find(isActive);
  return definition ? { ...definition.value, property: name } : coordinate;
}

/** The profiles that define a property which `values` may use, directly or through other properties. */
export function profilesBehind(scope: PomScope, values: (Span | undefined)[]): Set<string> {
  const names = new Set(values.flatMap(propertyNamesIn));
  const profiles = new Set<string>();
  // A loop over a set also visits what is added to it on the way.
  for (const name of names) {
    // Following so many would be slow, and naming every profile is never wrong.
    if (names.size > LIMITS.nesting) return new Set(lineage(scope).flatMap((pom) => pom.propertyProfiles));
    const definitions = definitionsOf(scope, name);
    for (const { profile } of definitions) if (profile !== undefined) profiles.add(profile);
    const meanings = [coordinateNamed(scope, name), ...definitions.map(({ value }) => value)];
    for (const inner of meanings.flatMap(propertyNamesIn)) names.add(inner);
  }
  return profiles;
}

function propertyNamesIn(value: Span | undefined): string[] {
  return value?.text.match(/(?<=\$\{)[^${}]+(?=\})/g) ?? [];
}

/** The pieces that `value` is made of, wherever each is written. An unknown property stays as it is. */
export function piecesOf(scope: PomScope, value: Span): ValuePiece[] {
  let parts = 0;

  function expandPiece(piece: ValuePiece): ValuePiece[] {
    if (!piece.text.includes('${')) return [piece];
    const placeholdersAndText = [...piece.text.matchAll(/\$\{([^${}]*)\}|[^$]+|\$/g)];
    return placeholdersAndText.flatMap((match) => {
      parts += 1;
      if (parts > LIMITS.nesting) {
        const message = `${shown(value.text)} refers to itself, or has more than the limit of ${LIMITS.nesting} parts.`;
        refuseAt(value, message, 'Simplify the properties that it uses.');
      }
      const [text, name] = match;
      const definition = name ? lookUpProperty(scope, name) : undefined;
      if (definition) return expandPiece(definition);
      return { ...within(piece, match.index, match.index + text.length), property: undefined };
    });
  }
  return expandPiece(value);
}

/** The text of `value` with its properties filled in, and empty where there is no value. */
export function interpolate(scope: PomScope, value: Span | undefined, textOf = (piece: Span) => piece.text): string {
  if (!value) return '';
  return piecesOf(scope, value)
    .map((piece) => textOf(piece).slice(0, LONGEST_PIECE))
    .join('');
}

export function moduleVersionOf(scope: PomScope): string {
  return interpolate(scope, effectiveCoordinate(scope, 'version'));
}

/** The module's `groupId:artifactId`. */
export function moduleNameOf(scope: PomScope): string {
  return `${interpolate(scope, effectiveCoordinate(scope, 'groupId'))}:${interpolate(scope, scope.pom.artifactId)}`;
}
