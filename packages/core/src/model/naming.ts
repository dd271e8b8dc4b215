import type { Line } from './lines.ts';
import type { Finding } from './refusal.ts';
import { formatVersion, parseVersion, type Version } from './version.ts';

/** The templates that name branches and tags. `major` is false with two tiers. */
export interface Naming {
  major: string | false;
  minor: string;
  tag: string;
}

const NUMBER = '0|[1-9]\\d{0,8}';
const PLACEHOLDER = /\{(major|minor|version)\}/g;

export function fill(template: string, values: Record<string, string | number>): string {
  return template.replace(PLACEHOLDER, (_, name: string) => String(values[name]));
}

const patterns = new Map<string, RegExp>();

function match(template: string, name: string): Record<string, string | undefined> | undefined {
  let pattern = patterns.get(template);
  if (!pattern) {
    const literal = template.replace(/[.*+?^$()|[\]\\]/g, '\\$&');
    const source = literal.replace(PLACEHOLDER, (_, key: string) => `(?<${key}>${key === 'version' ? '.+' : NUMBER})`);
    pattern = new RegExp(`^${source}$`);
    patterns.set(template, pattern);
  }
  return pattern.exec(name)?.groups;
}

/** The major or minor line that `branch` names. */
export function parseLine(naming: Naming, branch: string): Line | undefined {
  const minor = match(naming.minor, branch);
  if (minor) return { kind: 'minor', branch, major: Number(minor.major), minor: Number(minor.minor) };
  const major = naming.major && match(naming.major, branch);
  return major ? { kind: 'major', branch, major: Number(major.major) } : undefined;
}

/** True for names such as `releng/1.9-old` and `releng/01`, which people and protection rules mistake for lines. */
export function resemblesLine(naming: Naming, branch: string): boolean {
  const prefixes = [naming.minor, naming.major || naming.minor].map((template) => template.split('{')[0] ?? '');
  const similar = prefixes.some((prefix) => {
    if (!branch.startsWith(prefix)) return false;
    return prefix.endsWith('/') || /^\d+\./.test(branch.slice(prefix.length));
  });
  return similar && !parseLine(naming, branch);
}

export function minorLineOf(naming: Naming, { major, minor }: Version): Line {
  return { kind: 'minor', branch: fill(naming.minor, { major, minor }), major, minor };
}

export function tagName(naming: Naming, version: Version): string {
  return fill(naming.tag, { version: formatVersion(version) });
}

export function parseTag(naming: Naming, tag: string): Version | undefined {
  return parseVersion(match(naming.tag, tag)?.version ?? '');
}

/** The rules of git-check-ref-format, and no leading dash. */
export function isRefName(name: string): boolean {
  return /^[^-]/.test(name) && !/[\p{Cc} ~^:?*[\\]|\.\.|@\{|\/\/|(^|\/)\.|\.lock(\/|$)|^\/|[/.]$/u.test(name);
}

export function namedLikeALine(branch: string): Finding {
  return {
    message: `${branch} is named like a line but is not one, so people and protection rules may take it for one.`,
    remedy: 'Rename it, for example to feature/NAME.',
  };
}
