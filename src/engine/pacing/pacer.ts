import { sleep } from '../../kube/abort.js';

/** After a stall the backlog is sent at no more than this multiple of the rate. */
const CATCH_UP_FACTOR = 2;
/** Timers are late by a few milliseconds; that must not count as a stall. */
const TIMER_SLACK_MS = 20;
const ROUNDING_MS = 0.001;

export interface Pace {
  qps: number;
  burst: number;
  arrival?: 'even' | 'poisson';
}

/** Hands out absolute deadlines, so that neither a slow server nor a late timer lowers the rate. */
export class Pacer {
  private readonly intervalMs: number;
  private readonly allowanceMs: number;
  private nextOnSchedule = 0;
  private nextCatchingUp = 0;
  private activeSince?: number;
  /** The stretch over which the rate is measured; it starts anew when the opening burst is over. */
  private stretch = { start: 0, end: 0, intervals: 0, paced: false };
  private readonly measured = { paced: { ms: 0, intervals: 0 }, unpaced: { ms: 0, intervals: 0 } };

  constructor(
    private readonly pace: Pace,
    private readonly clock: () => number = () => performance.now(),
    private readonly wait: typeof sleep = sleep,
  ) {
    this.intervalMs = 1000 / pace.qps;
    this.allowanceMs = (pace.burst - 1) * this.intervalMs;
  }

  /** Waits for the next turn, and gives the time at which it was due. */
  async turn(signal: AbortSignal): Promise<number> {
    let now = this.clock();
    if (this.activeSince === undefined) {
      this.activeSince = now;
      this.nextOnSchedule = Math.max(this.nextOnSchedule, now);
      this.stretch = { start: now, end: now, intervals: -1, paced: false };
    }
    const due = Math.max(this.activeSince, this.nextOnSchedule - this.allowanceMs);
    const gap = this.nextGap();
    this.nextOnSchedule += gap;
    const notBefore = Math.max(due, this.nextCatchingUp - this.allowanceMs);
    const isEarly = due > now + ROUNDING_MS;
    if (notBefore > now + ROUNDING_MS) {
      await this.wait(Math.ceil(notBefore - now), signal);
      now = this.clock();
    }
    this.nextCatchingUp = Math.max(this.nextCatchingUp, now - TIMER_SLACK_MS) + gap / CATCH_UP_FACTOR;
    if (this.activeSince === undefined) return due;
    if (isEarly && !this.stretch.paced) this.stretch = { start: due, end: now, intervals: -1, paced: true };
    this.stretch.end = now;
    this.stretch.intervals++;
    return due;
  }

  /** A turn for a call that is sent again. During a pause it keeps to the rate too, but does not end the pause. */
  async retryTurn(signal: AbortSignal): Promise<void> {
    if (this.activeSince !== undefined) {
      await this.turn(signal);
      return;
    }
    const now = this.clock();
    const waitMs = this.nextOnSchedule - this.allowanceMs - now;
    this.nextOnSchedule = Math.max(this.nextOnSchedule, now) + this.nextGap();
    if (waitMs > ROUNDING_MS) await this.wait(Math.ceil(waitMs), signal);
  }

  /** The time until the next turn is a pause: it is not caught up on, and not part of the achieved rate. */
  rest(): void {
    if (this.activeSince === undefined) return;
    this.activeSince = undefined;
    const { start, end, intervals, paced } = this.stretch;
    const total = this.measured[paced ? 'paced' : 'unpaced'];
    total.ms += end - start;
    total.intervals += intervals;
    this.stretch = { start: 0, end: 0, intervals: 0, paced: false };
  }

  get isBehind(): boolean {
    if (this.activeSince === undefined) return false;
    return this.clock() > Math.max(this.activeSince, this.nextOnSchedule - this.allowanceMs) + TIMER_SLACK_MS;
  }

  /** Undefined while everything has fitted into a burst, which says nothing about a rate. */
  get achievedQps(): number | undefined {
    const { start, end, intervals, paced } = this.stretch;
    const rateOf = (kind: 'paced' | 'unpaced') => {
      const isOpen = paced === (kind === 'paced');
      const ms = this.measured[kind].ms + (isOpen ? end - start : 0);
      const count = this.measured[kind].intervals + (isOpen ? intervals : 0);
      return count > 0 && ms > 0 ? (count / ms) * 1000 : undefined;
    };
    const unpaced = rateOf('unpaced');
    const rate = rateOf('paced') ?? (unpaced !== undefined && unpaced <= this.pace.qps ? unpaced : undefined);
    return rate === undefined ? undefined : Number(rate.toPrecision(4));
  }

  private nextGap(): number {
    return this.intervalMs * (this.pace.arrival === 'poisson' ? -Math.log(1 - Math.random()) : 1);
  }
}
