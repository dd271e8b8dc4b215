import { type ChildProcess, spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { removeTemporaryFolders } from './temporary.ts';

const running = new Set<ChildProcess>();
let cancelled = false;

/** The runner allows 7.5 seconds after SIGINT; the rest is for removing folders. */
const GRACE_MS = 3000;

export function adopt(child: ChildProcess): void {
  running.add(child);
  child.once('close', () => {
    if (!cancelled) running.delete(child);
  });
}

export function isCancelled(): boolean {
  return cancelled;
}

/** Signals the child's whole process group, or the child alone when it shares ours. False when nothing is left. */
export function signalGroup(child: ChildProcess, signal: NodeJS.Signals | 0): boolean {
  if (child.pid === undefined) return false;
  const alive = child.exitCode === null && child.signalCode === null;
  if (process.platform === 'win32') {
    if (signal && alive) spawnSync('taskkill', ['/pid', String(child.pid), '/t', '/f'], { stdio: 'ignore' });
    return alive;
  }
  try {
    return process.kill(-child.pid, signal);
  } catch {
    return alive && child.kill(signal);
  }
}

/** The runner signals this process only, so it has to pass the signal on. */
export function cancelOnSignals(announce: (message: string) => void): void {
  const exitCodes = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
  for (const [signal, exitCode] of Object.entries(exitCodes)) {
    process.on(signal, async () => {
      if (cancelled) return;
      cancelled = true;
      announce(`Cancelled by ${signal}. Run the same command again to finish what it started.`);
      for (const child of running) signalGroup(child, 'SIGTERM');
      const deadline = Date.now() + GRACE_MS;
      while (Date.now() < deadline && [...running].some((child) => signalGroup(child, 0))) await sleep(50);
      for (const child of running) signalGroup(child, 'SIGKILL');
      removeTemporaryFolders();
      process.exit(exitCode);
    });
  }
}
