import { expect } from 'vitest';
import { breachesOfMerge, requireNone } from './promises.ts';
import { accept, openPulls } from './reviews.ts';
import { fileAt } from './source.ts';
import type { Turn } from './turn.ts';
import type { Ref, World } from './world.ts';

// The workflows that people start. Nothing here predicts whether releng will refuse; it checks what releng then did.

const isMinor = ({ name }: Ref) => name.includes('.');

export async function job(world: World, command: string, on: Ref, inputs = {}, firstCommit?: string) {
  if (!firstCommit) world.lastRunId++;
  const run = await world.run({ command, on, inputs, firstCommit, runId: world.lastRunId });
  const said = run.code === 0 ? run.outputs.result : run.errors[0]?.split('\n')[0];
  world.story.push(
    `${on.name}: ${command} ${JSON.stringify(inputs)} => ${said} ${run.outputs['pull-request'] ?? run.outputs['pull-requests'] ?? ''}`,
  );
  expect(run.log).not.toMatch(/This is a bug in releng|git \S+ failed/);
  const messages = [run.log, ...world.pulls.map(({ body }) => body)].join('\n').replaceAll('\\', '');
  for (const [, path] of messages.matchAll(/keep-target: (\S+):/g)) world.namedAsKept.add(fileAt(path));
  return run;
}

/** A refusal changes nothing, and so does a finished job that is run again on a checkout of the branch's new tip. */
async function changeLines({ world, state, dice }: Turn, name: string, command: string, on: Ref, inputs) {
  const run = await job(world, command, on, inputs);
  const after = world.read();
  if (run.code !== 0) {
    expect(run.code, run.log).toBe(1);
    expect(after.listing, 'a refusal changed the remote').toBe(state.listing);
    return `refused: ${name}`;
  }
  const { tag, result } = run.outputs;
  if (command === 'create-version' && (result === 'pull-request' || !world.askedFor.has(tag)))
    world.askedFor.set(tag, state);
  if (command === 'create-version' && result === 'done') expect(after.tags.map((each) => each.name)).toContain(tag);
  if (!dice.chance(0.25)) return result === 'pull-request' ? `${name} by pull request` : name;
  const freshTip = after.lines.find((line) => line.name === on.name);
  await job(world, command, freshTip, inputs, on.commit);
  expect(world.read().listing, 'a job that was run again changed the remote').toBe(after.listing);
  return `${name}, and run it again`;
}

export async function version(turn: Turn) {
  const { world, state, dice } = turn;
  const line = dice.early(state.lines);
  const prerelease = dice.chance(0.2) ? (world.shape.label ?? 'rc') : '';
  const number = world.shape.bumps ? { bump: dice.one(['patch', 'minor']) } : { cut: !isMinor(line) };
  const inputs = { ...number, build: 'none', prerelease, 'merge-up': dice.chance(0.5) };
  return changeLines(turn, 'version', 'create-version', line, inputs);
}

export function cut(turn: Turn) {
  const { world, state, dice } = turn;
  // Every line makes each merge longer, and finds nothing that the sixth does not.
  if (state.lines.length >= 6) return undefined;
  const { growsUpward, bumps } = world.shape;
  const source = growsUpward || bumps ? state.lines.at(-1) : dice.early(state.lines.filter((line) => !isMinor(line)));
  const inputs = { to: dice.one(['next', growsUpward ? 'major' : 'minor']), 'merge-up': dice.chance(0.5) };
  return changeLines(turn, 'cut', 'cut-branch', source, inputs);
}

export async function retire(turn: Turn) {
  const { world, state, dice } = turn;
  if (state.lines.length < 3) return undefined;
  // Most tries are on a line that is merged up, since any other is simply refused.
  const below = state.lines.slice(0, -1);
  const merged = below.filter(({ commit }, index) => world.reaches(state.lines[index + 1].commit, commit));
  const line = dice.early(dice.chance(0.8) ? merged : below);
  if (!line) return undefined;
  const inputs = { branch: line.name, 'allow-unreleased-changes': true };
  const outcome = await changeLines(turn, 'retire', 'retire-branch', state.lines.at(-1), inputs);
  if (outcome.startsWith('refused')) return outcome;
  const above = state.lines[state.lines.indexOf(line) + 1];
  if (world.shape.fixes !== 'backport') requireNone(breachesOfMerge(world, [line, above]));
  for (const edit of world.edits) edit.retired ||= edit.rank <= line.rank;
  return outcome;
}

