import { listCommits, OWN_COMMIT } from '../git/history.ts';
import { compareLines, type Line } from '../model/lines.ts';
import type { Finding } from '../model/refusal.ts';
import { short } from '../model/text.ts';
import { parseVersion } from '../model/version.ts';
import type { LiveLine } from './remote.ts';
import type { Repository } from './repository.ts';

interface Start {
  sha: string;
  /** The snapshot. */
  text: string;
}

/**
 * Those of releng's commits, after `not` and up to `from`, that started a snapshot above `line`. Every higher line
 * has one, so it gives that line's history away even where a person has set the version back.
 */
async function startsAbove(
  { objects }: Repository,
  line: Line,
  from: string,
  not: string[],
  ...flags: string[]
): Promise<Start[]> {
  if (line.kind === 'trunk') return [];
  const own = [`--grep=^${OWN_COMMIT}: snapshot$`, '--no-commit-header', '--format=%H %s', ...flags];
  return (await listCommits(objects, [from], not, ...own)).flatMap((entry) => {
    const [sha = '', , text = ''] = entry.split(' ');
    const version = parseVersion(text);
    return version && compareLines({ kind: 'minor', branch: '', ...version }, line) > 0 ? { sha, text } : [];
  });
}

const evidence = ({ sha, text }: Start) => `${short(sha)} started ${text}`;

/** Whether merging `work` would bring a higher line down into `base`. */
export async function wouldMergeDown(repo: Repository, base: LiveLine, work: string): Promise<Finding[]> {
  return (await startsAbove(repo, base, work, [base.tip])).slice(0, 1).map((start) => ({
    message: `This work holds a higher line's history (${evidence(start)}), and would bring its changes down into ${base.branch}.`,
    remedy: `Cherry-pick your own commits onto a new branch of ${base.branch}.`,
  }));
}

/** Whether a higher line was merged into `line` after the commits `since`. */
export async function wasMergedDown(repo: Repository, line: LiveLine, since: string[]): Promise<Finding[]> {
  const starts = await startsAbove(repo, line, line.tip, since);
  // A cut that was taken back by hand left its commit on the line itself, and nothing was merged.
  const direct = starts.length > 0 ? await startsAbove(repo, line, line.tip, since, '--first-parent') : [];
  return starts
    .filter(({ sha }) => !direct.some((one) => one.sha === sha))
    .slice(0, 1)
    .map((start) => ({
      message: `A higher line was merged down into ${line.branch}: in its history, ${evidence(start)}.`,
      remedy:
        'Unless that is done, revert the merge. The revert goes up like any change, so revert it in turn on the line that the changes came from.',
    }));
}
