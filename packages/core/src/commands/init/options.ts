import { isRefName } from '../../model/naming.ts';
import { EXIT, type Finding, Refusal } from '../../model/refusal.ts';
import type { InputsOf } from '../declaration.ts';
import type { declaration } from './declaration.ts';

export interface Options {
  /** Where the actions are. */
  source: { repository: string; ref: string };
  appId: number;
  config: string | undefined;
}

/** Nobody can register a name with an underscore on GitHub, so an unedited workflow runs no stranger's code. */
export const PLACEHOLDER = { repository: 'YOUR_ORG/releng', ref: 'YOUR_REF' };

export function parseOptions({ uses, appId, config }: InputsOf<typeof declaration>): Options {
  const [, repository, ref] = /^([\w-]+\/[\w.-]+)@([\w./+-]+)$/.exec(uses ?? '') ?? [];
  const source = repository && ref && isRefName(ref) ? { repository, ref } : PLACEHOLDER;
  const problems: Finding[] = [];
  if (uses && source === PLACEHOLDER) {
    problems.push({
      message: `\`uses\` is "${uses}", but must be owner/repo@ref.`,
      remedy: 'Name the repository that holds releng, and a tag or a commit of it.',
    });
  }
  if (appId && !/^[1-9]\d{0,14}$/.test(appId)) {
    problems.push({
      message: `\`app-id\` is "${appId}", but must be a number.`,
      remedy: "Take the App ID from the App's settings page, not its client ID.",
    });
  }
  if (problems.length > 0) throw new Refusal(problems, EXIT.usage);
  return { source, appId: Number(appId ?? 0), config };
}
