import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from '../support/fixture.ts';
import { addCandidate, hosted, LINE, withFix } from './scenes.ts';

/** What the runner does: SIGINT, and a kill for a step that is not gone in time. Our promise is seven seconds. */
async function cancel(running, signal = 'SIGINT') {
  running.child.kill(signal);
  const deadline = setTimeout(() => running.child.kill('SIGKILL'), 7000);
  return running.finally(() => clearTimeout(deadline));
}

const leftovers = ({ temp }) => readdirSync(temp).filter((name) => !name.startsWith('step-'));

/** A shell, its child and its grandchild, which print their ids and then wait. */
const family = (prelude: string) => `${prelude}
sh -c 'sleep 100 & echo "ids: $PPID $$ $!."; wait' &
wait`;

describe.concurrent('a cancelled run', () => {
  test.for([
    { signal: 'SIGINT', code: 130, prelude: '' },
    { signal: 'SIGTERM', code: 143, prelude: '' },
    { signal: 'SIGINT', code: 130, prelude: "trap '' INT TERM" },
  ])('$signal ends the whole build $prelude', async ({ signal, code, prelude }, { sandbox, expect }) => {
    const remote = withFix(sandbox);
    const refs = remote.refs();
    const checkout = remote.checkout(LINE);
    const running = checkout.action('create-version', { build: family(prelude) });
    await running.prints('\nids: ');
    expect(leftovers(checkout)).not.toEqual([]);

    const run = await cancel(running, signal);

    expect(run.code).toBe(code);
    expect(run.errors).toEqual([expect.stringContaining(`Cancelled by ${signal}`)]);
    const ids = /ids: (\d+) (\d+) (\d+)\./.exec(run.log)?.slice(1) ?? [];
    expect(ids).toHaveLength(3);
    for (const id of ids) await expect.poll(() => isRunning(Number(id))).toBe(false);
    expect(leftovers(checkout)).toEqual([]);
    expect(remote.refs()).toEqual(refs);
  });

  test('pushes nothing, though the build answers the signal with success', async ({ sandbox }) => {
    const remote = withFix(sandbox);
    const refs = remote.refs();
    const build = "trap 'exit 0' TERM\necho ready >&2\nsleep 100 & wait";
    const running = remote.clone(LINE).cli(['create-version', '--build', build]);
    await running.prints('\nready');
    expect((await cancel(running)).code).toBe(130);
    expect(remote.refs()).toEqual(refs);
    expect(readdirSync(sandbox.tmp)).toEqual([]);
  });

  test.for(['git/fetch', 'repos/list-releases'])('does not wait for a hung %s', async (on, { sandbox }) => {
    const { remote, github } = await hosted(sandbox);
    const checkout = remote.checkout('v1.0.0');
    const asked = Promise.withResolvers();
    github.fault({ on, before: asked.resolve, hang: true });
    const running = checkout.action('promote');
    await asked.promise;
    expect((await cancel(running)).code).toBe(130);
    expect(leftovers(checkout)).toEqual([]);
  });

  test('starts no further API call', async ({ sandbox }) => {
    const { remote, github } = await hosted(sandbox);
    const release = addCandidate(github);
    async function cancelMeanwhile() {
      running.child.kill('SIGINT');
      await running.prints('Cancelled');
    }
    github.fault({ on: 'repos/get-release', before: cancelMeanwhile });
    const running = remote.checkout('v1.0.0').action('promote');
    expect((await running).code).toBe(130);
    await sleep(100);
    expect(release.draft).toBe(true);
  });
});

/** A process that has ended may stay listed until its new parent collects it. */
function isRunning(id: number) {
  try {
    process.kill(id, 0);
    return !existsSync('/proc') || !/\) Z /.test(readFileSync(`/proc/${id}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
