import { expect } from 'vitest';
import { follow, unmergedFiles } from '../../merge/scenes.ts';
import { UNSAFE_REBASE } from '../../support/github/merging.ts';
import type { MergeMethod, Pull } from '../../support/github/state.ts';
import { fileAt, render, wordsIn } from './source.ts';
import type { Turn } from './turn.ts';
import type { World } from './world.ts';

// What people do with releng's pull requests.

export const openPulls = (world: World) => world.github.pulls().filter(({ state }) => state === 'open');

export async function review({ world, state, dice }: Turn) {
  const pull = dice.one(openPulls(world));
  if (!pull) return undefined;
  const outcome = await accept(world, pull, dice.one(['merge', 'squash', 'squash', 'rebase']));
  const [before, after] = [state, world.read()].map(({ lines }) => lines.find(({ name }) => name === pull.base));
  world.justArrived = world.changes.filter(({ word }) => after.words.has(word) && !before.words.has(word));
  return outcome;
}

export function close({ world, dice }: Turn) {
  const pull = dice.one(openPulls(world));
  if (!pull) return undefined;
  pull.state = 'closed';
  const deletes = dice.chance(0.5);
  if (deletes) world.remote.deleteBranch(pull.head);
  world.story.push(`close #${pull.number}${deletes ? ', and delete its branch' : ''}`);
  return 'close';
}

/** Resolves the pull request if it asks for that, and presses the button. GitHub refuses one that conflicts. */
export async function accept(world: World, pull: Pull, method: MergeMethod) {
  const isResolved = world.resolvedBodies.get(pull.number) === pull.body;
  if (pull.body.includes('### Conflicts') && !isResolved) await resolve(world, pull);
  pull.draft = false;
  for (const attempt of method === 'rebase' ? (['rebase', 'squash'] as const) : [method]) {
    try {
      world.github.mergePull(pull.number, attempt);
    } catch (error) {
      if (!/CONFLICT/.test(String(error.stdout)) && error.message !== UNSAFE_REBASE) throw error;
      continue;
    }
    world.story.push(`${attempt} #${pull.number} (${pull.head})`);
    return `${attempt} a pull request`;
  }
  world.story.push(`#${pull.number} cannot be merged`);
  return 'find a pull request outdated';
}

/** Follows the pull request, by its commands or by `releng resolve`, and keeps what each side added and removed in the files that conflict. */
async function resolve(world: World, pull: Pull) {
  world.resolvedBodies.set(pull.number, pull.body);
  const clone = world.remote.clone(pull.base);
  const byReleng = pull.number % 2 === 0 ? await startResolve(world, clone, pull) : undefined;
  world.story.push(`resolve #${pull.number}${byReleng ? ' with releng' : ''}`);
  const { unmerged, finish } = byReleng ?? (await follow(clone, pull.body));
  const resolved = unmerged.map((path) => {
    const [base, ours, theirs] = [1, 2, 3].map((stage) => wordsIn(readStage(clone, stage, path)));
    const stands = ({ word }) =>
      base.has(word) ? ours.has(word) && theirs.has(word) : ours.has(word) || theirs.has(word);
    if (!fileAt(path)) throw new Error(`The commands of #${pull.number} leave a conflict in ${path}.`);
    return [path, render(fileAt(path), world.changes.filter(stands))];
  });
  await finish(Object.fromEntries(resolved));
}

/** Undefined when releng finds no conflict to start on, because the lines have changed since the pull request was opened. */
async function startResolve(world: World, clone, pull: Pull) {
  const asPerson = { token: world.github.tokens.app };
  const started = await clone.cli(['resolve', '--from', pull.head, '--json'], asPerson);
  expect(started.log).not.toMatch(/This is a bug in releng|git \S+ failed/);
  if (started.code !== 0 || JSON.parse(started.stdout).result !== 'conflict') return undefined;
  return {
    unmerged: unmergedFiles(clone),
    async finish(files: Record<string, string>) {
      clone.write(files);
      clone.git('add', '--all');
      await clone.cli('resolve --continue', asPerson).exits(0);
    },
  };
}

function readStage(clone, stage: number, path: string) {
  const isThere = clone.git('ls-files', '--stage', '--', path).includes(` ${stage}\t`);
  return isThere ? clone.git('cat-file', 'blob', `:${stage}:${path}`) : '';
}
