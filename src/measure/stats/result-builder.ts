import type { MeasurementResult } from '../../api/measurement-result.js';
import { TimelineBuilder } from './latency-timeline.js';
import { StageSamples } from './stage-samples.js';

export type Subject = Omit<NonNullable<MeasurementResult['slowest']>[number], 'latency'>;

const FEW = 5;
const NEVER = Number.MAX_VALUE;

function count(counts: Map<string, number>, key: string, times = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + times);
}

const byReason = (counts: Map<string, number>) => [...counts].map(([reason, count]) => ({ reason, count }));

/** Adds samples, or whole results, up to one result. Its size does not depend on how many there were. */
export class ResultBuilder {
  private readonly samples = { expected: 0, measured: 0, unfinished: 0, coarse: 0 };
  private readonly stages = new Map<string, StageSamples>();
  private readonly unreached = new Map<string, number>();
  private readonly skipped = new Map<string, number>();
  private readonly errors = new Map<string, number>();
  private readonly skews = new Map<string, number>();
  private readonly nodes = new Map<string, { sum: number; max: number; count: number }>();
  private readonly slowest: NonNullable<MeasurementResult['slowest']> = [];
  private readonly timeline = new TimelineBuilder();
  private extras: Pick<MeasurementResult, 'unit' | 'observerLag' | 'probes' | 'controlPlane'> = {};

  /** `order` is that of the quantiles; other stages follow as they come. */
  constructor(
    private readonly name: string,
    order: string[] = [],
  ) {
    for (const stage of order) this.stage(stage);
  }

  stage(name: string): StageSamples {
    let builder = this.stages.get(name);
    if (!builder) this.stages.set(name, (builder = new StageSamples()));
    return builder;
  }

  /** `ms` is absent if the object ended well without passing through the last stage. */
  finished(subject: Subject | undefined, beganAt: number, ms: number | undefined, coarse = false): void {
    this.samples.expected++;
    this.samples.measured++;
    if (coarse) this.samples.coarse++;
    if (ms === undefined) return;
    const latency = Math.round(ms);
    this.timeline.add({ at: beganAt, count: 1, sum: latency, max: latency });
    if (subject) this.rank({ ...subject, latency });
    if (subject?.node) this.addToNode(subject.node, latency, latency, 1);
  }

  unfinished(subject: Subject | undefined, unreachedStages: string[]): void {
    this.samples.expected++;
    this.samples.unfinished++;
    for (const stage of unreachedStages) count(this.unreached, stage);
    if (subject) this.rank(subject);
  }

  skip(reason: string, times = 1): void {
    count(this.skipped, reason, times);
  }

  error(reason: string): void {
    count(this.errors, reason);
  }

  skew(source: string, offset: number): void {
    if (Math.abs(offset) > Math.abs(this.skews.get(source) ?? 0)) this.skews.set(source, offset);
  }

  merge(result: MeasurementResult): this {
    for (const key of ['expected', 'measured', 'unfinished', 'coarse'] as const)
      this.samples[key] += result.samples[key];
    for (const [stage, histogram] of Object.entries(result.histograms))
      this.stage(stage).merge(histogram, result.bounds?.[stage]);
    for (const [stage, times] of Object.entries(result.unreached)) count(this.unreached, stage, times);
    for (const entry of result.skipped ?? []) count(this.skipped, entry.reason, entry.count);
    for (const entry of result.errors ?? []) count(this.errors, entry.reason, entry.count);
    for (const { source, offset } of result.clockSkew ?? []) this.skew(source, offset);
    for (const { node, avg, max, count } of result.slowestNodes ?? []) this.addToNode(node, avg * count, max, count);
    for (const entry of result.slowest ?? []) this.rank(entry);
    this.timeline.merge(result.timeline);
    if (result.probes) this.extras.probes = (this.extras.probes ?? 0) + result.probes;
    if (result.controlPlane) this.extras.controlPlane = result.controlPlane;
    if (result.unit) this.extras.unit = result.unit;
    if (result.observerLag !== undefined)
      this.extras.observerLag = Math.max(this.extras.observerLag ?? 0, result.observerLag);
    return this;
  }

  /** A copy that may take `unfinished` objects and nothing else, since it shares the samples. */
  provisional(): ResultBuilder {
    const own = { samples: { ...this.samples }, unreached: new Map(this.unreached), slowest: [...this.slowest] };
    return Object.assign(new ResultBuilder(this.name), this, own);
  }

  /** With `exact`, histograms keep every value, for a merge that stays in memory. */
  result(exact = false): MeasurementResult {
    const stages = [...this.stages]
      .filter(([, builder]) => !builder.isEmpty)
      .map(([stage, builder]) => ({ stage, ...builder.result(stage, exact) }));
    const bounded = stages.flatMap(({ stage, bounds }) => (bounds ? [[stage, bounds] as const] : []));
    const lists = {
      slowest: [...this.slowest],
      slowestNodes: [...this.nodes]
        .map(([node, { sum, max, count }]) => ({ node, avg: Math.round(sum / count), max, count }))
        .sort((a, b) => b.avg - a.avg)
        .slice(0, exact ? undefined : FEW),
      skipped: byReason(this.skipped),
      errors: byReason(this.errors),
      clockSkew: [...this.skews]
        .map(([source, offset]) => ({ source, offset }))
        .sort((a, b) => Math.abs(b.offset) - Math.abs(a.offset))
        .slice(0, FEW),
    };
    return {
      name: this.name,
      samples: { ...this.samples },
      quantiles: stages.map(({ quantile }) => quantile),
      ...Object.fromEntries(Object.entries(lists).filter(([, entries]) => entries.length > 0)),
      ...this.extras,
      ...(this.samples.expected === 0 && stages.length === 0 && { empty: true }),
      histograms: Object.fromEntries(stages.map(({ stage, histogram }) => [stage, histogram])),
      ...(bounded.length > 0 && { bounds: Object.fromEntries(bounded) }),
      unreached: Object.fromEntries(this.unreached),
      timeline: this.timeline.build(),
    };
  }

  private rank(entry: Subject & { latency?: number }): void {
    const place = this.slowest.findIndex((other) => (entry.latency ?? NEVER) > (other.latency ?? NEVER));
    if (place < 0 && this.slowest.length >= FEW) return;
    const defined = Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== undefined));
    this.slowest.splice(place < 0 ? FEW : place, 0, defined as Subject);
    this.slowest.splice(FEW);
  }

  private addToNode(node: string, sum: number, max: number, count: number): void {
    const before = this.nodes.get(node) ?? { sum: 0, max: 0, count: 0 };
    this.nodes.set(node, { sum: before.sum + sum, max: Math.max(before.max, max), count: before.count + count });
  }
}
