import { triggerOf } from '../../forge/trigger.ts';
import type { Checkout } from '../../git/checkout.ts';
import { branchRef, shortRef, tagRef } from '../../git/refs.ts';
import { type UncommittedFiles, uncommittedFiles } from '../../git/uncommitted.ts';
import type { FoundVersion } from '../../manifests/index.ts';
import { ownSnapshotChannel, snapshotChannel, versionChannel } from '../../model/channel.ts';
import { EXIT, orRefusal, Refusal, refuse } from '../../model/refusal.ts';
import { oneLine, short } from '../../model/text.ts';
import {
  findLine,
  hasEnded,
  type LiveLine,
  lineHasEnded,
  type Remote,
  readEveryLine,
  readRemoteState,
  type VersionTag,
} from '../../repository/remote.ts';
import { withRepository } from '../../repository/repository.ts';
import { declaredVersionAt, type RevisionReader } from '../../repository/revision.ts';
import type { StartingPoint } from '../../repository/starting-point.ts';
import { readProperTag } from '../../repository/tags.ts';
import type { Host, Log } from '../../system/host.ts';
import type { InputsOf, OutcomeOf } from '../declaration.ts';
import { type Claim, claimOf, PUBLISH_FROM_LINES } from './claim.ts';
import type { declaration } from './declaration.ts';

type Inputs = InputsOf<typeof declaration>;

/** The two things that may be published. */
type Publishable = { kind: 'snapshot'; line: LiveLine } | { kind: 'version'; tag: VersionTag };

interface Permission {
  kind: Publishable['kind'];
  reason: string;
  version: string;
  channel: string;
}

export async function run(host: Host, inputs: Inputs): Promise<OutcomeOf<typeof declaration>> {
  // Whatever cannot be established, even a readable checkout, is a refusal.
  const verdict = await orRefusal(judge(host, inputs));
  if (!(verdict instanceof Refusal)) {
    return {
      outputs: { allowed: true, ...verdict },
      report: { title: `Publishing is allowed, on the channel ${verdict.channel}`, facts: [{ text: verdict.reason }] },
    };
  }
  const fails = inputs.onRefusal === 'fail' || verdict.exitCode === EXIT.usage;
  return {
    outputs: { allowed: false, kind: 'refused', reason: verdict.message, version: '', channel: '' },
    report: { title: 'Publishing is refused', facts: fails ? [] : [{ text: verdict.message }] },
    failure: fails ? verdict : undefined,
  };
}

async function judge(host: Host, inputs: Inputs): Promise<Permission> {
  // 1. The event, if there is one, must be about a branch or a tag of this repository.
  const trigger = triggerOf(host.env);
  const claim = trigger && claimOf(trigger);

  return withRepository(host, inputs, async (repo) => {
    // 2. The commit that is checked out must be a line's snapshot, or a version.
    const [remote, uncommitted, declared] = await Promise.all([
      // The guard runs before every publication, so it fetches the top line's config only in a project that has one.
      Object.keys(repo.config).length > 0 ? readRemoteState(repo, { needsHistory: false }) : readEveryLine(repo),
      uncommittedFiles(host, repo.checkout, repo.scope),
      // Only a snapshot needs this, but it is read while the remote answers.
      orRefusal(declaredVersionAt(repo, repo.checkout.head)),
    ]);
    const publishable = identify(remote, repo.checkout, claim);
    const permission =
      publishable.kind === 'snapshot'
        ? permitSnapshot(repo, remote, publishable.line, declared)
        : await permitVersion(repo, remote, publishable.tag);

    // 3. The files must be that commit's, since the files are what gets published.
    requireCommitted(host.log, uncommitted);
    return permission;
  });
}

