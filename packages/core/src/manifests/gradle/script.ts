import { limitItems, limitNesting, parseWith } from '../formats/guards.ts';
import { reader, type Source, type Span } from '../formats/source.ts';

/** What can be told from a Groovy or Kotlin script without running it. */
export interface Script {
  /** Each assignment to the project's version: a literal, or else the start of an expression. */
  versions: { value: Span; literal: boolean }[];
  /** Variables that are given a string. */
  variables: Map<string, Span>;
  dependencies: { name: string; version: Span }[];
  includes: Span[];
  includedBuilds: Span[];
}

interface Token extends Span {
  isString: boolean;
}

const TOKEN =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"""[\s\S]*?(?:"""|$)|'''[\s\S]*?(?:'''|$)|"(?:\\.|\$\{[^{}\n]*\}|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|[\w$]+|==|\S/g;

/** In these blocks `version` is still the project's; in others it is a plugin's, a publication's or an app's. */
const PROJECT_BLOCKS = ['allprojects', 'subprojects'];

function tokensOf(source: Source): Token[] {
  limitItems(source, /\w+|\S/g);
  return parseWith(source, 'as a Gradle script', () => [...source.text.matchAll(TOKEN)]).flatMap(
    ({ index, 0: text }) => {
      const quote = /^("""|'''|"|')/.exec(text)?.[0].length ?? 0;
      return /^\/[/*]/.test(text)
        ? []
        : { ...source.span(index + quote, index + text.length - quote), isString: quote > 0 };
    },
  );
}

export const readScript = reader((source): Script => {
  const script: Script = { versions: [], variables: new Map(), dependencies: [], includes: [], includedBuilds: [] };
  const tokens = tokensOf(source);
  const word = (at: number) => (tokens[at]?.isString ? '"' : (tokens[at]?.text ?? ''));
  const blocks: string[] = [];
  const named = new Map<string, string>();
  let including = false;

  for (const [at, token] of tokens.entries()) {
    if (word(at) === '{') limitNesting(source, token.start, blocks.push(word(at - 1)));
    if (word(at) === '}') blocks.pop();
    including = word(at) === 'include' || (including && ['"', ',', '('].includes(word(at)));
    if (token.isString) {
      const [, name, version] = /^([\w.${}-]+:[\w.${}-]+):([^:@]+)/.exec(token.text) ?? [];
      if (name && version) script.dependencies.push({ name, version: { ...token, text: version } });
      if (including) script.includes.push(token);
      named.set('last', token.text);
    }
    const valueAt = ['=', '(', ':'].includes(word(at + 1)) ? at + 2 : at + 1;
    const value = tokens[valueAt];
    if (!value || !/^\w+$/.test(word(at))) continue;

    const isOwn =
      word(at - 1) === '.'
        ? word(at - 2) === 'project'
        : !['val', 'var', 'def', 'String', ',', '(', ')', '"', '['].includes(word(at - 1)) ||
          tokens[at - 1]?.line !== token.line;
    const isVersion = token.text === 'version' || token.text === 'setVersion';
    const assigns =
      word(at + 1) !== ':' &&
      (valueAt === at + 2 || value.isString) &&
      blocks.every((block) => PROJECT_BLOCKS.includes(block));
    if (isVersion && isOwn && assigns) {
      const ends = !['+', '.', '?'].includes(word(valueAt + 1));
      script.versions.push({ value, literal: value.isString && ends && !value.text.includes('$') });
    } else if (value.isString) {
      if (token.text === 'includeBuild') script.includedBuilds.push(value);
      if (word(at + 1) === '=') script.variables.set(token.text, value);
      const isPlugin = blocks.at(-1) === 'plugins';
      const name = isPlugin ? named.get('last') : `${named.get('group')}:${named.get('name')}`;
      if (isVersion && name && (isPlugin || word(at - 1) === ',')) script.dependencies.push({ name, version: value });
      if (token.text === 'group' || token.text === 'name') named.set(token.text, value.text);
    }
  }
  return script;
});
