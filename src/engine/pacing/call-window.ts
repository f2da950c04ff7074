import { getHeapStatistics } from 'node:v8';

// How many of a job's calls may wait for their answers at once.

/** What a call holds besides its body: its stream, timers and closures. */
const BYTES_PER_CALL = 6 * 1024;
/** The object, its JSON, and the copy on its way out. */
const COPIES_OF_BODY = 3;
const MOST_BYTES = 256 * 1024 * 1024;
/** No process sends this fast, so a job that asks for it asks for "as fast as the server takes them". */
const UNPACED_QPS = 10_000;
const LEAST_UNPACED_CALLS = 256;
/** After this long without any answer, an unpaced job doubles its calls. */
export const SILENCE_MS = 400;
const RATE_SPAN_MS = 250;

export class CallWindow {
  private unpacedCalls = LEAST_UNPACED_CALLS;
  private quickestMs = Infinity;
  private span = { start: NaN, answers: 0 };
  private changedAt = NaN;

  constructor(
    private readonly qps: number,
    private readonly budgetBytes = Math.min(MOST_BYTES, getHeapStatistics().heap_size_limit / 2),
  ) {}

  /** What keeps one more call from going, if anything does. `share` of the bound counts as full. */
  obstacle(calls: number, bodyBytes: number, now: number, share = 1): 'memory' | 'server' | undefined {
    if (calls > 0 && calls * BYTES_PER_CALL + bodyBytes * COPIES_OF_BODY >= this.budgetBytes * share) return 'memory';
    if (this.qps < UNPACED_QPS) return undefined;
    if (calls === 0) this.changedAt = now;
    if (now - this.changedAt >= SILENCE_MS)
      [this.unpacedCalls, this.changedAt] = [Math.max(this.unpacedCalls, calls * 2), now];
    return calls >= this.unpacedCalls * share ? 'server' : undefined;
  }

  /**
   * An unpaced job keeps twice as many calls open as its present rate needs at the server's quickest. So it speeds up
   * for as long as the server does, and stops where more calls would only stand in the server's queue.
   */
  answered(tookMs: number, now: number): void {
    this.quickestMs = Math.min(this.quickestMs, tookMs);
    this.changedAt = now;
    if (this.span.answers++ === 0) this.span.start = now;
    if (now - this.span.start < RATE_SPAN_MS) return;
    const needed = (this.span.answers / (now - this.span.start)) * this.quickestMs;
    this.unpacedCalls = Math.max(LEAST_UNPACED_CALLS, 2 * needed);
    this.span.answers = 0;
  }
}
