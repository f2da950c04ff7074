// Tunes V8's garbage collector for a run.

import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/**
 * A run makes garbage fast and keeps next to nothing. Left alone, V8 lets such a heap grow fourfold between full
 * collections, and spends more on waking helper threads for each small collection than they save.
 */
export function tuneHeap(): void {
  setFlagsFromString('--heap-growing-percent=30');
  setFlagsFromString('--no-parallel-scavenge');
  // The percentage counts from the first full collection, which V8 would put off until the heap has tripled.
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as () => void)();
  setFlagsFromString('--no-expose-gc');
}

/** It grows by doubling, so this stops it at 8 MB. With less, calls that wait for their answers would outlive it. */
const ENOUGH_YOUNG_BYTES = 6 << 20;
/** V8 complains of a flag that it does not know, and later versions have not been tried. */
const NEWEST_V8 = 13;

/**
 * For a process that will have runs, before it loads its modules. In time any run would grow the young generation to
 * 32 MB or more. Its limit cannot be changed once Node has started, but its growth can.
 */
export function capYoungGeneration(): void {
  if (Number.parseInt(process.versions.v8) > NEWEST_V8) return;
  // The cap holds for all threads, so later ones start at that size, or at their own limit.
  setFlagsFromString('--min-semi-space-size=4');
  let isCapped = false;
  new PerformanceObserver(() => {
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space')!;
    // V8 shrinks it while a run waits.
    if (young.space_size >= ENOUGH_YOUNG_BYTES === isCapped) return;
    isCapped = !isCapped;
    setFlagsFromString(`--semi-space-growth-factor=${isCapped ? 1 : 2}`);
  }).observe({ type: 'gc' });
}
