import type { RefUpdate } from '../git/push.ts';
import { branchRef, listRefs, type RemoteRefs, shortRef } from '../git/refs.ts';
import { compareLines, compareToLine, type Line, makes } from '../model/lines.ts';
import { type Finding, orRefusal, Refusal, refuse } from '../model/refusal.ts';
import type { Strategy } from '../model/strategy.ts';
import { parseSupportedRange, type SupportedRange } from '../model/supported-range.ts';
import { compareVersions, type Version } from '../model/version.ts';
import type { Host } from '../system/host.ts';
import { ownConfigOf, type RevisionReader } from './revision.ts';
import { checkedOutRef, type StartingPoint } from './starting-point.ts';

/** A line that exists on the remote, with the commit at its tip. */
export type LiveLine = Line & { tip: string };

export interface VersionTag {
  name: string;
  version: Version;
  /** The tag object, or the commit again for a lightweight tag. */
  object: string;
  commit: string;
}

/** The remote at one moment, in the strategy's words. Every list of lines or versions is lowest first. */
export interface Remote {
  /** The strategy by which the refs were read. */
  strategy: Strategy;
  /** Undefined when every line is supported. */
  supported: SupportedRange | undefined;
  refs: RemoteRefs;
  branches: string[];
  /** The supported lines. The last is the top line: the trunk, where there is one. */
  lines: LiveLine[];
  /** The lines that are no longer supported. They keep their branches and their versions, and commands pass them by. */
  ended: LiveLine[];
  versions: VersionTag[];
}

/** What it takes to list the remote's refs, and to learn from the top line which lines are supported. */
export type RemoteReader = RevisionReader & StartingPoint & { host: Host };

/** Most commands go on to read the lines' history. One that may not need it says so, and then less is fetched. */
export async function readRemoteState(reader: RemoteReader, { needsHistory = true } = {}): Promise<Remote> {
  const remote = await readEveryLine(reader);
  const range = await readSupportedRange(reader, remote.lines, needsHistory);
  return range ? interpretRefs(reader.strategy, remote.refs, await parseSupportedRange(range)) : remote;
}

/** The remote with every line counted as supported. This takes one call, and fetches nothing. */
export async function readEveryLine(reader: RemoteReader): Promise<Remote> {
  const { objects, strategy } = reader;
  const refs = await listRefs(objects.scratch, { defaultBranch: strategy.needsDefaultBranch });
  return interpretRefs(strategy, refs);
}

/** The top line's config says which lines are supported, so that one edit there ends a line everywhere. */
async function readSupportedRange(
  reader: RemoteReader,
  lines: LiveLine[],
  needsHistory: boolean,
): Promise<string | undefined> {
  const checkoutsRange = reader.config.branches?.supported;
  const checkoutHasConfig = Object.keys(reader.config).length > 0;
  // With one line nothing can have ended. But a checkout that lacks the config may only fail to recognise the others.
  if (reader.configIsFixed || (lines.length === 1 && checkoutHasConfig)) return checkoutsRange;
  // Without a trunk, an abandoned branch that never had a config may lie above the real top line.
  const candidates = reader.strategy.hasTrunk ? lines.slice(-1) : lines.toReversed();
  // Where no line seems to have ended, the command is about to fetch the others too, and one call can serve both.
  const others = checkoutsRange === undefined ? tipsOf(lines) : [];
  for (const { branch, tip } of candidates) {
    if (needsHistory && tip !== reader.checkout.head) await reader.objects.fetchHistory([tip, ...others]);
    else await reader.objects.fetchTip(tip);
    const config = await orRefusal(ownConfigOf(reader, tip));
    if (config instanceof Refusal) {
      reader.host.log.debug(`The config of ${branch} cannot be read, so the checkout's counts: ${config.message}`);
      break;
    }
    if (!config) continue;
    if (!checkoutHasConfig && config.branches) {
      reader.host.log.info(
        `This checkout has no config, but ${branch} has one. The default names are used here; pull to get the project's own.`,
      );
    }
    return config.branches?.supported;
  }
  return checkoutsRange;
}

/** The remote as it is once `updates` have arrived. */
export function afterUpdates({ strategy, refs, supported }: Remote, updates: RefUpdate[]): Remote {
  const objects = new Map(refs.objects);
  for (const { ref, to } of updates) {
    if (to) objects.set(ref, to);
    else objects.delete(ref);
  }
  return interpretRefs(strategy, { ...refs, objects }, supported);
}

export function interpretRefs(strategy: Strategy, refs: RemoteRefs, supported?: SupportedRange): Remote {
  const trunk = strategy.hasTrunk ? findTrunk(strategy, refs) : undefined;
  const branches: string[] = [];
  const allLines: LiveLine[] = [];
  const versions: VersionTag[] = [];
  for (const [ref, object] of refs.objects) {
    const name = shortRef(ref);
    if (ref.startsWith('refs/heads/')) {
      branches.push(name);
      const line: Line | undefined = name === trunk ? { kind: 'trunk', branch: name } : strategy.lineNamed(name);
      if (line) allLines.push({ ...line, tip: object });
    } else {
      const version = strategy.versionTagged(name);
      if (version && !strategy.isSnapshot(version)) {
        versions.push({ name, version, object, commit: refs.peeled.get(ref) ?? object });
      }
    }
  }
  allLines.sort(compareLines);
  versions.sort((a, b) => compareVersions(a.version, b.version));

  const lines = allLines.filter((line) => !supported || strategy.supports(supported, line, allLines));
  if (lines.length === 0) refuseWithoutLines(strategy, allLines, supported);
  const ended = allLines.filter((line) => !lines.includes(line));
  return { strategy, supported, refs, branches, lines, ended, versions };
}

