import type { JobResult } from '../../api/run-result.js';

type Rates = Omit<JobResult['qps'], 'requested'>;
type Limit = NonNullable<Rates['limitedBy']>;
/** The calls that were sent between two pauses. */
export type Stretch = { lastAcceptedAt?: number };

/** A rate this close to the one asked for needs no explanation. */
const CLOSE_ENOUGH = 0.95;

/** How fast the server accepted a job's calls, and what kept the job from sending faster. */
export class RateMeter {
  private readonly accepted = { ms: 0, intervals: 0 };
  private readonly spentMs: Record<Limit, number> = { cpu: 0, memory: 0, server: 0 };

  constructor(private readonly requested: number) {}

  accept(stretch: Stretch, now: number): void {
    if (stretch.lastAcceptedAt !== undefined) {
      this.accepted.ms += now - stretch.lastAcceptedAt;
      this.accepted.intervals++;
    }
    stretch.lastAcceptedAt = now;
  }

  /** Time that the job was behind its schedule, by cause. */
  spent(cause: Limit, ms: number): void {
    this.spentMs[cause] += ms;
  }

  rates(achieved: number | undefined): Rates {
    const { ms, intervals } = this.accepted;
    const measured = ms > 0 ? Number(((intervals / ms) * 1000).toPrecision(4)) : Infinity;
    // The opening burst is answered faster than the rate, and is no more part of this figure than of `achieved`.
    const accepted = Math.min(measured, achieved ?? Infinity);
    const [cause, spentMs] = Object.entries(this.spentMs).sort(([, a], [, b]) => b - a)[0]!;
    const isShort = achieved !== undefined && achieved < this.requested * CLOSE_ENOUGH && spentMs > 0;
    return {
      achieved,
      accepted: ms > 0 && (achieved !== undefined || accepted <= this.requested) ? accepted : undefined,
      limitedBy: isShort ? (cause as Limit) : undefined,
    };
  }
}
