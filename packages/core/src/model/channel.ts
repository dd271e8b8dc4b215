import type { Line } from './lines.ts';
import { compareVersions, type Version } from './version.ts';

/** Not `X.Y` or `vX.Y`: npm refuses a dist-tag that reads as a version range. */
export function lineChannel({ major, minor }: Version): string {
  return `release-${major}.${minor}`;
}

export function versionChannel(version: Version, released: Version[]): { latest: boolean; channel: string } {
  if (version.pre) return { latest: false, channel: 'next' };
  const latest = !released.some((other) => !other.pre && compareVersions(other, version) > 0);
  return { latest, channel: latest ? 'latest' : lineChannel(version) };
}

export function snapshotChannel(line: Line): string {
  if (line.kind === 'trunk') return 'snapshot';
  return line.kind === 'major' ? `snapshot-${line.major}` : `snapshot-${line.major}.${line.minor}`;
}
