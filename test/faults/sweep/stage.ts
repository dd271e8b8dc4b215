import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSandbox } from '../../support/index.ts';
import { breaches, readHistory } from '../history.ts';
import { sha256 } from '../scenes.ts';
import type { Scenario } from './scenarios.ts';

export type Stage = Awaited<ReturnType<typeof setStage>>;
export type State = ReturnType<Stage['look']>['state'];

async function setStage(scenario: Scenario, sandbox) {
  const { remote, github } = await scenario.prepare(sandbox);
  const checkout = remote.checkout(scenario.on, { depth: scenario.depth });
  const before = readHistory(remote);
  const peoplesPulls = github.pulls().length;
  const outside = join(sandbox.dir, 'outside');
  writeFileSync(outside, '');

  /** All that a run can change, free of times and ports, and the rules that it breaks. */
  function look() {
    const now = readHistory(remote);
    const timeless = (text: string | null) =>
      text?.replaceAll(github.url, '').replace(/\b[0-9a-f]{7,40}\b/g, (sha) => now.shapeOf(sha) ?? 'a deleted commit');
    const state = {
      refs: Object.fromEntries([...now.refs].map(([name, { commit }]) => [name, now.shapeOf(commit)])),
      pulls: github
        .pulls()
        .slice(peoplesPulls)
        .map(({ title, body, state, autoMerge }) => ({
          title: timeless(title),
          body: timeless(body),
          state,
          autoMerge,
        })),
      comments: github.pulls().flatMap(({ comments = [] }) => comments.map(({ body }) => timeless(body))),
      releases: github.releases.map(({ tag_name, name, draft, body, assets }) => ({
        tag_name,
        name,
        draft,
        body: timeless(body),
        assets: assets.map((asset) => `${asset.name} ${asset.state} ${asset.digest}`),
      })),
      latest: github.latest(),
      milestones: github.milestones.map(({ state }) => state),
      dispatches: github.runs.filter(({ event }) => event === 'workflow_dispatch').map((run) => run.head_branch),
      // A user's command may run again when its success could not be recorded.
      commands: [...new Set(readFileSync(outside, 'utf8').match(/\w+/g))],
    };
    const broken = breaches(before, now);
    for (const kind of ['pulls', 'comments', 'releases', 'dispatches'] as const)
      if (state[kind].length > 1) broken.push(`There are ${state[kind].length} ${kind}`);
    for (const { draft, assets } of github.releases) {
      const sums = assets.find(({ name, state }) => name === 'SHA256SUMS' && state === 'uploaded');
      const held = assets.filter((asset) => asset !== sums);
      const actual = held.map(({ file, name }) => `${sha256(readFileSync(file))}  ${name}\n`).join('');
      if (sums && readFileSync(sums.file, 'utf8') !== actual) broken.push('The checksums do not cover the assets');
      if (!draft && !(sums && state.commands.includes('deliver'))) broken.push('The release is public too early');
    }
    return { state, broken };
  }

  // As in a re-run of a job, every run starts from the same commit.
  const run = () => checkout.action(scenario.command, scenario.inputs, { env: { ...scenario.env, OUTSIDE: outside } });
  return { github, look, run };
}

export async function onStage<T>(scenario: Scenario, play: (stage: Stage) => Promise<T>) {
  const sandbox = await createSandbox();
  try {
    return await play(await setStage(scenario, sandbox));
  } finally {
    await sandbox.close();
  }
}
