import { reader, type Span } from '../formats/file-text.ts';
import { expressionAt, type ScriptToken, STRING_TOKEN, scriptTokensOf, valueGivenAt } from './gradle-tokens.ts';

/** What a script sets a project's `version` to. */
export type VersionAssignment = {
  /** The literal, or else the start of the expression. */
  value: Span;
  /** It is for the projects that a block picks, and not for the script's own. */
  forMembers: boolean;
} & (
  | { kind: 'literal' }
  /** The value of a property or a variable, as it is. */
  | { kind: 'property'; name: string }
  /** The version so far, whatever that was, with something added to it. */
  | { kind: 'addition' }
  | { kind: 'expression' }
);

/** An outside library or plugin, and the version that is asked of it. */
export interface GradleDependency {
  name: string;
  version: Span;
}

/** What can be told from a Groovy or Kotlin script without running it. */
export interface GradleScript {
  versions: VersionAssignment[];
  /** The variables that are given a string, each with the last one. */
  variables: Map<string, Span>;
  /** The variables that are assigned more than once, or something other than a literal. */
  computedVariables: Set<string>;
  dependencies: GradleDependency[];
  /** The paths of the projects that it depends on, such as `:libs:a`. */
  projectDependencies: Span[];
  /** The paths of the projects that a settings script includes. */
  includes: Span[];
  includedBuilds: Span[];
}

export const readGradleScript = reader((source): GradleScript => {
  const tokens = scriptTokensOf(source);
  const versions = tokens.map((_, at) => versionAssignmentAt(tokens, at)).filter((found) => found !== undefined);
  const strings = tokens.filter(({ word }) => word === STRING_TOKEN);
  return {
    versions,
    ...variablesIn(tokens, versions),
    dependencies: dependenciesIn(tokens),
    projectDependencies: strings
      .filter(({ call, blocks }) => call === 'project' && blocks.includes('dependencies'))
      .map(({ span }) => span),
    includes: includesIn(tokens),
    includedBuilds: tokens.flatMap(({ word }, at) =>
      word === 'includeBuild' ? (stringGivenAt(tokens, at) ?? []) : [],
    ),
  };
});

function stringGivenAt(tokens: ScriptToken[], at: number): Span | undefined {
  const value = valueGivenAt(tokens, at)?.value;
  return value?.word === STRING_TOKEN ? value.span : undefined;
}

const namesVersion = ({ word }: ScriptToken) => word === 'version' || word === 'setVersion';

/** In these blocks `version` is still a project's. In any other it is a plugin's, a publication's or an app's. */
const PROJECT_BLOCKS = ['allprojects', 'subprojects'];
const MEMBER_BLOCKS = ['configure', 'project'];

/** After one of these on the same line, `version` is a new variable, an argument or the version of a plugin. */
const BEFORE_OTHER_VERSIONS = ['val', 'var', 'def', 'String', ',', '(', ')', STRING_TOKEN, '['];

/** A string that puts the version in, and then something more. */
const EXTENDED_VERSION = /^\$(\{(project\.)?version\}|(project\.)?version\b)./;

function isProjectVersion(tokens: ScriptToken[], at: number): boolean {
  const token = tokens[at];
  const previous = tokens[at - 1];
  if (!token || !namesVersion(token)) return false;
  if (token.blocks.some((block) => !PROJECT_BLOCKS.includes(block) && !MEMBER_BLOCKS.includes(block))) return false;
  if (previous?.word === '.') return tokens[at - 2]?.word === 'project';
  return previous?.span.line !== token.span.line || !BEFORE_OTHER_VERSIONS.includes(previous.word);
}

function versionAssignmentAt(tokens: ScriptToken[], at: number): VersionAssignment | undefined {
  const given = isProjectVersion(tokens, at) ? valueGivenAt(tokens, at) : undefined;
  if (!given || given.sign === ':') return undefined;
  const { sign, value, valueAt } = given;
  const isString = value.word === STRING_TOKEN;
  const place = { value: value.span, forMembers: value.blocks.some((block) => MEMBER_BLOCKS.includes(block)) };
  const name = propertyReadBy(expressionAt(tokens, valueAt));

  // Without a sign, only Groovy's `version 'literal'` and `version property` assign. Anything else reads the version.
  const isOnSameLine = tokens[at]?.span.line === value.span.line;
  if (sign === '' && !isString && !(name && isOnSameLine)) return undefined;

  const extendsString = isString && EXTENDED_VERSION.test(value.span.text);
  const extendsVariable = value.word === 'version' && tokens[valueAt + 1]?.word === '+';
  if (sign === '+=' || extendsString || extendsVariable) return { ...place, kind: 'addition' };
  if (isLiteralAt(tokens, valueAt)) return { ...place, kind: 'literal' };
  return name ? { ...place, kind: 'property', name } : { ...place, kind: 'expression' };
}

