import { isAncestor } from '../git/history.ts';
import { branchRef } from '../git/refs.ts';
import { type Finding, orRefusal, Refusal, refuse, refuseUsage } from '../model/refusal.ts';
import type { Strategy } from '../model/strategy.ts';
import { short } from '../model/text.ts';
import { finalOf, sameVersion, type Version } from '../model/version.ts';
import type { LiveLine, Remote } from '../repository/remote.ts';
import { type Revision, type RevisionReader, revisionAt } from '../repository/revision.ts';
import { checkedOutRef, type StartingPoint } from '../repository/starting-point.ts';
import { type Job, requestsFinishedByThisRun } from './finishing-runs.ts';

/** The line that a cut or a version starts from. */
export interface SourceLine {
  line: LiveLine;
  checkedOut: boolean;
  /** What the person was looking at: the checkout's commit if the line is checked out, else its tip. */
  commit: string;
  revision: Revision;
}

export async function readSource(repo: RevisionReader & StartingPoint, line: LiveLine): Promise<SourceLine> {
  const checkedOut = checkedOutRef(repo) === branchRef(line.branch);
  const commit = checkedOut ? repo.checkout.head : line.tip;
  if (!checkedOut) await repo.objects.fetchHistory([commit]);
  return { line, checkedOut, commit, revision: await revisionAt(repo, commit) };
}

/**
 * The line as each earlier run of this same request may have seen it. A job that is run again keeps its event's commit,
 * while a checkout with `ref` takes the new tip. So the event's commit counts too, or the repeat would pass for a
 * request for the next version. So does the commit of a request whose pull request the job has finished.
 */
export async function sourcesOfEarlierRuns(repo: RevisionReader & Job, source: SourceLine): Promise<SourceLine[]> {
  const { objects, trigger } = repo;
  const { line } = source;
  const isEventsLine = trigger?.ref === branchRef(line.branch) && /^[0-9a-f]{40,}$/.test(trigger.sha);
  const commits = [...(isEventsLine ? [trigger.sha] : []), ...(await requestsFinishedByThisRun(repo, line))];

  const sources = [source];
  for (const commit of commits.filter((each) => each !== source.commit)) {
    await objects.fetchHistory([line.tip]);
    if (!(await isAncestor(objects, commit, line.tip))) continue;
    const revision = await orRefusal(revisionAt(repo, commit));
    if (!(revision instanceof Refusal)) sources.push({ line, checkedOut: true, commit, revision });
  }
  return sources;
}

/** `expect` as a final version; its snapshot means the same. */
export function parseExpect(strategy: Strategy, expect: string | undefined): Version | undefined {
  if (!expect) return undefined;
  const version = strategy.spelling.read(expect);
  if (!version || (version.pre && !strategy.isSnapshot(version))) {
    refuseUsage(`\`expect\` is "${expect}", but must be a version X.Y.Z, such as 1.2.0.`);
  }
  return finalOf(version);
}

export function requireExpectToCut(strategy: Strategy, source: SourceLine, expected: Version | undefined): void {
  if (source.checkedOut || expected) return;
  refuse(
    `${source.line.branch} is not checked out, so nothing tells a repeated run from a second cut.`,
    `Set \`expect\` to ${strategy.spell(finalOf(source.revision.project.version))}, the version that it is working towards.`,
  );
}

export function requireCurrent({ line, commit }: SourceLine): void {
  if (commit === line.tip) return;
  refuse(
    `${line.branch} is checked out at ${short(commit)}, but its tip on the remote is ${short(line.tip)}, and only that tip can be cut or versioned.`,
    'Pull or push until they agree. In a workflow, start a new run instead of re-running this one.',
  );
}

/** What is wrong with the source's snapshot, and with the final version that it leads to. */
export function sourceProblems(
  { strategy, lines }: Remote,
  { line, revision: { project } }: SourceLine,
  expected: Version | undefined,
  towards = finalOf(project.version),
): Finding[] {
  const problems: Finding[] = [];
  const misfit = strategy.misfit(line, project.version, lines);
  if (misfit) problems.push({ ...project.origin, ...misfit });
  if (expected && !sameVersion(expected, towards)) {
    problems.push({
      message: `${line.branch} is working towards ${strategy.spell(towards)}, but \`expect\` is ${strategy.spell(expected)}.`,
      remedy: 'Check that this is the right line, or correct `expect`.',
    });
  }
  return problems;
}

/** For the person whose checkout a push has left behind. */
export function pullHint({ trigger }: StartingPoint, { line, checkedOut }: SourceLine): string[] {
  return checkedOut && !trigger ? [`Your checkout was left alone; \`git pull\` brings ${line.branch} up to date.`] : [];
}
