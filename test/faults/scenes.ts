import { createHash } from 'node:crypto';
import { LINE, withFix } from '../cycle/waiting-fix.ts';
import { type GitHub, type Sandbox, startGitHub } from '../support/index.ts';
import type { RemoteOptions } from '../support/remote.ts';

export { LINE, withFix };

export const BUILD = 'build: cp VERSION "widget-$RELENG_VERSION.txt"\nartifacts: [widget-*.txt]\n';

export const sha256 = (content: string | Buffer) => createHash('sha256').update(content).digest('hex');

/** Figure 2 with a waiting fix, served by a test GitHub. */
export async function hosted(sandbox: Sandbox, options: RemoteOptions = {}, settings = {}) {
  const remote = withFix(sandbox, options);
  return { remote, github: await startGitHub(remote, settings) };
}

export function addCandidate(github: GitHub) {
  const assets = { 'widget-1.0.0.txt': '1.0.0\n', SHA256SUMS: `${sha256('1.0.0\n')}  widget-1.0.0.txt\n` };
  return github.addRelease('v1.0.0', { draft: true, name: 'v1.0.0' }, assets);
}
