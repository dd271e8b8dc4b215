import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { refuse } from '../model/refusal.ts';

const folders = new Set<string>();

/** A folder that only this user can enter. It goes when the command ends, however it ends. */
export function temporaryFolder(parent = process.env.RUNNER_TEMP || tmpdir()): string {
  try {
    const folder = realpathSync(mkdtempSync(join(parent, 'releng-')));
    folders.add(folder);
    return folder;
  } catch (error) {
    return refuse(
      `No temporary folder can be made in ${parent}: ${(error as Error).message}.`,
      'Set TMPDIR to a folder with room.',
    );
  }
}

export async function withTemporaryFolder<T>(work: (folder: string) => Promise<T>, parent?: string): Promise<T> {
  const folder = temporaryFolder(parent);
  try {
    return await work(folder);
  } finally {
    remove(folder);
  }
}

export function removeTemporaryFolders(): void {
  for (const folder of folders) remove(folder);
}

function remove(folder: string): void {
  try {
    removeWhole(folder);
  } catch {
    // Some builds leave read-only folders, and containers leave files of another owner. Neither may fail a release.
    try {
      execFileSync('chmod', ['-R', 'u+rwX', folder], { stdio: 'ignore' });
      removeWhole(folder);
    } catch {}
  }
  folders.delete(folder);
}

const MOST_PASSES = 10;

/** Node stops without an error when another program deletes a file first, as gpg's agent does with its sockets when it ends. */
function removeWhole(folder: string): void {
  for (let pass = 0; pass < MOST_PASSES && existsSync(folder); pass++) {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
