import { type BaseIssue, safeParse } from 'valibot';
import { type Document, isMap, isNode, isScalar, Lexer, LineCounter, Parser, parseDocument } from 'yaml';
import { LIMITS } from '../model/limits.ts';
import { nearest } from '../model/nearest.ts';
import { type Finding, Refusal, refuseAll } from '../model/refusal.ts';
import { type Config, configSchema, knownKeys } from './schema.ts';

const QUOTE = "Correct the YAML. Quote a value that starts with { or *, as in '{major}.{minor}.x' and '**/pom.xml'.";

export function parseConfig(path: string, text: string): Config {
  refuseDeepNesting(path, text);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false });
  const lineAt = (offset = 0) => Math.max(1, lineCounter.linePos(offset).line);
  refuseAll(
    document.errors
      .slice(0, 1)
      .map(({ message, pos }) => ({ path, line: lineAt(pos[0]), message: `${message}.`, remedy: QUOTE })),
  );

  const result = safeParse(configSchema, withoutBlanks(toData(path, document)) ?? {}, { abortPipeEarly: true });
  if (result.success) return result.output;
  const issues = result.issues.filter((issue) => issue.expected !== 'never');
  const wrong = issues.map((issue) => ({ path, line: lineAt(offsetOf(document, keysOf(issue))), ...describe(issue) }));
  const unknown = unknownKeys(document).map(({ offset, ...finding }) => ({ path, line: lineAt(offset), ...finding }));
  throw new Refusal([...unknown, ...wrong].sort((a, b) => a.line - b.line));
}

function refuseDeepNesting(path: string, text: string): void {
  const parser = new Parser();
  for (const token of new Lexer().lex(text)) {
    Array.from(parser.next(token));
    if (parser.stack.length > LIMITS.nesting) {
      throw new Refusal({ path, message: `The file is nested deeper than the limit of ${LIMITS.nesting} levels.` });
    }
  }
}

function toData(path: string, document: Document): unknown {
  try {
    return document.toJS({ maxAliasCount: 100 });
  } catch (error) {
    throw new Refusal({ path, message: `${(error as Error).message}.`, remedy: QUOTE });
  }
}

/** A key with nothing after it, as commenting out its value leaves it, means its default. */
function withoutBlanks(data: unknown, depth = 0): unknown {
  if (data === null || typeof data !== 'object' || Array.isArray(data) || depth > 1) return data;
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [key, withoutBlanks(value, depth + 1) ?? undefined]),
  );
}

const keysOf = (issue: BaseIssue<unknown>) => issue.path?.map(({ key }) => key) ?? [];

function offsetOf(document: Document, keys: unknown[]): number | undefined {
  const node = document.getIn(keys, true);
  return isNode(node) ? node.range?.[0] : undefined;
}

function describe(issue: BaseIssue<unknown>): Finding {
  const name =
    keysOf(issue)
      .filter((key) => typeof key === 'string')
      .join('.') || 'The config';
  const { input } = issue;
  const found =
    typeof input !== 'object' || !input ? JSON.stringify(input) : Array.isArray(input) ? 'a list' : 'a group of keys';
  const remedy = typeof input !== 'string' && issue.message === 'text' ? 'Put the value in quotes.' : undefined;
  return { message: `${name} is ${found}, but must be ${issue.message}.`, remedy };
}

/** The schema stops at a group's first unknown key, and a refusal lists them all. */
function unknownKeys(document: Document): (Finding & { offset?: number })[] {
  return ['', 'branches', 'merge'].flatMap((parent) => {
    const group = parent ? document.get(parent, true) : document.contents;
    const known = knownKeys(parent);
    if (!isMap(group)) return [];
    return group.items.flatMap(({ key }) => {
      const name = String(isScalar(key) ? key.value : key);
      if (known.includes(name)) return [];
      const message = `${parent ? `${parent}.` : ''}${name} is not a known key.`;
      return { offset: isNode(key) ? key.range?.[0] : 0, message, remedy: `Did you mean ${nearest(name, known)}?` };
    });
  });
}
