// One module's SemVer range on another. No range admits a snapshot by chance, so even a loose one such as ^1.0.0 has
// to move when its module becomes a snapshot.

import satisfies from 'semver/functions/satisfies.js';
import { remember } from '../../model/memo.ts';
import { formatVersion, type Version } from '../../model/version.ts';
import { type Span, within } from '../formats/file-text.ts';
import type { Links } from './graph.ts';
import type { SiblingRange } from './reading.ts';
import { siteAt } from './site.ts';

export type RangeDialect = 'npm' | 'cargo' | 'helm';

/** No real range is longer, and the patterns here need not cope with a megabyte of blanks. */
const LONGEST_RANGE = 256;

/** Where a clause starts. A blank after an operator or after the hyphen of `1.0.0 - 2.0.0` starts none. */
const CLAUSE_START = String.raw`(?:^|[,|]|(?<![-<>=!~^\s])\s)\s*`;
/** Up to three numbers, and a pre-release or, for `version --set` to replace, a qualifier such as `.Final`. */
const BOUND = String.raw`\d+(?:\.\d+){0,2}(?:-[\w.-]+|(?:\.[A-WYZa-wyz\d]\w*)*)`;
/** A version that a range starts at. An upper bound, an exclusion and a wildcard such as `1.x` are none. */
const LOWER_BOUND = new RegExp(String.raw`${CLAUSE_START}(?:[=^~]|>=|~>)?\s*v?(${BOUND})(?![\w.*+-])`, 'dg');

export function rangeAdmits(range: string, version: string, dialect: RangeDialect): boolean {
  if (range.length > LONGEST_RANGE) return false;
  switch (dialect) {
    case 'npm':
      return satisfies(version, range);
    case 'cargo': {
      // In Cargo, a bare version means ^.
      const clauses = range.split(',').map((clause) => clause.trim().replace(/^\d[^*]*$/, '^$&'));
      return satisfies(version, clauses.join(' '));
    }
    case 'helm':
      // In Helm, a range that names any pre-release, as >=0.0.0-0 does, admits those of every version.
      return satisfies(version, range.replaceAll(',', ' '), { includePrerelease: /\d-\w/.test(range) });
  }
}

/** The modules of a workspace ask for one another in the same few ranges, so each text is searched once. */
const boundOffsets = new Map<string, [start: number, end: number][]>();

function lowerBounds(range: Span): Span[] {
  const { text } = range;
  if (text.length > LONGEST_RANGE) return [];
  const offsets = remember(boundOffsets, text, () =>
    [...text.matchAll(LOWER_BOUND)].flatMap(({ indices }) => (indices?.[1] ? [indices[1]] : [])),
  );
  return offsets.map(([start, end]) => within(range, start, end));
}

/** The bound of `range` that is written exactly as `version` is. */
export function boundAt(range: Span, version: string): Span | undefined {
  return lowerBounds(range).find(({ text }) => text === version);
}

/** Of a range with alternatives, the one that admits `version`. */
function alternativeFor(range: Span, version: string, dialect: RangeDialect): Span | undefined {
  if (!range.text.includes('||')) return range;
  const alternatives = [...range.text.slice(0, LONGEST_RANGE).matchAll(/[^|]+/g)];
  const found = alternatives.find(([text]) => rangeAdmits(text, version, dialect));
  return found && within(range, found.index, found.index + found[0].length);
}

/**
 * For a range that the tool resolves to the module `name`, which is at `current`. A bound that is written as the
 * current version always moves. A lower one moves only for a version that the range would not admit as it stands.
 */
export function followRange(range: Span, name: string, current: string, dialect: RangeDialect): Links {
  const admits = (text: string, version: Version) => rangeAdmits(text, formatVersion(version), dialect);
  const checked: SiblingRange = { ...range, name, pinned: `^${current}`, admits };
  const exact = boundAt(range, current);
  if (exact) {
    const hasMoreParts = /[<|,!]| - /.test(range.text);
    return { sites: [siteAt(exact)], ranges: hasMoreParts ? [checked] : [] };
  }

  const alternative = alternativeFor(range, current, dialect);
  const [loose] = alternative ? lowerBounds(alternative) : [];
  if (loose)
    return { sites: [{ ...siteAt(loose), staysAt: (version) => admits(range.text, version) }], ranges: [checked] };
  // A range that misses the module even now is not broken by the new version, so it is no reason to refuse that.
  return { sites: [], ranges: rangeAdmits(range.text, current, dialect) ? [checked] : [] };
}
