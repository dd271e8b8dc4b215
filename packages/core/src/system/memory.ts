import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const BETWEEN_COLLECTIONS = 16 * 1024 * 1024;

let handled = 0;
let collect: (() => void) | undefined;

/**
 * Call it before handling so many bytes. A large lockfile leaves several copies of itself behind, and on a machine with
 * memory to spare V8 lets hundreds of megabytes of them pile up.
 */
export function makeRoomFor(bytes: number): void {
  handled += bytes;
  if (handled < BETWEEN_COLLECTIONS) return;
  handled = 0;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}
