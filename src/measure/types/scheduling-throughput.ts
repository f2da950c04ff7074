import type { MeasurementConfig } from '../../api/measurement-config.js';
import type { MeasurementResult } from '../../api/measurement-result.js';
import type { KubeObject } from '../../api/resource.js';
import { now } from '../../kube/clock.js';
import type { WatchEvent } from '../../kube/watch.js';
import { timeOf, type Moment } from '../timing/moment.js';
import { POD, type Pod } from '../kinds/pod.js';
import type { Scope } from '../recorder.js';
import { conditionStage, type Source } from '../timing/stages.js';
import { ResultBuilder } from '../stats/result-builder.js';
import { StageTracker, type Track } from '../timing/stage-tracker.js';

const STAGE = 'PodScheduled';
/** One pod that waited for days must not fill memory with idle seconds. */
const LONGEST_GAP_SECONDS = 3600;
const WIDEST_DOUBT_MS = 120_000;

const SCHEDULED: Source<Pod> = {
  ...POD,
  last: STAGE,
  stages: [conditionStage(STAGE, 'schedulingLatency')],
  // A pod that is created with a node never meets the scheduler.
  counts: (pod) => !pod.spec?.nodeName || pod.status?.conditions?.some(({ type }) => type === STAGE) === true,
};

/** Pods bound in each second in which the scheduler had work. */
export class SchedulingThroughput extends StageTracker {
  private readonly perSecond = new Map<number, number>();
  private origin?: number;
  /** By second: the pods that were bound in it for certain, and those that may have been. */
  private readonly bounds = new Map<number, { low: number; high: number }>();
  private bound?: Moment;

  constructor(config: MeasurementConfig, scope: Scope) {
    super(config, scope, [SCHEDULED]);
  }

  override result(): MeasurementResult {
    const rates = new ResultBuilder(this.config.name);
    for (const [at, pods] of this.seconds()) {
      rates.stage(STAGE).add(pods, this.bounds.get(at) ?? { low: pods, high: pods });
      rates.finished(undefined, at, pods);
    }
    const { quantiles, histograms, bounds, timeline } = rates.result();
    const { name, samples, empty } = super.result();
    return {
      name,
      samples,
      quantiles,
      unit: 'pods/s',
      histograms,
      bounds,
      unreached: {},
      timeline,
      ...(empty && { empty }),
    };
  }

  override documents(): object[] {
    return this.seconds().map(([at, podsPerSecond]) => {
      const { low = podsPerSecond, high = podsPerSecond } = this.bounds.get(at) ?? {};
      return {
        timestamp: new Date(at).toISOString(),
        podsPerSecond,
        margin: Math.max(podsPerSecond - low, high - podsPerSecond),
      };
    });
  }

  protected override advance(track: Track, source: Source, event: WatchEvent<KubeObject>): void {
    if (track.finished) return;
    super.advance(track, source, event);
    const waited = track.latencies[STAGE];
    if (waited === undefined) return;
    const began = timeOf(track.began);
    const origin = (this.origin ??= Math.floor(began + waited));
    const secondOf = (time: number) => origin + Math.floor((time - origin) / 1000) * 1000;
    const second = secondOf(began + waited);
    this.perSecond.set(second, (this.perSecond.get(second) ?? 0) + 1);
    // A coarse time is on the server's clock, and may belong to either neighbouring second.
    const { earliest, latest } = track.coarse ? { earliest: second - 1, latest: second + 1000 } : this.bound!;
    const [first, last] = [
      Math.max(Math.min(secondOf(earliest), second), second - WIDEST_DOUBT_MS),
      Math.min(Math.max(secondOf(latest), second), second + WIDEST_DOUBT_MS),
    ];
    for (let each = first; each <= last; each += 1000) {
      const { low = 0, high = 0 } = this.bounds.get(each) ?? {};
      this.bounds.set(each, { low: low + Number(first === last), high: high + 1 });
    }
    // Whole seconds that the pod waited through, with nothing bound, count as zero.
    const from = Math.max(origin, secondOf(began), second - LONGEST_GAP_SECONDS * 1000);
    for (let idle = second - 1000; idle > from && !this.perSecond.has(idle); idle -= 1000) this.perSecond.set(idle, 0);
  }

  protected override onTimed(moment: Moment): void {
    this.bound = moment;
  }

  /** The last second of a stretch of work is only partly used, so it is left out unless it is the whole stretch. */
  private seconds(): [number, number][] {
    const oldest = now() - (this.samples.windowMs ?? Infinity);
    for (const map of [this.perSecond, this.bounds]) for (const at of map.keys()) if (at < oldest) map.delete(at);
    return [...this.perSecond]
      .filter(([at]) => this.perSecond.has(at + 1000) || !this.perSecond.has(at - 1000))
      .sort(([a], [b]) => a - b);
  }
}
