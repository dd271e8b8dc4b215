import type { Line } from './lines.ts';
import { fill, minorLineOf, type Naming } from './naming.ts';
import type { Version } from './version.ts';

/** `created` starts at the source's commit and keeps its version; `source` moves on to `next`. */
export interface Cut {
  source: Line;
  created: Line;
  next: Version;
}

/** The cuts from `source`, at the snapshot `version`, one tier down or down to a minor line. None from a minor line. */
export function cutsFrom(naming: Naming, source: Line, version: Version, to: 'next' | 'minor'): Cut[] {
  if (source.kind === 'minor') return [];
  const { major, minor } = version;
  if (source.kind === 'major' || !naming.major)
    return [{ source, created: minorLineOf(naming, version), next: { ...version, minor: minor + 1 } }];
  const created: Line = { kind: 'major', branch: fill(naming.major, { major }), major };
  const cut = { source, created, next: { ...version, major: major + 1, minor: 0 } };
  return to === 'minor' ? [cut, ...cutsFrom(naming, created, version, to)] : [cut];
}
