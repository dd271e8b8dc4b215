import type { Finding } from '../../model/refusal.ts';
import { formatVersion } from '../../model/version.ts';
import { matcher } from './globs.ts';
import type { Project } from './read.ts';
import { allOf, type Unreleased } from './reading.ts';
import { shown } from './site.ts';
import { isDevRelease, namesSnapshot } from './unreleased.ts';

const REASONS: Record<Unreleased['why'], [is: string, remedy: string]> = {
  snapshot: ['is not a released version', 'Depend on a released version'],
  branch: ['follows a git branch', 'Pin it to a tag or a commit'],
  path: ['is a path outside the repository', 'Depend on a released version'],
  commit: ['is a commit without a version', 'Prefer a tagged version'],
};

function describe({ name, text, why, path, line }: Unreleased): Finding {
  const [is, remedy] = REASONS[why];
  const message = `The dependency ${name} at ${shown(text)} ${is}.`;
  return { path, line, message, remedy: `${remedy}, or list it in \`allow-unreleased\`.` };
}

/** Most often a module that a merge by hand brought up at the lower line's version. */
function leftBehind({ readings, version, snapshot }: Project): Finding[] {
  return readings
    .flatMap(({ apart = [] }) => apart)
    .filter(({ text }) => namesSnapshot(text, snapshot) || isDevRelease(text))
    .map(({ text, path, line }) => ({
      path,
      line,
      message: `The module is at ${shown(text)}, a snapshot of its own, so it is no part of the project's versions.`,
      remedy: `If it should be, set it to ${formatVersion(version)}.`,
    }));
}

/** A commit cannot change, so depending on one is only a warning. */
export async function unreleasedDependencies(
  project: Project,
  allowed: string[],
): Promise<{ problems: Finding[]; warnings: Finding[] }> {
  const found = (await allOf(project.readings.flatMap((reading) => reading.unreleased?.() ?? []))).flat();
  const distinct = new Map(found.map((one) => [[one.path, one.line, one.name, one.text].join('\0'), one]));
  // A name is no path: `*` matches its slashes too.
  const isAllowed = await matcher(found.length > 0 ? allowed : [], { bash: true });
  const left = [...distinct.values()].filter(({ name }) => !isAllowed(name));
  return {
    problems: left.filter(({ why }) => why !== 'commit').map(describe),
    warnings: [...left.filter(({ why }) => why === 'commit').map(describe), ...leftBehind(project)],
  };
}