export function reopen(turn: Turn) {
  const { world, state, dice } = turn;
  // In these shapes most tags have no line to reopen, and one refusal says as much as ten.
  if ((world.shape.ended || world.shape.bumps) && dice.chance(0.9)) return undefined;
  const tag = dice.late(state.tags.filter(({ rank }) => !state.lines.some((line) => line.rank === rank)));
  const inputs = { from: tag?.name, 'merge-up': dice.chance(0.5) };
  return tag && changeLines(turn, 'reopen', 'cut-branch', state.lines.at(-1), inputs);
}

export function mergeUp({ world, state, dice }: Turn) {
  if (world.shape.resumes) return resume({ world, state, dice });
  return mergeUpFrom(world, dice.early(state.lines.slice(0, -1)), dice.one(['push', 'pull-request']));
}

async function mergeUpFrom(world: World, from: Ref, via: string) {
  const run = await job(world, 'merge-up', from, { via });
  expect(run.code, run.log).toBe(0);
  if (world.shape.fixes === 'backport') expect(run.outputs.merged).toBe('[]');
  else checkChain(world, from, run.outputs);
  return `merge up: ${run.outputs.result}`;
}

async function resume({ world, state, dice }: Turn) {
  const run = await job(world, 'resume', dice.one(state.lines));
  expect(run.code, run.log).toBe(0);
  checkChain(world, state.lines[0], run.outputs);
  return `resume: ${run.outputs.result}`;
}

/** The lines from `from` upwards have every change, as far as the first that an open pull request waits to enter. */
function checkChain(world: World, from: Ref, outputs) {
  const url = outputs['pull-request'];
  const open = world.pulls.filter(({ state }) => state === 'open');
  const named = open.find(({ number }) => url?.endsWith(`/${number}`));
  if (outputs.result === 'pull-request') expect(named, `${url} is not open`).toBeDefined();

  // resume names only the lowest of the pull requests that it waits for.
  const waiting = world.shape.resumes ? open : open.filter((pull) => pull === named);
  const lines = world.read().lines.filter(({ rank }) => rank >= from.rank);
  const waits = (line: Ref) =>
    line.rank > from.rank && waiting.some(({ base, head }) => base === line.name && head.startsWith('merge-up/'));
  const stop = lines.findIndex(waits);
  requireNone(breachesOfMerge(world, stop < 0 ? lines : lines.slice(0, stop)));
}

/** Stores a version, and then promotes or burns it. Whatever is tried later, a burned version is never delivered. */
export async function certify({ world, state, dice }: Turn) {
  const on = dice.late(state.tags.filter(({ name }) => !world.released.has(name)));
  if (!on) return undefined;
  const tag = on.name;
  const isBurned = world.burned.has(tag);
  const stored = await job(world, 'publish-from-tag', on, { tag, build: 'none' });
  if (!isBurned) expect(stored.code, stored.log).toBe(0);
  if (!isBurned && dice.chance(0.5)) {
    const burn = await job(world, 'promote', on, { tag, reject: 'It crashes.' });
    expect(burn.code, burn.log).toBe(0);
    world.burned.add(tag);
    return 'burn';
  }
  const run = await job(world, 'promote', on, { tag, deliver: 'echo "delivered $RELENG_TAG"' });
  expect(run.log.includes(`delivered ${tag}`), run.log).toBe(!isBurned);
  if (isBurned) return 'refused: release what is burned';
  world.released.add(tag);
  return 'release';
}

/** At the end people do as they are told, and then nothing may be left waiting. */
export async function settle({ world, dice }: Turn, check: () => void) {
  for (let round = 0; round < 15; round++) {
    const state = world.read();
    const outcome = await (world.shape.resumes
      ? resume({ world, state, dice })
      : mergeUpFrom(world, state.lines[0], 'push'));
    check();
    if (!outcome.endsWith('pull-request')) return;
    for (const pull of openPulls(world)) {
      const isAccepted = pull.state === 'open' && (await accept(world, pull, 'merge')).startsWith('merge');
      // The next run refreshes the pull request of a merge, but not that of a cut or a version.
      if (!isAccepted && !pull.head.startsWith('merge-up/')) pull.state = 'closed';
      check();
    }
  }
  throw new Error('The chain does not reach the top line, although every pull request was followed.');
}
