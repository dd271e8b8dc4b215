import compare from 'semver/functions/compare.js';
import parse from 'semver/functions/parse.js';

export interface Version {
  major: number;
  minor: number;
  patch: number;
  /** What follows the hyphen, such as `SNAPSHOT` or `rc.1`; empty for a final version. */
  pre: string;
}

/** Fifteen digits are the most that always make a safe integer. */
const FINAL = /^(0|[1-9]\d{0,14})\.(0|[1-9]\d{0,14})\.(0|[1-9]\d{0,14})$/;

/** Strict SemVer: no `v`, no white space and no build metadata, which a tag's order could not tell apart. */
export function parseVersion(text: string): Version | undefined {
  // A project may have thousands of tags. Most are final versions, for which the library takes far longer.
  const final = FINAL.exec(text);
  if (final) return { major: Number(final[1]), minor: Number(final[2]), patch: Number(final[3]), pre: '' };
  const parsed = parse(text);
  if (parsed?.version !== text) return undefined;
  return { major: parsed.major, minor: parsed.minor, patch: parsed.patch, pre: parsed.prerelease.join('.') };
}

export function formatVersion({ major, minor, patch, pre }: Version): string {
  return `${major}.${minor}.${patch}${pre ? `-${pre}` : ''}`;
}

/** SemVer's order, with the qualifiers of Maven and Python in their own: dev, alpha, beta, milestone, rc. */
export function compareVersions(a: Version, b: Version): number {
  const byNumber = a.major - b.major || a.minor - b.minor || a.patch - b.patch;
  if (byNumber !== 0 || a.pre === b.pre) return byNumber;
  return compare(formatVersion(ranked(a)), formatVersion(ranked(b))) || compare(formatVersion(a), formatVersion(b));
}

/** For each qualifier, a word that SemVer sorts into that qualifier's place. It puts capitals before small letters. */
const RANK_WORDS = new Map(
  Object.entries({
    dev: 'Dev',
    a: 'alpha',
    alpha: 'alpha',
    b: 'beta',
    beta: 'beta',
    m: 'milestone',
    milestone: 'milestone',
    c: 'rc',
    cr: 'rc',
    rc: 'rc',
  }),
);

function ranked(version: Version): Version {
  const [, label, number] = /^([a-z]+)[.-]?(\d{1,15})$/i.exec(version.pre) ?? [];
  const word = label && RANK_WORDS.get(label.toLowerCase());
  return word ? { ...version, pre: `${word}.${Number(number)}` } : version;
}

export function sameVersion(a: Version, b: Version): boolean {
  return compareVersions(a, b) === 0;
}

/** The final version that a snapshot or a pre-release works towards. */
export function finalOf(version: Version): Version {
  return { ...version, pre: '' };
}
