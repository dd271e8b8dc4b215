import type { Finding } from './refusal.ts';
import { formatVersion, type Version } from './version.ts';

export type Line =
  | { kind: 'trunk'; branch: string }
  | { kind: 'major'; branch: string; major: number }
  | { kind: 'minor'; branch: string; major: number; minor: number };

/** Lowest first: each major line after its own minor lines, the trunk last. */
export function compareLines(a: Line, b: Line): number {
  const last = Number.MAX_SAFE_INTEGER;
  const major = (line: Line) => (line.kind === 'trunk' ? last : line.major);
  const minor = (line: Line) => (line.kind === 'minor' ? line.minor : last);
  return major(a) - major(b) || minor(a) - minor(b);
}

/** Whether a minor line makes `version`. */
export function makes(line: Line, version: Version): boolean {
  return line.kind === 'minor' && line.major === version.major && line.minor === version.minor;
}

export interface Strategy {
  lines: Line[];
  snapshot: string;
  twoTier: boolean;
}

/** Why `version` cannot be the tip of `line`, if it cannot. */
export function misfit(line: Line, version: Version, strategy: Strategy): Finding | undefined {
  const found = `${line.branch} is at ${formatVersion(version)}`;
  const fitting = formatVersion(nearestFit(line, version, strategy));
  const remedy = `Correct the version with \`releng version --set ${fitting}\`, and commit it.`;
  if (version.pre !== strategy.snapshot) {
    return { message: `${found}, but the tip of a line is a snapshot, X.Y.Z-${strategy.snapshot}.`, remedy };
  }
  if (fitting === formatVersion(version)) return undefined;
  return { message: `${found}, but ${purpose(line, strategy)}.`, remedy };
}

function purpose(line: Line, { twoTier }: Strategy): string {
  if (line.kind === 'minor') return `this line makes ${line.major}.${line.minor}.x versions`;
  if (line.kind === 'major') return `this line works towards the next ${line.major}.Y.0 that has no line of its own`;
  return `the trunk works towards the next ${twoTier ? 'minor' : 'major'} version, an X.Y.0 above every other line`;
}

/** `version` itself when it fits. */
export function nearestFit(line: Line, version: Version, { lines, snapshot: pre, twoTier }: Strategy): Version {
  if (line.kind === 'minor') {
    return { major: line.major, minor: line.minor, patch: makes(line, version) ? version.patch : 0, pre };
  }
  const others = lines.filter((other) => other.kind !== 'trunk');
  const highest = Math.max(-1, ...others.map((other) => other.major));
  const major = line.kind === 'major' ? line.major : Math.max(version.major, twoTier ? highest : highest + 1);
  const taken = others.flatMap((other) => (other.kind === 'minor' && other.major === major ? [other.minor + 1] : []));
  const wanted = major === version.major ? version.minor + Math.sign(version.patch) : 0;
  return { major, minor: Math.max(wanted, ...taken), patch: 0, pre };
}
