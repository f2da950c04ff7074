// Tunes V8's garbage collector for a run.

import { setFlagsFromString } from 'node:v8';

/**
 * A run makes garbage fast and keeps next to nothing. Left alone, V8 lets such a heap grow fourfold between full
 * collections, and spends more on waking helper threads for each small collection than they save.
 */
export function tuneHeap(): void {
  setFlagsFromString('--heap-growing-percent=60');
  setFlagsFromString('--no-parallel-scavenge');
}
