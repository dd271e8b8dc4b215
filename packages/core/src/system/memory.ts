import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const MIB = 1024 * 1024;
const [BETWEEN_LOOKS, MOST_GARBAGE, PER_FILE] = [2 * MIB, 40 * MIB, 4096];

let handled = 0;
let live = 0;
let collect: (() => void) | undefined;

function inUse(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

/**
 * Call it before handling a file of so many bytes. A large lockfile leaves several copies of itself behind, and on a
 * machine with memory to spare V8 lets hundreds of megabytes of them pile up.
 */
export function makeRoomFor(bytes: number): void {
  handled += bytes + PER_FILE;
  if (handled < BETWEEN_LOOKS) return;
  handled = 0;
  if (inUse() + bytes < live + MOST_GARBAGE) return;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  live = getHeapStatistics().used_heap_size;
}
