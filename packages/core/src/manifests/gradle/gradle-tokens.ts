import { limitItems, limitNesting, parseWith } from '../formats/bad-input.ts';
import type { FileText, Span } from '../formats/file-text.ts';

/** A word, a sign or the inside of a string, in a Groovy or Kotlin script. */
export interface ScriptToken {
  span: Span;
  /** Its text, or `STRING_TOKEN` for any string. */
  word: string;
  /** The names of the blocks around it, outermost first. */
  blocks: string[];
  /** The function whose parentheses it is in. */
  call: string | undefined;
}

export const STRING_TOKEN = '"';

/** A comment or a string that is never closed ends with its line or with the file, so nothing is matched twice. */
const TOKEN_KINDS = [
  /\/\/.*/,
  /\/\*[\s\S]*?(?:\*\/|$)/,
  /"""[\s\S]*?(?:"""|$)/,
  /'''[\s\S]*?(?:'''|$)/,
  /"(?:\\.|\$\{[^{}\n]*\}|[^"\\\n])*"?/,
  /'(?:\\.|[^'\\\n])*'?/,
  /[\w$]+/,
  /==/,
  /\S/,
];
const TOKEN = new RegExp(TOKEN_KINDS.map(({ source }) => source).join('|'), 'g');

export function scriptTokensOf(source: FileText): ScriptToken[] {
  limitItems(source, /\w+|\S/g);
  const matches = parseWith(source, 'as a Gradle script', () => [...source.text.matchAll(TOKEN)]);
  const tokens: ScriptToken[] = [];
  const openCalls: string[] = [];
  let blocks: string[] = [];
  let lastClosedCall = '';
  for (const match of matches) {
    const [text] = match;
    if (text.startsWith('//') || text.startsWith('/*')) continue;
    const previous = tokens.at(-1)?.word ?? '';
    if (text === '(') openCalls.push(previous);
    if (text === ')') lastClosedCall = openCalls.pop() ?? '';
    // The block of `project(':a') { }` is named after the call, like that of `allprojects { }`.
    if (text === '{') blocks = [...blocks, previous === ')' ? lastClosedCall : previous];
    if (text === '}') blocks = blocks.slice(0, -1);
    limitNesting(source, match.index, blocks.length);

    const quoteLength = /^("""|'''|"|')/.exec(text)?.[0].length ?? 0;
    const span = source.span(match.index + quoteLength, match.index + text.length - quoteLength);
    tokens.push({ span, word: quoteLength > 0 ? STRING_TOKEN : text, blocks, call: openCalls.at(-1) });
  }
  return tokens;
}

/** A value that a script gives to a name. */
export interface GivenValue {
  /** It is empty for Groovy's `name value`. */
  sign: '' | '=' | '+=' | '(' | ':';
  /** The value's first token, and its position. */
  value: ScriptToken;
  valueAt: number;
}

/** What is given to the name at `at`, as in `name value`, `name(value)`, `name: value`, `name = value` or `name += value`. */
export function valueGivenAt(tokens: ScriptToken[], at: number): GivenValue | undefined {
  const name = tokens[at]?.word;
  const first = tokens[at + 1]?.word;
  const second = tokens[at + 2]?.word;
  if (name === undefined || !/^\w+$/.test(name)) return undefined;
  let sign: GivenValue['sign'] = '';
  if (first === '+' && second === '=') sign = '+=';
  else if (first === '=' || first === '(' || first === ':') sign = first;
  // Each character of the sign is a token.
  const valueAt = at + 1 + sign.length;
  const value = tokens[valueAt];
  return value && { sign, value, valueAt };
}

/** An expression that only reads a property is far shorter than this. */
const MOST_EXPRESSION_TOKENS = 40;

/** The expression that starts at `at`, up to the end of its statement, with every string in double quotes. */
export function expressionAt(tokens: ScriptToken[], at: number): string {
  let text = '';
  let depth = 0;
  let previous: ScriptToken | undefined;
  for (const token of tokens.slice(at, at + MOST_EXPRESSION_TOKENS)) {
    const { word, span } = token;
    if (word === '(') depth += 1;
    if (word === ')') depth -= 1;
    const startsLine = previous !== undefined && span.line > previous.span.line;
    const startsStatement = startsLine && depth === 0 && !['.', '+', '?', ')'].includes(word) && !/[.+:]$/.test(text);
    if (startsStatement || depth < 0 || word === ';' || word === '}') break;
    if (/\w$/.test(text) && /^\w/.test(word)) text += ' ';
    text += word === STRING_TOKEN ? `"${span.text}"` : word;
    previous = token;
  }
  return text;
}
