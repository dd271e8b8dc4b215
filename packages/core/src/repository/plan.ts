import { pageUrl } from '../forge/server.ts';
import { pushAtomically, type RefUpdate } from '../git/push.ts';
import { shortRef } from '../git/refs.ts';
import { explainRejection } from '../git/rejection.ts';
import { Refusal, refuse } from '../model/refusal.ts';
import type { Fact } from '../model/report.ts';
import type { Host } from '../system/host.ts';
import type { Repository } from './repository.ts';

/** Shows what is about to happen, and lets a person at the terminal stop it. */
export async function confirmPlan(host: Host, steps: Fact[], question: string): Promise<void> {
  if (!(await host.confirm([...steps.map(({ text }) => `  ${text}`), question].join('\n'))))
    refuse('Stopped, and nothing was changed.');
}

/** False when another run had made the very same updates. */
export async function applyPlan(repo: Repository, updates: RefUpdate[]): Promise<boolean> {
  const pushed = await repo.host.log.step('Pushing', () => pushAtomically(repo.objects, updates));
  if (typeof pushed !== 'string') throw new Refusal(explainRejection(pushed));
  return pushed === 'pushed';
}

export function describePlan(repo: Repository, updates: RefUpdate[], { linked }: { linked: boolean }): Fact[] {
  return updates.map(({ ref, to, note }) => ({
    text: `${shortRef(ref)}: ${note}`,
    url: linked && to ? pageUrl(repo.hosted, 'tree', shortRef(ref)) : undefined,
  }));
}
