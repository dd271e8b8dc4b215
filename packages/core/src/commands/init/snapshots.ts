import { compareLines, type Line, makes, nearestFit } from '../../model/lines.ts';
import { compareVersions, finalOf, snapshotAfter, type Version } from '../../model/version.ts';
import type { Remote } from '../../repository/remote.ts';

/** The snapshot for a line that is at `version` today: the nearest one that fits it and that no tag has passed. */
export function snapshotFor(remote: Remote, line: Line, version: Version): Version {
  const fit = nearestFit(line, version, remote);
  const below = ({ major, minor }: Version) => compareLines({ kind: 'minor', branch: '', major, minor }, line) < 0;
  const last = remote.versions.findLast(
    (tag) => !tag.version.pre && (line.kind === 'minor' ? makes(line, tag.version) : below(tag.version)),
  );
  if (!last || compareVersions(finalOf(fit), last.version) > 0) return fit;
  return nearestFit(line, snapshotAfter(last.version, remote.snapshot), remote);
}
