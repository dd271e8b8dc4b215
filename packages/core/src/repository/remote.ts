import type { RefUpdate } from '../git/push.ts';
import { branchRef, listRefs, type RemoteRefs, shortRef } from '../git/refs.ts';
import { compareLines, type Line, makes, type Strategy } from '../model/lines.ts';
import { parseLine, parseTag } from '../model/naming.ts';
import { refuse } from '../model/refusal.ts';
import { compareVersions, type Version } from '../model/version.ts';
import { checkedOutRef, type Repository } from './repository.ts';

export type LiveLine = Line & { tip: string };

export interface VersionTag {
  name: string;
  version: Version;
  /** The tag object, or the commit again for a lightweight tag. */
  object: string;
  commit: string;
}

/** The remote at one moment, in the strategy's words. */
export interface Remote extends Strategy {
  refs: RemoteRefs;
  branches: string[];
  /** Lowest first. */
  lines: LiveLine[];
  /** Lowest first. */
  versions: VersionTag[];
}

export async function readRemoteState(repo: Repository): Promise<Remote> {
  return interpret(repo, await listRefs(repo.objects.scratch, { defaultBranch: !repo.config.branches?.trunk }));
}

/** The remote as it is once `updates` have arrived. */
export function afterUpdates(repo: Repository, { refs }: Remote, updates: RefUpdate[]): Remote {
  const objects = new Map(refs.objects);
  for (const { ref, to } of updates) {
    if (to) objects.set(ref, to);
    else objects.delete(ref);
  }
  return interpret(repo, { ...refs, objects });
}

export function interpret(repo: Repository, refs: RemoteRefs): Remote {
  const { naming, snapshot } = repo;
  const trunk = trunkOf(repo, refs);
  const remote: Remote = { refs, branches: [], lines: [], versions: [], snapshot, twoTier: naming.major === false };
  for (const [ref, object] of refs.objects) {
    const name = shortRef(ref);
    if (ref.startsWith('refs/heads/')) {
      remote.branches.push(name);
      const line: Line | undefined = name === trunk ? { kind: 'trunk', branch: name } : parseLine(naming, name);
      if (line) remote.lines.push({ ...line, tip: object });
    } else {
      const version = parseTag(naming, name);
      if (version && version.pre !== snapshot)
        remote.versions.push({ name, version, object, commit: refs.peeled.get(ref) ?? object });
    }
  }
  remote.lines.sort(compareLines);
  remote.versions.sort((a, b) => compareVersions(a.version, b.version));
  return remote;
}

function trunkOf({ config, naming }: Repository, { objects, defaultBranch }: RemoteRefs): string {
  const configured = config.branches?.trunk;
  const usual =
    defaultBranch && !parseLine(naming, defaultBranch) ? [defaultBranch, 'master', 'main'] : ['master', 'main'];
  const candidates = configured ? [configured] : [...new Set(usual)];
  return (
    candidates.find((branch) => objects.has(branchRef(branch))) ??
    refuse(
      `The remote has no trunk: no branch is named ${candidates.join(' or ')}.`,
      'Push the trunk, or name it as branches.trunk in .github/releng.yml.',
    )
  );
}

export function findLine({ lines }: Remote, branch: string): LiveLine | undefined {
  return lines.find((line) => line.branch === branch);
}

/** The line that an input names, or else the one that is checked out. */
export function requireLine(repo: Repository, remote: Remote, input: string, given: string | undefined): LiveLine {
  const ref = given ?? checkedOutRef(repo);
  const remedy = `Set \`${input}\` to one of the lines: ${remote.lines.map((line) => line.branch).join(', ')}.`;
  if (!ref) refuse('No branch is checked out.', remedy);
  if (ref.startsWith('refs/tags/')) refuse(`${shortRef(ref)} is a tag, not a line.`, remedy);
  const branch = shortRef(ref);
  const problem = remote.branches.includes(branch) ? 'is not a line' : 'is not a branch on the remote';
  return findLine(remote, branch) ?? refuse(`${branch} ${problem}.`, remedy);
}

/** The versions of a minor line, lowest first. */
export function versionsOf({ versions }: Remote, line: Line): VersionTag[] {
  return versions.filter(({ version }) => makes(line, version));
}

export const tipsOf = (lines: LiveLine[]) => lines.map((line) => line.tip);
