import { publishesArtifacts } from '../build/build.ts';
import { whyNoApi } from '../forge/connect.ts';
import { loadHistory } from '../git/history.ts';
import { consumerProblems, unreleasedDependencies } from '../manifests/index.ts';
import { compareLines, compareToLine } from '../model/lines.ts';
import { type Finding, refuseAll } from '../model/refusal.ts';
import { compareVersions, finalOf } from '../model/version.ts';
import { changedSince } from '../repository/changes.ts';
import { wasMergedDown } from '../repository/merged-down.ts';
import { finalsUpTo, type Remote, tipsOf, type VersionTag, versionsOf } from '../repository/remote.ts';
import type { Repository } from '../repository/repository.ts';
import { newLineProblems } from './cuts.ts';
import type { IntendedVersion, VersionRequest } from './intended-version.ts';
import { lostFixes } from './lost-fixes.ts';
import { type SourceLine, sourceProblems } from './source-line.ts';

const FEW_LINES = 3;

/** Refuses with everything that stands in the version's way. */
export async function checkVersion(
  repo: Repository,
  remote: Remote,
  source: SourceLine,
  intended: IntendedVersion,
  request: VersionRequest & { publishWorkflow: string | undefined },
): Promise<void> {
  const { project, config } = source.revision;
  const previous = previousVersion(remote, intended);
  const below = remote.lines.filter((line) => compareLines(line, intended.line) < 0 && line !== source.line);
  // One fetch serves the checks, the push and the merge up.
  const history = [...tipsOf(remote.lines), ...(previous ? [previous.commit] : [])];
  await repo.objects.fetchHistory(history);

  const allowed = config['allow-unreleased'] ?? [];
  // With few lines, each question walks a short stretch, and that is quicker than one walk of everything.
  const walking = below.length > FEW_LINES ? loadHistory(repo.objects, history) : undefined;
  const [dependencies] = await Promise.all([unreleasedDependencies(project, allowed), walking]);

  const offered = { version: intended.version, tag: intended.tag, publishes: publishesArtifacts(config) };
  const mergedDown = await wasMergedDown(repo, source.line, previous ? [previous.commit] : tipsOf(below));
  for (const warning of [...dependencies.warnings, ...mergedDown]) repo.host.log.warn(warning);

  const created = intended.cuts.map((cut) => cut.created);
  const problems = [
    ...sourceProblems(remote, source, request.expected, finalOf(intended.version)),
    ...newLineProblems(remote, created),
    ...numberProblems(remote, intended),
    ...dependencies.problems,
    ...(await consumerProblems(project, offered, allowed)),
  ];
  if (!request.allowUnmerged) problems.push(...(await lostFixes(repo, remote, source.line, intended)));
  if (previous && !request.allowEmpty && !(await changedSince(repo, source.revision, previous))) {
    problems.push({
      message: `Nothing changed on ${source.line.branch} since ${previous.name}.`,
      remedy: 'Commit a fix first, or set `allow-empty`.',
    });
  }
  if (request.publishWorkflow && !(repo.hosted && repo.token)) {
    problems.push({
      message: `\`publish-workflow\` cannot be started, because ${whyNoApi(repo)}.`,
      remedy: 'Leave it out, and run publish-from-tag yourself.',
    });
  }
  refuseAll(problems);
}

/**
 * The version that `intended` follows. A final version may equal its own last pre-release, so it looks past those. A line
 * that is cut in the same push has no version yet, and follows the highest one below it.
 */
export function previousVersion(remote: Remote, { version, line, cuts }: IntendedVersion): VersionTag | undefined {
  const own = versionsOf(remote, line).findLast((tag) => version.pre || !tag.version.pre);
  return own ?? (cuts.length > 0 ? finalsUpTo(remote, line).at(-1) : undefined);
}

function numberProblems(remote: Remote, { version, tag, line }: IntendedVersion): Finding[] {
  const { strategy } = remote;
  const rivals = strategy.makesFinals(line)
    ? versionsOf(remote, line)
    : remote.versions.filter((other) => compareToLine(other.version, line) <= 0);
  const taken = remote.versions.find(({ name }) => name === tag);
  const highest = rivals.at(-1) ?? taken;
  if (!highest || (!taken && compareVersions(version, highest.version) > 0)) return [];

  const free = strategy.spell(strategy.snapshotBeyond(line, finalOf(highest.version)));
  const moveOn = `the line on with \`releng version --set ${free}\`.`;
  if (taken)
    return [{ message: `The tag ${tag} exists already, and a number is used only once.`, remedy: `Move ${moveOn}` }];
  return [
    {
      message: `${tag} is not higher than ${highest.name}, and a line's versions only go up.`,
      remedy: highest.version.pre ? `Choose a later \`prerelease\` label, or move ${moveOn}` : `Move ${moveOn}`,
    },
  ];
}
