import { now } from '../../kube/clock.js';
import { EVENTS, type ApiResource } from '../../kube/discovery.js';
import { probeIntervalMs, SHORTEST_INTERVAL_MS } from './probe-interval.js';
import type { RevisionClock } from './revision-clock.js';
import { RevisionReader, type ReaderScope } from './revision-reader.js';
import { WriteRing } from './write-ring.js';

const MOST_OPEN = 8;
/** With this many of its probes unanswered, a type's watch cache may be behind. */
const OPEN_WHEN_SLOW = 2;
/** A late watch may hold objects that it has not shown yet, so probing outlasts the last sign of work by this much. */
const LINGER_MS = 3000;

/** Keeps the revision clock of one resource type supplied with readings while samples are open. */
export class RevisionProbes {
  /** The run's own creates of this type. */
  readonly writes = new WriteRing();
  private readonly revisions: RevisionClock;
  private readonly own: RevisionReader;
  /** A consistent list waits until the type's watch cache has caught up. Events have no such cache. */
  private readonly events: RevisionReader;
  private activeAt = -Infinity;
  private newAt = -Infinity;
  private lastWriteSentAt = -Infinity;
  private timer?: NodeJS.Timeout;
  private intervalMs = SHORTEST_INTERVAL_MS;

  constructor(
    private readonly scope: ReaderScope,
    resource: ApiResource,
    namespace: string,
    private readonly hasOpenSamples: () => boolean,
  ) {
    const revisions = (this.revisions = scope.clock.revisionsOf(resource));
    this.own = new RevisionReader(scope, resource, namespace, (...reading) => revisions.read(...reading));
    this.events = new RevisionReader(scope, EVENTS, namespace, (...reading) => revisions.borrow(...reading));
  }

  get readers(): RevisionReader[] {
    return [this.own, this.events];
  }

  /** Objects of the type are changing, or are about to. With `onlyOld`, none of them is new. */
  wake(onlyOld = false): void {
    this.activeAt = now();
    if (!onlyOld || !this.timer) this.newAt = this.activeAt;
    if (!this.timer || this.intervalMs > probeIntervalMs(0, this.activeAt - this.newAt)) this.tick();
  }

  /** Brings the clock up to date with the creates that have been answered. */
  takeWrites(): void {
    for (let write; (write = this.writes.take());) {
      this.revisions.wrote(write.revision, write.sentAt, write.answeredAt);
      this.lastWriteSentAt = Math.max(this.lastWriteSentAt, write.sentAt);
    }
  }

  private tick(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const quietMs = now() - this.activeAt;
    if (this.scope.signal.aborted || this.own.hasGivenUp || (quietMs > LINGER_MS && !this.hasOpenSamples())) return;
    this.takeWrites();
    // A create that was answered at once is as good as a probe.
    const coveredMs = Math.ceil(this.lastWriteSentAt + SHORTEST_INTERVAL_MS - now());
    if (coveredMs <= 0 && this.own.open + this.events.open < MOST_OPEN) void this.probe();
    this.intervalMs = probeIntervalMs(quietMs, now() - this.newAt);
    this.timer = setTimeout(() => this.tick(), coveredMs > 0 ? coveredMs : this.intervalMs).unref();
  }

  private async probe(): Promise<void> {
    const { own, events, revisions } = this;
    if ((own.open >= OPEN_WHEN_SLOW || !own.isReady) && revisions.canBorrow && events.isReady) return events.probe();
    if (!own.isReady) return;
    await own.probe();
    if (events.sent > 0 || !revisions.canBorrow) return;
    // Three readings in a row, before the load has built up, are the sharpest test of whether the counter is one.
    await events.probe();
    await own.probe();
  }
}
