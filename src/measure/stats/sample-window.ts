import { durationMs } from '../../api/duration.js';
import type { MeasurementConfig } from '../../api/measurement-config.js';
import type { MeasurementResult } from '../../api/measurement-result.js';
import { now } from '../../kube/clock.js';
import type { Scope } from '../recorder.js';
import { ResultBuilder, type Subject } from './result-builder.js';
import { stageOf } from './thresholds.js';

/** An object that has not reached its last stage. */
export interface Waiting {
  subject: Subject;
  /** On our own clock. */
  since: number;
  unreached: string[];
}

const SLICES = 20;
const DEFAULT_PATIENCE_MS = 60_000;

/** One measurement's samples: all of them in a run, or those of a rolling window. */
export class SampleWindow {
  readonly windowMs?: number;
  private past: { endedAt: number; result: MeasurementResult }[] = [];
  private pastTotal?: MeasurementResult;
  private slice: ResultBuilder;
  private sliceEndsAt: number;

  constructor(
    private readonly config: MeasurementConfig,
    private readonly scope: Pick<Scope, 'options' | 'sampled'>,
    private readonly order: string[],
  ) {
    this.windowMs = scope.options.standalone?.windowMs;
    this.slice = this.newBuilder();
    this.sliceEndsAt = now() + (this.windowMs ?? Infinity) / SLICES;
  }

  get builder(): ResultBuilder {
    if (this.windowMs !== undefined && now() >= this.sliceEndsAt) this.turnOver(this.windowMs);
    return this.slice;
  }

  sample(stage: string, ms: number, bounds?: { low: number; high: number }): void {
    this.builder.stage(stage).add(ms, bounds);
    this.scope.sampled(stage, ms);
  }

  /** The object will never finish. */
  giveUp(waiting: Waiting): void {
    if (!this.countIfOverdue(this.builder, waiting)) this.builder.skip('gone before it was overdue');
  }

  result(waiting: Iterable<Waiting> = []): MeasurementResult {
    const { builder, pastTotal } = this;
    const total = pastTotal ? this.newBuilder().merge(builder.result(true)).merge(pastTotal) : builder.provisional();
    for (const each of waiting) this.countIfOverdue(total, each);
    return total.result();
  }

  /** In a rolling window a young object is not yet a failure: it counts as unfinished once it is older than the threshold. */
  private countIfOverdue(builder: ResultBuilder, { subject, since, unreached }: Waiting): boolean {
    const age = now() - since;
    const overdue = this.windowMs === undefined ? unreached : unreached.filter((stage) => age > this.patience(stage));
    if (this.windowMs !== undefined && overdue.length === 0) return false;
    builder.unfinished(subject, overdue);
    return true;
  }

  private patience(stage: string): number {
    const limits = (this.config.thresholds ?? []).filter((threshold) => stageOf(threshold) === stage);
    return limits.length ? Math.max(...limits.map(({ threshold }) => durationMs(threshold))) : DEFAULT_PATIENCE_MS;
  }

  private turnOver(windowMs: number): void {
    this.past.push({ endedAt: this.sliceEndsAt, result: this.slice.result() });
    this.past = this.past.filter(({ endedAt }) => endedAt > now() - windowMs);
    this.pastTotal = this.past.reduce((total, { result }) => total.merge(result), this.newBuilder()).result();
    this.slice = this.newBuilder();
    this.sliceEndsAt = now() + windowMs / SLICES;
  }

  private newBuilder(): ResultBuilder {
    return new ResultBuilder(this.config.name, this.order);
  }
}
