import type { Line } from './lines.ts';
import { short } from './text.ts';
import { compareVersions, formatVersion, type Version } from './version.ts';

export interface Channel {
  /** Never `X.Y` or `vX.Y`: npm refuses a dist-tag that reads as a version range. */
  name: string;
  /** Whether the channel carries `other` too. */
  carries(other: Version): boolean;
}

/** The channels that `version` shares with other versions, the widest first. */
export function sharedChannels(version: Version): Channel[] {
  const { major, minor } = version;
  const isOfLine = (other: Version) => other.major === major && other.minor === minor;
  if (version.pre) {
    return [
      { name: 'next', carries: (other) => other.pre !== '' },
      { name: `next-${major}.${minor}`, carries: (other) => other.pre !== '' && isOfLine(other) },
    ];
  }
  return [
    { name: 'latest', carries: (other) => other.pre === '' },
    { name: `release-${major}.${minor}`, carries: (other) => other.pre === '' && isOfLine(other) },
  ];
}

/** For a version that every shared channel has passed. npm needs some dist-tag, and nobody follows this one. */
export function ownChannel(version: Version): string {
  return `release-${formatVersion(version)}`;
}

/** The widest channel that `version` would not move backwards, given the versions that have shipped. */
export function versionChannel(version: Version, shipped: Version[]): { latest: boolean; channel: string } {
  const higher = shipped.filter((other) => compareVersions(other, version) > 0);
  const open = sharedChannels(version).find((channel) => !higher.some(channel.carries));
  const channel = open?.name ?? ownChannel(version);
  return { latest: channel === 'latest', channel };
}

/** For a snapshot that its line's channel may have passed. Nobody follows this one either. */
export function ownSnapshotChannel(commit: string): string {
  return `snapshot-at-${short(commit)}`;
}

export function snapshotChannel(line: Line): string {
  if (line.kind === 'trunk') return 'snapshot';
  return line.kind === 'major' ? `snapshot-${line.major}` : `snapshot-${line.major}.${line.minor}`;
}