function identify(remote: Remote, { head, branch }: Checkout, claim: Claim | undefined): Publishable {
  const claimed = claim && resolveClaim(remote, claim);
  if (branch && hasEnded(remote, branch)) throw new Refusal(lineHasEnded(remote, branch));
  if (branch && !findLine(remote, branch))
    refuse(`${branch} is checked out, and it is not a line.`, PUBLISH_FROM_LINES);
  const isCheckedOut = (line: LiveLine) => !branch || line.branch === branch;

  // The event vouches for its own commit, even when the line has moved on since.
  if (claimed?.kind === 'snapshot' && claim?.sha === head && isCheckedOut(claimed.line)) return claimed;
  if (claimed?.kind === 'version' && claimed.tag.commit === head) return claimed;

  const tag = remote.versions.findLast(({ commit }) => commit === head);
  if (tag) return { kind: 'version', tag };
  if (claimed?.kind === 'snapshot' && claimed.line.tip === head && isCheckedOut(claimed.line)) return claimed;
  const line = remote.lines.find((candidate) => candidate.tip === head && isCheckedOut(candidate));
  if (line) return { kind: 'snapshot', line };

  const tip = branch ? `the remote's tip of ${branch}` : "a line's tip";
  return refuse(`The commit that is checked out, ${short(head)}, is neither ${tip} nor a version.`, PUBLISH_FROM_LINES);
}

function resolveClaim(remote: Remote, { ref, sha }: Claim): Publishable {
  const name = shortRef(ref);
  // A `workflow_run` gives a bare name. If a tag has that name too, nothing tells which of the two was meant.
  const isBare = !ref.startsWith('refs/');
  const tag = remote.versions.find((candidate) => candidate.name === name);
  if (tag && (isBare ? tag.commit === sha : ref === tagRef(name))) return { kind: 'version', tag };

  const meansBranch = isBare ? !remote.refs.objects.has(tagRef(name)) : ref === branchRef(name);
  const line = findLine(remote, name);
  if (meansBranch && line) return { kind: 'snapshot', line };
  if (meansBranch && hasEnded(remote, name)) throw new Refusal(lineHasEnded(remote, name));

  const problem = ref.startsWith('refs/tags/') ? 'not a version tag on the remote' : 'not a line';
  return refuse(`This run is for ${name || 'no ref'}, which is ${problem}.`, PUBLISH_FROM_LINES);
}

function permitSnapshot(
  repo: StartingPoint & { host: Host },
  { strategy, lines }: Remote,
  line: LiveLine,
  project: FoundVersion | Refusal,
): Permission {
  if (project instanceof Refusal) throw project;
  const misfit = strategy.misfit(line, project.version, lines);
  if (misfit) throw new Refusal({ ...project.origin, ...misfit });
  const version = strategy.spell(project.version);
  return {
    kind: 'snapshot',
    reason: `${version} is the snapshot of the line ${line.branch}.`,
    version,
    channel: channelOfSnapshot(repo, line),
  };
}

/** A job that is run again after its line has moved on must not take the channel back from a newer snapshot. */
function channelOfSnapshot({ checkout, trigger, host }: StartingPoint & { host: Host }, line: LiveLine): string {
  const isRepeated = trigger?.isRerun || Number(trigger?.payload('workflow_run.run_attempt')) > 1;
  if (!isRepeated || checkout.head === line.tip) return snapshotChannel(line);
  const channel = ownSnapshotChannel(checkout.head);
  host.log.warn({
    message: `${line.branch} has moved on since this run first started, so this snapshot gets the channel ${channel}.`,
    remedy: `Start a new run to publish the line's tip to ${snapshotChannel(line)}.`,
  });
  return channel;
}

/** The guard asks no store, so any higher final tag keeps a version from `latest`. */
async function permitVersion(reader: RevisionReader, remote: Remote, tag: VersionTag): Promise<Permission> {
  await readProperTag(reader, remote, tag);
  const tagged = remote.versions.map((other) => other.version);
  const { channel } = versionChannel(tag.version, tagged);
  return {
    kind: 'version',
    reason: `${tag.name} is a version made on a line.`,
    version: remote.strategy.spell(tag.version),
    channel,
  };
}

/** Staged changes come from a person, as after `git merge --squash`. Unstaged ones may come from a build. */
function requireCommitted(log: Log, { staged, unstaged }: UncommittedFiles): void {
  if (staged.length > 0) {
    refuse(
      `Changes to ${someOf(staged)} are staged, and they are on no line.`,
      'Publish from a checkout that holds the commit alone, or commit and push them first.',
    );
  }
  if (unstaged.length > 0) {
    log.warn({
      message: `The checkout differs from its commit in ${someOf(unstaged)}, and is published as it is.`,
      remedy: 'Unless the build made those changes, restore the files first.',
    });
  }
}

function someOf(paths: string[]): string {
  const shown = paths.slice(0, 10).map(oneLine).join(', ');
  return paths.length > 10 ? `${shown} and ${paths.length - 10} more` : shown;
}
