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

/** A faster run has so many calls open that they would outlive a small young generation. */
const MODEST_QPS = 1000;
/** V8 complains of a flag that it does not know, and later versions have not been tried. */
const NEWEST_V8 = 13;

/** For a process that has one run: in time any run would grow the young generation to 32 MB or more. */
export function fitHeapTo(jobs: { qps: number }[]): void {
  if (jobs.every(({ qps }) => qps <= MODEST_QPS) && Number.parseInt(process.versions.v8) <= NEWEST_V8)
    setFlagsFromString('--semi-space-growth-factor=1');
}
