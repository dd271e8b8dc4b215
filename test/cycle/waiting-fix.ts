import { createRemote, FIGURE_2, plainProject } from '../support/index.ts';

export const LINE = 'releng/1.0';

/** Figure 2, with `fix.txt` waiting on the minor line. */
export function withFix(sandbox, options = {}) {
  const remote = createRemote(sandbox, { lines: FIGURE_2, project: plainProject, ...options });
  remote.commit(LINE, { 'fix.txt': 'fixed\n' });
  return remote;
}