/** Whether a string stands there with nothing put into it, and no operator or call after it. */
function isLiteralAt(tokens: ScriptToken[], at: number): boolean {
  const [value, next] = tokens.slice(at, at + 2);
  const continues = next !== undefined && ['+', '.', '?'].includes(next.word);
  return value?.word === STRING_TOKEN && !value.span.text.includes('$') && !continues;
}

/** What may follow a property without changing its value. A default after `?:` counts only where it is missing. */
const CONVERSIONS = /(?:\??\.toString\(\)|\.get\(\)|\.trim\(\)|!!| ?\bas String|\?:.*|\.getOrElse\("[^"]*"\))+$/;

const PROPERTY_READS = [
  /^(?:ext\.|properties\.)?([A-Za-z_]\w*)$/,
  /^(?:property|findProperty|getProperty|providers\.gradleProperty)\(["']([^"'$]+)["']\)$/,
  /^(?:properties|extra|ext)\[["']([^"'$]+)["']\]$/,
];

/** The name of the property, if the expression does nothing but read one. */
function propertyReadBy(expression: string): string | undefined {
  if (expression.length > 300) return undefined;
  const unquoted = expression.replace(/^"\$\{(.*)\}"$|^"\$([\w.]+)"$/, '$1$2');
  const bare = unquoted.replace(CONVERSIONS, '').replace(/^(?:(?:project|rootProject)\.)+/, '');
  return PROPERTY_READS.map((pattern) => pattern.exec(bare)?.[1]).find((name) => name !== undefined);
}

function variablesIn(
  tokens: ScriptToken[],
  versions: VersionAssignment[],
): Pick<GradleScript, 'variables' | 'computedVariables'> {
  const versionValues = new Set(versions.map(({ value }) => value));
  const variables = new Map<string, Span>();
  const computedVariables = new Set<string>();
  for (const [at, { word }] of tokens.entries()) {
    const given = valueGivenAt(tokens, at);
    if (!given || (given.sign !== '=' && given.sign !== '+=') || versionValues.has(given.value.span)) continue;
    const isOnlyLiteral = given.sign === '=' && !variables.has(word) && isLiteralAt(tokens, given.valueAt);
    if (!isOnlyLiteral) computedVariables.add(word);
    if (given.sign === '=' && given.value.word === STRING_TOKEN) variables.set(word, given.value.span);
  }
  return { variables, computedVariables };
}

function includesIn(tokens: ScriptToken[]): Span[] {
  const includes: Span[] = [];
  let isInList = false;
  for (const { word, span } of tokens) {
    if (word === 'include') isInList = true;
    else if (isInList && word === STRING_TOKEN) includes.push(span);
    else if (word !== ',' && word !== '(') isInList = false;
  }
  return includes;
}

/** `group:name`, with or without `:version`. Each part may have properties put into it. */
const COORDINATES = /^([\w.${}-]+:[\w.${}-]+)(?::([^:@]+))?/;

/** A version that stands apart from its library or plugin belongs to the last one that was named before it. */
function dependenciesIn(tokens: ScriptToken[]): GradleDependency[] {
  const dependencies: GradleDependency[] = [];
  let lastString = '';
  let lastGroup = '';
  let lastLibrary = '';
  for (const [at, token] of tokens.entries()) {
    const { word, span, blocks } = token;
    if (word === STRING_TOKEN) {
      const [, name, version] = COORDINATES.exec(span.text) ?? [];
      if (name && version) dependencies.push({ name, version: { ...span, text: version } });
      lastString = span.text;
      lastLibrary = name ?? lastLibrary;
    }

    const value = stringGivenAt(tokens, at);
    if (!value) continue;
    const isOfPlugin = namesVersion(token) && blocks.at(-1) === 'plugins';
    const isNamedArgument = namesVersion(token) && tokens[at - 1]?.word === ',';
    const isConstraint = blocks.at(-1) === 'version' && ['strictly', 'require', 'prefer'].includes(word);
    if (word === 'group') lastGroup = value.text;
    else if (word === 'name') lastLibrary = `${lastGroup}:${value.text}`;
    else if (isOfPlugin) dependencies.push({ name: lastString, version: value });
    else if (isNamedArgument || isConstraint) dependencies.push({ name: lastLibrary, version: value });
  }
  return dependencies;
}
