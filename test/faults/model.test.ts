import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRemote, createSandbox, plainProject, type Remote } from '../support/index.ts';
import { breaches, readHistory } from './history.ts';
import { createModel, fixesOf, includes, isMinor, type Line } from './strategy.ts';

// `npm run test:model` is the long mode. MODEL_SEED repeats the stories of a failure.
const LONG = process.env.npm_lifecycle_event === 'test:model';
const SEED = Number(process.env.MODEL_SEED ?? (LONG ? Date.now() % 1e9 : 1493));
const [STORIES, STEPS] = LONG ? [Number(process.env.MODEL_STORIES ?? 40), 30] : [2, 20];

const KINDS = ['fix', 'fix', 'cut', 'version', 'version', 'merge', 'merge', 'retire', 'reopen', 'reopen'] as const;
const step = fc.record({
  kind: fc.constantFrom(...KINDS),
  pick: fc.nat(59),
  /** Down to a minor line, a pre-release, or one hop only. */
  variant: fc.boolean(),
  mergeUp: fc.boolean(),
});
type Step = typeof step extends fc.Arbitrary<infer Value> ? Value : never;
type Model = ReturnType<typeof createModel>;

/** Takes the step in the model and on the remote, and says what it was. The model knows which steps are refused. */
async function take({ kind, pick, variant, mergeUp }: Step, model: Model, remote: Remote) {
  const choose = <T>(list: T[]) => list[pick % list.length] as T;
  const line = choose(model.lines);
  async function run(command: string, on: string, inputs, allowed: unknown, what: string = kind) {
    await remote
      .checkout(on, { depth: pick % 5 ? 1 : 0 })
      .action(command, inputs)
      .exits(allowed ? 0 : 1);
    return allowed ? what : `refused ${what}`;
  }
  function runAndMerge(command: string, on: string, inputs, made: Line | undefined) {
    if (made && mergeUp) model.mergeUp(made);
    return run(command, on, { ...inputs, 'merge-up': mergeUp }, made);
  }

  if (kind === 'fix') {
    remote.commit(line.name, { [model.fix(line)]: 'fixed\n' });
    return kind;
  }
  if (kind === 'cut') {
    const source = choose(model.lines.filter((each) => !isMinor(each)));
    return runAndMerge('cut-branch', source.name, { to: variant ? 'minor' : 'next' }, model.cut(source, variant));
  }
  if (kind === 'version') {
    const inputs = { cut: !isMinor(line), build: 'none', prerelease: variant ? 'rc' : '' };
    return runAndMerge('create-version', line.name, inputs, model.version(line, variant));
  }
  if (kind === 'merge') {
    const until = variant ? model.lines[model.lines.indexOf(line) + 1] : undefined;
    model.mergeUp(line, until);
    return run('merge-up', line.name, { until: until?.name ?? '' }, true);
  }
  const tag = kind === 'reopen' ? choose(model.reopenable()) : undefined;
  if (tag) return runAndMerge('cut-branch', 'master', { from: tag.name }, model.reopen(tag));
  // Where there is nothing to reopen, retiring a line with versions makes way for it.
  const old = kind === 'reopen' ? (choose(model.lines.filter(model.hasVersions)) ?? line) : line;
  return run(
    'retire-branch',
    'master',
    { branch: old.name, 'allow-unreleased-changes': true },
    model.retire(old),
    'retire',
  );
}

async function play(steps: Step[], taken: Map<string, number>) {
  const sandbox = await createSandbox();
  try {
    const [model, remote] = [createModel(), createRemote(sandbox, { project: plainProject })];
    let before = readHistory(remote);
    for (const each of steps) {
      const what = await take(each, model, remote);
      taken.set(what, (taken.get(what) ?? 0) + 1);
      const now = readHistory(remote);
      expect(breaches(before, now)).toEqual([]);
      if (what.startsWith('refused')) expect(now.refs).toEqual(before.refs);
      expect([...now.refs.keys()].sort()).toEqual([...model.lines, ...model.tags].map(({ name }) => name).sort());

      const tip = ({ name }: Line) => now.refs.get(name)?.commit ?? '';
      for (const line of model.lines) {
        expect(now.refs.get(line.name)?.version).toBe(`${line.numbers.join('.')}-SNAPSHOT`);
        for (const other of model.lines)
          expect(now.reaches(tip(line), tip(other)), `${line.name} holds ${other.name}`).toBe(includes(line, other));
      }
      // Exactly these: no fix is lost, and none has come down from a higher line.
      for (const ref of [...model.lines, ...model.tags].filter((at) => tip(at) !== before.refs.get(at.name)?.commit))
        expect(remote.files(tip(ref)), ref.name).toEqual(['README.md', 'VERSION', ...fixesOf(ref)]);
      before = now;
    }
  } finally {
    await sandbox.close();
  }
}

test(`random stories agree with a model of the strategy (seed ${SEED})`, { timeout: 3_600_000 }, async () => {
  const taken = new Map<string, number>();
  const stories = fc.array(step, { maxLength: STEPS, size: 'max' });
  await fc.assert(
    fc.asyncProperty(stories, (steps) => play(steps, taken)),
    { seed: SEED, numRuns: STORIES, unbiased: true, endOnFailure: !LONG },
  );
  if (LONG) console.info(Object.fromEntries(taken));
  expect([...taken.keys()]).toEqual(expect.arrayContaining([...KINDS, 'refused version', 'refused retire']));
});
