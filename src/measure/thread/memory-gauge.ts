import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const KEY = 'memory-gauge';
const REPORT_MS = 200;
const BUSY_MS = 5 * REPORT_MS;
const SLOTS = { run: 0, observer: 2 };

/** The memory of one run's threads, which each of them writes where the main thread can read it at any time. */
export class MemoryGauge {
  /** For each thread its bytes, and when it gave them. */
  private readonly values = new Float64Array(new SharedArrayBuffer(4 * Float64Array.BYTES_PER_ELEMENT));

  /** The thread that `start` makes reports here, and so do the threads that it makes in turn. */
  attach<T>(start: () => T): T {
    this.values.fill(0);
    setEnvironmentData(KEY, this.values);
    try {
      return start();
    } finally {
      setEnvironmentData(KEY, null as never);
    }
  }

  /** `isBusy`: a thread has had no time to report, so it may hold much more. */
  read(): { bytes: number; isBusy: boolean } {
    const slots = Object.values(SLOTS);
    const reportedAt = slots.map((slot) => this.values[slot + 1]!).filter(Boolean);
    return {
      bytes: slots.reduce((sum, slot) => sum + this.values[slot]!, 0),
      isBusy: reportedAt.some((at) => Date.now() - at > BUSY_MS),
    };
  }
}

/** Keeps this thread's part of its run's gauge current, if it has one. */
export function reportMemory(thread: keyof typeof SLOTS): void {
  const values = getEnvironmentData(KEY) as Float64Array | null | undefined;
  if (!values) return;
  const report = () => {
    const { heapTotal, external } = process.memoryUsage();
    values.set([heapTotal + external, Date.now()], SLOTS[thread]);
  };
  report();
  setInterval(report, REPORT_MS).unref();
}
