import type { Config } from '../../config/schema.ts';
import type { Api } from '../../forge/api.ts';
import type { PullCommit, PullDetails } from '../../forge/pull-details.ts';
import { isAncestor, listCommits, loadHistory, OWN_COMMIT, trailer } from '../../git/history.ts';
import { findCommit, type LoggedCommit, logCommits, readCommits } from '../../git/log.ts';
import type { Objects } from '../../git/objects.ts';
import { branchRef, tagRef } from '../../git/refs.ts';
import { refuse, refuseUsage } from '../../model/refusal.ts';
import { short } from '../../model/text.ts';
import { everyLine, type LiveLine, type Remote, tipsOf } from '../../repository/remote.ts';
import { partsOf } from '../leave-out/messages.ts';
import { isMerge } from './copies.ts';
import { originsIn } from './marks.ts';

/** What is to be backported, and the line that it is on. */
export interface Fix {
  source: LiveLine;
  /** Oldest first. Each becomes one commit. */
  patches: Patch[];
  pull?: PullDetails;
}

/** The change from the commit `base` to the commit `tip`. Usually that is one commit, which is then its only origin. */
export interface Patch {
  base: string;
  tip: string;
  /** The commits that made the change, oldest first. */
  origins: LoggedCommit[];
}

/** Stated in docs/backports.md. More than this is most likely a range with a wrong end. */
const MOST_COMMITS = 250;
/** GitHub writes all the commits of one rebase within this time. */
const REBASE_SECONDS = 60;

/** Whether releng made the commit for its own work. A squashed backport may have inherited the trailer. */
export function isOwnCommit({ message }: LoggedCommit): boolean {
  return trailer(message, OWN_COMMIT) !== undefined && originsIn(message).length === 0;
}

/** Whether a merge up leaves the commit out, for its `Releng-Stay` trailer or for its author. */
export function staysOnItsLine({ author, message }: LoggedCommit, config: Config): boolean {
  const names = [author.name.toLowerCase(), author.email.toLowerCase()];
  const isListed = config.merge?.stay?.some((entry) => names.includes(entry.toLowerCase()));
  return isListed || partsOf(message).some(({ stays }) => stays !== undefined);
}

/** The fix that `names` make up. Each is a commit or a range such as `A..B`. `head` is the checkout's commit. */
export async function fixOfCommits(objects: Objects, remote: Remote, names: string[], head: string): Promise<Fix> {
  await objects.fetchHistory(tipsOf(remote.lines));
  const resolve = (name: string) => resolveCommit(objects, remote, name, head);
  const named = new Map<string, LoggedCommit>();
  for (const name of names) {
    const [, from, to] = /^(.*[^.])\.\.([^.].*)$/.exec(name) ?? [];
    const commits =
      from && to
        ? await commitsOfRange(objects, await resolve(from), await resolve(to))
        : await readCommits(objects, [await resolve(name)]);
    if (commits.length === 0) {
      refuse(
        `The range ${name} holds no commit to copy.`,
        'Write the older commit first. A..B leaves out A, and A^..B includes it.',
      );
    }
    for (const commit of commits) named.set(commit.sha, commit);
    requireFew(named.size);
  }

  const shas = [...named.keys()];
  const source = await lowestLineWith(objects, remote, shas);
  const history = await listCommits(objects, shas, [], '--topo-order', '--reverse');
  const patches: Patch[] = [];
  for (const commit of history.flatMap((sha) => named.get(sha) ?? [])) patches.push(await patchOf(objects, commit));
  return { source, patches };
}

async function commitsOfRange(objects: Objects, from: string, to: string): Promise<LoggedCommit[]> {
  return (await logCommits(objects, [to], [from], '--no-merges', '--reverse')).filter((commit) => !isOwnCommit(commit));
}

