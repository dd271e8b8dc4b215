import { posix } from 'node:path';
import { describeFinding, type Finding, type Log } from '@releng/core';
import { issue, print } from './runner.ts';

interface RunnerLog extends Log {
  error(finding: Finding): void;
  /** For the job summary. */
  warnings: Finding[];
}

/** `folder` is the working directory: findings name files from there, and annotations from the workspace. */
export function runnerLog(folder: string): RunnerLog {
  const warnings: Finding[] = [];
  let depth = 0;
  const annotate = (level: string, finding: Finding) => {
    issue(level, describeFinding(finding), {
      file: finding.path && posix.join(folder, finding.path),
      line: finding.line,
    });
  };
  return {
    warnings,
    info: print,
    output: print,
    debug(text) {
      if (process.env.RUNNER_DEBUG === '1') issue('debug', text);
    },
    warn(finding) {
      warnings.push(finding);
      annotate('warning', finding);
    },
    error: (finding) => annotate('error', finding),
    async step(title, work) {
      // Groups do not nest.
      if (depth++ === 0) issue('group', title);
      else print(title);
      try {
        return await work();
      } finally {
        if (--depth === 0) issue('endgroup');
      }
    },
  };
}