function findTrunk(strategy: Strategy, { objects, defaultBranch }: RemoteRefs): string {
  const names = strategy.trunkNames(defaultBranch);
  const trunk = names.find((branch) => objects.has(branchRef(branch)));
  if (trunk) return trunk;
  return refuse(
    `The remote has no trunk: no branch is named ${names.join(' or ')}.`,
    'Push the trunk, or name it as branches.trunk in .github/releng.yml. Set that key to false if the highest line is the top.',
  );
}

function refuseWithoutLines({ naming }: Strategy, allLines: Line[], supported: SupportedRange | undefined): never {
  const highest = allLines.at(-1);
  if (highest && supported) {
    refuse(
      `branches.supported is "${supported.text}", which admits none of the lines, and there is no trunk.`,
      `Correct it in the config of ${highest.branch}.`,
    );
  }
  return refuse(
    `The remote has no line: there is no trunk, and no branch is named ${[naming.major, naming.minor].filter(Boolean).join(' or ')}.`,
    'Push a line, or correct `branches` in .github/releng.yml.',
  );
}

/** The supported line of that name. */
export function findLine({ lines }: Remote, branch: string): LiveLine | undefined {
  return lines.find((line) => line.branch === branch);
}

export function hasEnded({ ended }: Remote, branch: string): boolean {
  return ended.some((line) => line.branch === branch);
}

export function lineHasEnded({ supported, lines }: Remote, branch: string): Finding {
  return {
    message: `${branch} has ended: branches.supported is "${supported?.text}".`,
    remedy: `To support it, widen that range in the config of ${lines.at(-1)?.branch}.`,
  };
}

/** The supported line that an input names, or else the one that is checked out. */
export function requireLine(start: StartingPoint, remote: Remote, input: string, given: string | undefined): LiveLine {
  const ref = given ?? checkedOutRef(start);
  const remedy = `Set \`${input}\` to one of the lines: ${remote.lines.map((line) => line.branch).join(', ')}.`;
  if (!ref) refuse('No branch is checked out.', remedy);
  if (ref.startsWith('refs/tags/')) refuse(`${shortRef(ref)} is a tag, not a line.`, remedy);
  const branch = shortRef(ref);
  if (hasEnded(remote, branch)) throw new Refusal(lineHasEnded(remote, branch));
  const problem = remote.branches.includes(branch) ? 'is not a line' : 'is not a branch on the remote';
  return findLine(remote, branch) ?? refuse(`${branch} ${problem}.`, remedy);
}

/** The supported and the ended lines together. */
export function everyLine({ lines, ended }: Remote): LiveLine[] {
  return [...lines, ...ended].sort(compareLines);
}

/** The versions that `line` has made, lowest first. */
export function versionsOf(remote: Remote, line: Line): VersionTag[] {
  const { strategy, versions } = remote;
  if (line.kind === 'minor') return versions.filter(({ version }) => makes(line, version));
  const others = everyLine(remote).filter(({ branch }) => branch !== line.branch);
  const lines = [...others, line].sort(compareLines);
  const own = versions.filter(({ version }) => strategy.makerOf(version, lines) === line);
  if (strategy.makesFinals(line)) return own;
  // A pre-release belongs to a higher line only until its number has gone to a minor line, which may since be retired.
  const lastFinal = finalsUpTo(remote, line).at(-1);
  return own.filter(({ version }) => !lastFinal || compareVersions(version, lastFinal.version) > 0);
}

/** The final versions of `line` and of everything below it, lowest first. */
export function finalsUpTo({ versions }: Remote, line: Line): VersionTag[] {
  return versions.filter(({ version }) => !version.pre && compareToLine(version, line) <= 0);
}

/** The version since which `line` has to answer for what was backported below it. */
export function lastVersionOf(remote: Remote, line: Line): VersionTag | undefined {
  // A line without versions of its own last answered when the newest X.Y.0 left it.
  return versionsOf(remote, line).at(-1) ?? finalsUpTo(remote, line).findLast(({ version }) => version.patch === 0);
}

/** The highest of `tags`, which are lowest first, for each minor version. */
export function lastOfEachMinor(tags: VersionTag[]): VersionTag[] {
  return [...new Map(tags.map((tag) => [`${tag.version.major}.${tag.version.minor}`, tag])).values()];
}

export const tipsOf = (lines: LiveLine[]) => lines.map((line) => line.tip);

/** A line has ended when the supported range leaves it out, whether or not its branch is still there. */
export function isOfEndedLine({ supported, strategy }: Remote, { version }: VersionTag): boolean {
  const home = strategy.homeOf(version);
  return Boolean(supported && home && !strategy.supports(supported, home, []));
}
