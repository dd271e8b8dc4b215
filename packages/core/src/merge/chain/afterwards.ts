import type { Line } from '../../model/lines.ts';
import { orRefusal, Refusal } from '../../model/refusal.ts';
import type { Via } from '../../model/strategy.ts';
import type { Remote } from '../../repository/remote.ts';
import type { Repository } from '../../repository/repository.ts';
import type { MergedUp } from './chain.ts';

type Afterwards = Pick<MergedUp, 'result' | 'facts' | 'next' | 'commands'>;

/** The merge up that follows a cut or a version. Those stand whatever happens here, so trouble is only a warning. */
export async function mergeUpAfterwards(
  repo: Repository,
  remote: Remote,
  from: Line,
  { mergeUp, dryRun, via }: { mergeUp: boolean; dryRun: boolean; via: Via | undefined },
): Promise<Afterwards> {
  const { strategy, host } = repo;
  if (!strategy.mergesUp) return { result: 'skipped', facts: [], next: [] };
  const later = [`Run merge-up from ${from.branch}, to carry the new commits to the trunk.`];
  if (!mergeUp) return { result: 'skipped', facts: [], next: later };

  const { runChain } = await import('./chain.ts');
  const merged = await orRefusal(
    runChain(repo, remote, { from, dryRun, via: strategy.via(via), onConflict: 'pull-request' }),
  );
  const failure = merged instanceof Refusal ? merged : merged.failure;
  if (failure) host.log.warn({ message: `The merge up did not finish.\n${failure.message}` });
  if (merged instanceof Refusal) return { result: 'skipped', facts: [], next: later };
  if (merged.pullRequest) host.log.warn({ message: `The merge up waits for a pull request: ${merged.pullRequest}` });
  return merged.result === 'skipped' ? { ...merged, next: later } : merged;
}
