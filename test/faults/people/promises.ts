import { type Change, FIRST_PATHS, KEPT_FOLDER } from './source.ts';
import type { Edit, Ref, State, World } from './world.ts';

/** What must hold after every step, whoever took it. Each function returns the breaches that it finds. */
export function breachesOfStep(world: World, before: State, now: State) {
  const found: string[] = [];
  for (const fixed of [...before.tags, ...before.ended]) {
    if (![...now.tags, ...now.ended].some(({ name, commit }) => name === fixed.name && commit === fixed.commit))
      found.push(`${fixed.name} moved`);
  }
  for (const line of now.lines) {
    if (!line.version.endsWith('-SNAPSHOT')) found.push(`${line.name} is at ${line.version}`);
    if (now.tags.some(({ version }) => `${version}-SNAPSHOT` === line.version)) {
      found.push(`${line.name} works towards a used number`);
    }
    if (now.lines.some((other) => other.name < line.name && other.rank === line.rank)) {
      found.push(`${line.name} shares its number, ${line.version}`);
    }
    const earlier = before.lines.find(({ name }) => name === line.name);
    if (earlier && earlier.commit !== line.commit) found.push(...lossesOf(world, earlier, line));
  }
  for (const tag of now.tags.filter(({ name }) => !before.tags.some((old) => old.name === name))) {
    if (tag.name !== `v${tag.version}`) found.push(`${tag.name} holds ${tag.version}`);
    const whenAsked = world.askedFor.get(tag.name);
    found.push(...(whenAsked ? breachesOfVersion(world, whenAsked, tag) : [`nobody asked for ${tag.name}`]));
  }
  return found;
}

/** A line keeps its commits and its files, and loses a change only if somebody has reverted it. */
function lossesOf(world: World, earlier: Ref, line: Ref) {
  const isReverted = (word: string) => world.edits.some(({ change, stands }) => change.word === word && !stands);
  const words = [...earlier.words].filter((word) => !line.words.has(word) && !isReverted(word));
  const files = [...earlier.files.keys()].filter((file) => !line.files.has(file));
  const commits = world.reaches(line.commit, earlier.commit) ? [] : ['commits'];
  return [...commits, ...files, ...words].map((what) => `${line.name} has lost ${what}`);
}

/** Once releng has said that `lines` are merged up, each must agree with the one below it about every change. */
export function breachesOfMerge(world: World, lines: Ref[]) {
  return lines.slice(1).flatMap((higher, index) => {
    const lower = lines[index];
    return unexplained(world, lower, higher).map(({ word }) =>
      lower.words.has(word)
        ? `${word} stands on ${lower.name}, and is not on ${higher.name}`
        : `${word} was reverted on ${lower.name}, and is still on ${higher.name}`,
    );
  });
}

/** A new version holds every change that stands on a lower line, or that a release below it has shipped. */
function breachesOfVersion(world: World, before: State, tag: Ref) {
  // Where nothing is merged up, a lower line's own changes are no business of the lines above it.
  const isOwed = (change: Change) =>
    world.shape.fixes !== 'backport' || (change.isBackported && isUndisputed(world, change) && hasOrigin(change));
  // Once the line of the original is retired, the copy is its own line's change.
  const hasOrigin = (change: Change) => {
    const { commit } = world.edits.find((edit) => edit.change === change);
    return before.lines.some((line) => world.reaches(line.commit, commit));
  };
  const isGone = ({ rank }: Ref) => !before.lines.some((line) => line.rank === rank);
  const shipped = before.tags.filter((each) => world.released.has(each.name) && isGone(each));
  return [...before.lines, ...shipped]
    .filter(({ rank }) => rank < tag.rank)
    .flatMap((lower) =>
      unexplained(world, lower, tag)
        .filter((change) => lower.words.has(change.word) && isOwed(change))
        .map(({ word }) => `${word} stands on ${lower.name}, and is not in ${tag.name}`),
    );
}

/** Nobody has reverted the change, and no rule has had a say in its file. */
export function isUndisputed(world: World, change: Change) {
  const isReverted = world.edits.some((edit) => edit.change === change && !edit.stands);
  const mayBeKept = world.moved.has(change.file) || FIRST_PATHS[change.file].startsWith(KEPT_FOLDER);
  return !isReverted && !mayBeKept;
}

/** The changes that only one of the two holds, although no person decided so and no message said so. */
function unexplained(world: World, lower: Ref, higher: Ref): Change[] {
  // While the pull request of a cut is open, its source still has the number of the line that will be cut from it.
  const isAbove = ({ rank, line }: Edit) => rank > lower.rank || (rank === lower.rank && line !== lower.name);
  // Leaving a change out needs no message as long as its commit has not been recorded as merged.
  const isKept = ({ file }: Change) =>
    world.namedAsKept.has(file) ||
    (higher.files.get(file).path.startsWith(KEPT_FOLDER) && !world.reaches(higher.commit, lower.commit));
  const wasDecidedAbove = (change: Change) =>
    world.edits.some(
      (edit) =>
        edit.change === change &&
        edit.stands === higher.words.has(change.word) &&
        !edit.undoesSquash &&
        edit.rank <= higher.rank &&
        (isAbove(edit) || edit.retired || lower.isTag) &&
        !world.reaches(lower.commit, edit.commit),
    );
  // A line that was reopened lacks what passed by while it was gone, and has not reverted it.
  const wasRevertedBelow = (change: Change) =>
    world.everHeld.get(lower.name)?.has(change.word) ||
    world.edits.some((edit) => edit.change === change && !edit.stands && world.reaches(lower.commit, edit.commit));
  const differs = (change: Change) =>
    lower.words.has(change.word)
      ? !higher.words.has(change.word)
      : higher.words.has(change.word) && wasRevertedBelow(change);
  return world.changes.filter(
    (change) => differs(change) && !isKept(change) && !change.stays && !wasDecidedAbove(change),
  );
}

export function requireNone(breaches: string[]) {
  if (breaches.length > 0) throw new Error(`A promise is broken: ${breaches.join('; ')}.`);
}