/** Names mean what they mean on the remote, since the checkout's own branches may be stale or missing. */
async function resolveCommit(objects: Objects, { refs }: Remote, name: string, head: string): Promise<string> {
  const [, start = '', steps = ''] = /^([^~^]*)((?:[~^]\d*)*)$/.exec(name) ?? [];
  const refNames = [tagRef(start), branchRef(start), branchRef(start.replace(/^origin\//, ''))];
  const tip = refNames.map((ref) => refs.peeled.get(ref) ?? refs.objects.get(ref)).find(Boolean);
  if (tip) await objects.fetchHistory([tip]);
  const id = start === 'HEAD' ? head : (tip ?? start);
  if (!/^[0-9a-f]{4,64}$/i.test(id)) {
    refuseUsage(
      `\`commit\` is "${name}", but must be a commit's id, a branch or tag of the remote, or a range such as A..B.`,
      id.startsWith('#') ? 'For a pull request, set `pull-request`.' : undefined,
    );
  }
  const sha = await findCommit(objects, id + steps);
  return (
    sha ??
    refuse(`${name} names no commit of a supported line.`, 'Check the id, and that the commit is merged and pushed.')
  );
}

async function lowestLineWith(objects: Objects, { lines }: Remote, shas: string[]): Promise<LiveLine> {
  await loadHistory(objects, tipsOf(lines));
  for (const line of lines) {
    const held = new Set(await listCommits(objects, [line.tip]));
    if (shas.every((sha) => held.has(sha))) return line;
  }
  return refuse(
    `No supported line holds ${shas.slice(0, 5).map(short).join(' and ')}, and only what has landed on a line is backported.`,
    'Merge the fix first. After a squash, name the squashed commit or the pull request. Backport commits of different lines in separate runs.',
  );
}

/** A merge commit stands for all that it brought, as with `git cherry-pick --mainline 1`. */
async function patchOf(objects: Objects, commit: LoggedCommit): Promise<Patch> {
  const [base] = commit.parents;
  if (!base)
    refuse(
      `${short(commit.sha)} is the first commit of the history, so it is no change to copy.`,
      'Name the fix itself.',
    );
  const brought = isMerge(commit) ? await commitsOfRange(objects, base, commit.sha) : [];
  requireFew(brought.length);
  return { base, tip: commit.sha, origins: brought.length > 0 ? brought : [commit] };
}

function requireFew(commits: number): void {
  if (commits <= MOST_COMMITS) return;
  refuse(
    `That is ${commits} commits, and one backport takes at most ${MOST_COMMITS}.`,
    'Check the range, or backport it in parts with `commit`.',
  );
}

/** The fix that a merged pull request put on its line. Its head is never read, so a deleted fork does no harm. */
export async function fixOfPullRequest(
  api: Api,
  objects: Objects,
  remote: Remote,
  pull: PullDetails,
  landedAs: string,
): Promise<Fix> {
  const base = everyLine(remote).find(({ branch }) => branch === pull.base);
  await objects.fetchHistory([...tipsOf(remote.lines), ...(base ? [base.tip] : []), landedAs]);
  const isOnBase = base && (await isAncestor(objects, landedAs, base.tip));
  const source = isOnBase ? base : await lowestLineWith(objects, remote, [landedAs]);

  const patches: Patch[] = [];
  for (const commit of await landedCommits(api, objects, pull, landedAs)) patches.push(await patchOf(objects, commit));
  return { source, patches, pull };
}

/** GitHub does not say how a pull request was merged, so the commits have to tell. A merge queue uses the same three ways. */
async function landedCommits(api: Api, objects: Objects, pull: PullDetails, landedAs: string): Promise<LoggedCommit[]> {
  const [landed] = await readCommits(objects, [landedAs]);
  if (!landed) throw new Error(`${landedAs} was fetched, but is not here.`);

  if (landed.parents[1] === pull.head.sha) {
    const brought = await logCommits(objects, [pull.head.sha], landed.parents.slice(0, 1), '--reverse');
    requireFew(brought.length);
    // A merge within the pull request may have resolved conflicts, which its other commits know nothing of.
    return brought.some(isMerge) ? [landed] : brought;
  }

  const { listPullCommits, MOST_LISTED_COMMITS } = await import('../../forge/pull-details.ts');
  const listed = await listPullCommits(api, pull.number);
  const isSurelySquashed = landed.subject.endsWith(`(#${pull.number})`);
  if (listed.length >= MOST_LISTED_COMMITS && !isSurelySquashed) {
    refuse(
      `Pull request #${pull.number} has ${MOST_LISTED_COMMITS} commits or more, and GitHub does not list the rest.`,
      'Name what it put on its line with `commit`.',
    );
  }
  const proposed = listed.filter((commit) => !commit.isMerge);
  // GitHub also counts a pull request as merged when someone pushes its commits.
  if (await isAncestor(objects, pull.head.sha, landedAs))
    return readCommits(
      objects,
      proposed.map(({ sha }) => sha),
    );

  const latest = await logCommits(objects, [landedAs], [], '--first-parent', `--max-count=${proposed.length}`);
  const rebased = rebasedCommits(latest, proposed, landed.committedAt);
  return rebased.length > 0 ? rebased : [landed];
}

/** Those of `latest`, which are newest first, that a rebase made of `proposed`. A rebase keeps the order, but drops a commit that has become empty. */
function rebasedCommits(latest: LoggedCommit[], proposed: PullCommit[], rebasedAt: number): LoggedCommit[] {
  const rebased: LoggedCommit[] = [];
  let unmatched = proposed;
  for (const commit of latest) {
    const index = unmatched.findLastIndex(
      ({ subject, authorEmail }) =>
        subject === commit.message.split('\n')[0]?.trim() && authorEmail === commit.author.email,
    );
    if (index < 0 || isMerge(commit) || rebasedAt - commit.committedAt > REBASE_SECONDS) break;
    rebased.unshift(commit);
    unmatched = unmatched.slice(0, index);
  }
  return rebased;
}
