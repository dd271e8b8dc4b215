import { setTimeout as sleep } from 'node:timers/promises';
import { orRefusal, Refusal, refuse } from '../model/refusal.ts';
import { type GitObject, startCatFile } from './cat-file.ts';
import { withSettings } from './git.ts';
import { readRemote } from './network.ts';
import type { Scratch } from './scratch.ts';
import type { Writer } from './writer.ts';

/** The objects of the scratch repository. Trees and files that it lacks are fetched, many in one call. */
export interface Objects {
  scratch: Scratch;
  read(oid: string, limit?: number): Promise<GitObject>;
  /** Fetches those of the trees and files that are not here. */
  ensure(oids: Iterable<string>): Promise<void>;
  /** Fetches the history of those commits and tags whose history is not here. */
  fetchHistory(oids: string[]): Promise<void>;
  write: Writer['write'];
  close(): Promise<void>;
}

const FETCH = ['fetch', '--progress', '--no-tags', '--no-write-fetch-head', '--no-recurse-submodules', '--stdin'];
/** Each question that is under way takes memory. */
const AT_ONCE = 1000;

export function openObjects(scratch: Scratch): Objects {
  const catFile = startCatFile(scratch.offline);
  const { writer } = scratch;
  let batch: { oids: Set<string>; done: Promise<unknown> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();

  function ask(oid: string, limit: number): Promise<GitObject | undefined> {
    if (writer.isWaiting(oid)) writer.flush();
    return catFile.ask(oid, limit);
  }

  /** Waits until every read under way has been answered, so that all their misses share one fetch. */
  async function fetchBatch(oids: Set<string>): Promise<void> {
    await previous;
    do await sleep(5);
    while (catFile.busy());
    batch = undefined;
    const git = withSettings(scratch.git, [['fetch.negotiationAlgorithm', 'noop']]);
    const fetching = readRemote(git, [...FETCH, '--filter=blob:none', 'origin'], [...oids].join('\n'));
    previous = orRefusal(fetching);
    await fetching;
  }

  function fetchSoon(missing: string[]): Promise<unknown> {
    const oids = batch?.oids ?? new Set<string>();
    for (const oid of missing) oids.add(oid);
    batch ??= { oids, done: fetchBatch(oids) };
    return batch.done;
  }

  async function missingOf(oids: string[]): Promise<string[]> {
    const missing: string[] = [];
    for (let start = 0; start < oids.length; start += AT_ONCE) {
      const some = oids.slice(start, start + AT_ONCE);
      const here = await Promise.all(some.map((oid) => ask(oid, 0)));
      missing.push(...some.filter((_, index) => !here[index]));
    }
    return missing;
  }

  async function read(oid: string, limit = Number.POSITIVE_INFINITY): Promise<GitObject> {
    let object = await ask(oid, limit);
    if (!object && scratch.partial) {
      await fetchSoon([oid]);
      object = await ask(oid, limit);
    }
    return (
      object ?? refuse(`The git object ${oid} is missing.`, 'Check the checkout with `git fsck`, or clone it again.')
    );
  }

  async function fetchHistory(oids: string[]): Promise<void> {
    const unknown = [...new Set(oids)].filter((oid) => !scratch.fetched.has(oid));
    const refspecs = (scratch.partial ? unknown : await missingOf(unknown)).map((oid) => `${oid}:refs/fetched/${oid}`);
    if (refspecs.length > 0) await scratch.git.host.log.step('Fetching history', () => fetchCommits(scratch, refspecs));
    for (const oid of unknown) scratch.fetched.add(oid);
  }

  async function ensure(oids: Iterable<string>): Promise<void> {
    const missing = scratch.partial ? await missingOf([...new Set(oids)]) : [];
    if (missing.length > 0) await fetchSoon(missing);
  }

  return { scratch, read, ensure, fetchHistory, write: writer.write, close: catFile.close };
}

async function fetchCommits(scratch: Scratch, refspecs: string[]): Promise<void> {
  const fetch = (...filter: string[]) => readRemote(scratch.git, [...FETCH, ...filter, 'origin'], refspecs.join('\n'));
  const result = await (scratch.partial ? orRefusal(fetch('--filter=tree:0')) : fetch());
  if (!(result instanceof Refusal)) return;
  // A server may allow some filters and not others.
  if (!/filter 'tree' not supported|tree filter allows/.test(result.message)) throw result;
  await fetch('--filter=blob:none');
}
