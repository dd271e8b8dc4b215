import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { foldersAbove } from '../../model/paths.ts';
import { refuse } from '../../model/refusal.ts';

/** Writes those of `wanted` whose place is free. Anything in that place is kept, even a dangling symlink. */
export function writeNewFiles(root: string, wanted: Record<string, string>, dryRun: boolean) {
  const at = (path: string) => lstatSync(join(root, path), { throwIfNoEntry: false });
  const paths = Object.keys(wanted);
  for (const folder of new Set(paths.flatMap(foldersAbove).sort())) {
    if (folder && at(folder)?.isDirectory() === false)
      refuse(`${folder} is not a plain folder, and GitHub follows no link there.`, 'Move it away, and run again.');
  }
  const kept = paths.filter(at);
  const fresh = Object.entries(wanted).filter(([path]) => !kept.includes(path));
  for (const [path, text] of dryRun ? [] : fresh) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text, { flag: 'wx' });
  }
  return { files: fresh.map(([path]) => path), kept };
}
