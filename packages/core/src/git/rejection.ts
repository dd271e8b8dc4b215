import type { Finding } from '../model/refusal.ts';
import type { Ran } from '../system/run.ts';
import { gitSaid } from './git.ts';
import { shortRef } from './refs.ts';

/** Why the remote certainly took nothing of a push. */
export interface Rejection {
  cause: 'moved' | 'workflows' | 'workflows-timeout' | 'linear-history' | 'protected' | 'declined';
  /** The refs that the remote objects to, as far as it says. */
  refs: string[];
  said: string;
}

const CAUSES: [Rejection['cause'], RegExp][] = [
  ['workflows-timeout', /Unable to determine if workflow can be created or updated/],
  ['workflows', /refusing to allow .* to create or update workflow/],
  ['linear-history', /must not contain merge commits/i],
  ['declined', /Push cannot contain secrets|GH009|GH001/i],
  ['protected', /GH006|GH013|protected branch|repository rule violations|not allowed to .*protected/i],
  [
    'moved',
    /stale info|fetch first|non-fast-forward|already exists|cannot lock ref|incorrect old value|failed to update ref|atomic transaction failed/,
  ],
];

/** Undefined when the push failed without an answer, so that it may have arrived all the same. */
export function readRejection(ran: Ran): Rejection | undefined {
  const rows = [...ran.stdout.toString().matchAll(/^!\t[^\t]*:([^\t:]+)\t\[(?:remote )?rejected\] (.*)$/gm)];
  if (rows.length === 0) return undefined;
  const guilty = rows.filter(([, , reason = '']) => !/atomic (push|transaction) fail/.test(reason));
  const reasons = guilty.map(([, ref = '', reason]) => `  ${shortRef(ref)} ${reason}`);
  const remoteLines = ran.stderr.replace(/^error: failed to push some refs.*$/m, '');
  const text = [ran.stderr, ...reasons].join('\n');
  const cause = CAUSES.find(([, pattern]) => pattern.test(text))?.[0] ?? (guilty.length > 0 ? 'declined' : 'moved');

  // A hook that declines the whole push marks every row alike, and names the ref only in its own words.
  const words = new Set(ran.stderr.split(/\s+/).map((word) => word.replace(/^['"]|['".:,]+$/g, '')));
  const refs = (guilty.length > 0 ? guilty : rows).map(([, ref = '']) => ref);
  const named = refs.filter((ref) => words.has(ref));
  const said = [gitSaid({ ...ran, stderr: remoteLines }), ...reasons].filter(
    (part) => !part.startsWith('  (exit code'),
  );
  return { cause, refs: named.length > 0 ? named : refs, said: said.join('\n') };
}

export function explainRejection({ cause, refs, said }: Rejection): Finding {
  const names = refs.map(shortRef).join(', ');
  const explain = (what: string, remedy: string) => ({
    message: `${what}, so nothing of this push arrived:\n${said}`,
    remedy,
  });
  switch (cause) {
    case 'moved':
      return explain(`${names} moved on the remote while this run was working`, 'Start a new run from the new tip.');
    case 'workflows':
    case 'workflows-timeout':
      return explain(
        'The push holds a file in .github/workflows as no branch has it, and the token lacks the workflows permission',
        'The default token can never have it. Pass a GitHub App token with "Workflows: write" as `token`, or run the CLI with your own credentials.',
      );
    case 'linear-history':
      return explain(`${names} forbids merge commits`, LINEAR_HISTORY_REMEDY);
    case 'protected':
      return explain(
        `${names} is protected by a rule of the repository`,
        `${/verified signatures/.test(said) ? 'Give `signing-key` a key that GitHub knows, or pass' : 'Pass'} the token of a GitHub App that may bypass the rule as \`token\`.`,
      );
    case 'declined':
      return explain(`The remote declined ${names}`, 'Do what the remote asks for, then run again.');
  }
}

export const LINEAR_HISTORY_REMEDY =
  'Only a merge commit records that a line holds the fixes below it; after a squash or a rebase the same conflicts return. ' +
  'Allow merge commits, and turn off "Require linear history", on every line.';
