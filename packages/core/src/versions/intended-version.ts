import { readCommit } from '../git/history.ts';
import type { Objects } from '../git/objects.ts';
import { type Line, makes } from '../model/lines.ts';
import { refuse, refuseUsage } from '../model/refusal.ts';
import type { Bump, Cut, Strategy } from '../model/strategy.ts';
import { compareVersions, finalOf, sameVersion, type Version } from '../model/version.ts';
import { changedSince } from '../repository/changes.ts';
import type { Remote, VersionTag } from '../repository/remote.ts';
import type { RevisionReader } from '../repository/revision.ts';
import type { Job } from './finishing-runs.ts';
import { requireExpectToCut, type SourceLine, sourcesOfEarlierRuns } from './source-line.ts';

/** What create-version is asked for. */
export interface VersionRequest {
  cut: boolean;
  bump: Bump;
  expected: Version | undefined;
  prerelease: string | undefined;
  allowEmpty: boolean;
  allowUnmerged: boolean;
}

/** The version to make, and where. */
export interface IntendedVersion {
  version: Version;
  tag: string;
  line: Line;
  /** The snapshot that `line` moves on to. */
  next: Version;
  /** The cuts that create `line`, if it is new. */
  cuts: Cut[];
}

export function requireLabel(strategy: Strategy, label: string | undefined): void {
  if (label === undefined) return;
  const { snapshot } = strategy;
  const example = { major: 1, minor: 2, patch: 0, pre: `${label}.1` };
  const isWord = /^[A-Za-z][0-9A-Za-z-]*$/.test(label) && label.toLowerCase() !== snapshot.toLowerCase();
  if (isWord && strategy.versionTagged(strategy.tagOf(example))?.pre === example.pre) return;
  refuseUsage(
    `\`prerelease\` is "${label}", but must be one word, such as rc or beta, and not ${snapshot}.`,
    'The number is added for you.',
  );
}

export function chooseVersion(remote: Remote, source: SourceLine, request: VersionRequest): IntendedVersion {
  const { strategy } = remote;
  const { line } = source;
  const { prerelease } = request;
  const snapshot = source.revision.project.version;
  if (!request.cut && !prerelease && !strategy.makesFinals(line)) {
    refuse(
      `${line.branch} is ${line.kind === 'trunk' ? 'the trunk' : 'a major line'}, and versions are made only on a minor line.`,
      'Set `cut` to cut one in the same push, or run on a minor line. A `prerelease` needs no cut.',
    );
  }
  const cuts = request.cut ? strategy.cutsFrom(line, snapshot, 'minor') : [];
  if (cuts.length > 0) requireExpectToCut(strategy, source, request.expected);

  const final = strategy.finalAfter(snapshot, request.bump);
  if (!final) {
    refuse(
      `\`bump\` is minor, but ${line.branch} is at ${strategy.spell(snapshot)}, and each minor version has a line of its own.`,
      'Run create-version with `cut` on the line above, or leave `bump` out.',
    );
  }
  const version = prerelease ? nextPrerelease(remote, final, prerelease) : final;
  return { ...versionOn(strategy, cuts.at(-1)?.created ?? line, version), cuts };
}

/** A version that needs no cut. */
export function versionOn(strategy: Strategy, line: Line, version: Version): IntendedVersion {
  return { version, tag: strategy.tagOf(version), line, next: strategy.snapshotAfter(version), cuts: [] };
}

function nextPrerelease(remote: Remote, final: Version, label: string): Version {
  const last = versionsAskedFor(remote, final, label).at(-1);
  const number = last ? Number(last.version.pre.slice(label.length + 1)) + 1 : 1;
  return { ...final, pre: `${label}.${number}` };
}

/** The versions there are of the kind asked for: `final` itself, or its pre-releases with the label. */
function versionsAskedFor({ versions }: Remote, final: Version, label: string | undefined): VersionTag[] {
  const kind = label ? new RegExp(`^${label}\\.\\d+$`) : /^$/;
  return versions.filter(({ version }) => sameVersion(finalOf(version), final) && kind.test(version.pre));
}

/** The version that an earlier run made on this same request, if there is one. */
export async function findEarlierVersion(
  repo: RevisionReader & Job,
  remote: Remote,
  source: SourceLine,
  request: VersionRequest,
): Promise<VersionTag | undefined> {
  if (!request.cut && !request.prerelease && !remote.strategy.makesFinals(source.line)) return undefined;
  for (const earlier of await sourcesOfEarlierRuns(repo, source)) {
    const tag = earlier.checkedOut
      ? await versionMadeFrom(repo.objects, remote, earlier, request)
      : await versionNamedByExpect(repo, remote, earlier, request);
    if (tag) return tag;
  }
  return undefined;
}

/** A version commit is a child of the commit that the request was made on. */
async function versionMadeFrom(
  objects: Objects,
  remote: Remote,
  { line, commit, revision }: SourceLine,
  { bump, expected, prerelease }: VersionRequest,
): Promise<VersionTag | undefined> {
  const final = remote.strategy.finalAfter(revision.project.version, bump);
  if (commit === line.tip || !final || (expected && !sameVersion(expected, final))) return undefined;
  const tags = versionsAskedFor(remote, final, prerelease);
  await objects.fetchHistory(tags.map((tag) => tag.commit));
  for (const tag of tags) if ((await readCommit(objects, tag.commit)).parents[0] === commit) return tag;
  return undefined;
}

/** On a line that is not checked out there is no commit to go by, so only `expect` identifies the request. */
async function versionNamedByExpect(
  reader: RevisionReader,
  remote: Remote,
  { line, revision }: SourceLine,
  { expected, prerelease, allowEmpty }: VersionRequest,
): Promise<VersionTag | undefined> {
  const tag = expected && versionsAskedFor(remote, expected, prerelease).at(-1);
  if (!tag) return undefined;
  const couldHaveMadeIt =
    line.kind === 'trunk' || (line.kind === 'major' ? line.major === expected.major : makes(line, expected));
  if (!couldHaveMadeIt) return undefined;

  const order = compareVersions(finalOf(revision.project.version), expected);
  if (order !== 0) return order > 0 ? tag : undefined;
  // A pre-release leaves the line at its number. Asking again repeats the request only while nothing has changed.
  const isRepeat = prerelease && !allowEmpty && !(await changedSince(reader, revision, tag));
  return isRepeat ? tag : undefined;
}
