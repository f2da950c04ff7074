import type { CallCounts } from '../../api/call-counts.js';
import type { MeasurementConfig } from '../../api/measurement-config.js';
import type { MeasurementResult } from '../../api/measurement-result.js';
import { onAbort } from '../../kube/abort.js';
import { now } from '../../kube/clock.js';
import { PODS, resourcePath } from '../../kube/discovery.js';
import type { Sighting } from '../../kube/watched.js';
import type { WriteReading } from '../../kube/workload-calls.js';
import { CATALOG } from '../catalog.js';
import type { Call } from '../recorder.js';
import { mergeResults, type Verdict } from '../stats/merge-results.js';
import { WriteRing } from '../timing/write-ring.js';
import { isInert, isWrite, OwnWrites } from './own-writes.js';
import type { Remote } from './thread-link.js';

export interface DocumentSet {
  metricName: string;
  /** The alias of the only indexer that is to get them. */
  indexer?: string;
  documents: AsyncIterable<object[]>;
}

/** What every document carries. */
export interface Provenance {
  uuid: string;
  jobName: string;
  metadata?: Record<string, unknown>;
}

export interface PodFollower {
  onSightings(sightings: Sighting[]): void;
  /** A measurement has a problem, which may be that the watch has ended. Nothing more is told. */
  onFailure(): void;
}

const CALLS_PER_MESSAGE = 500;
const READINGS_DELAY_MS = 20;
const HINT_INTERVAL_MS = 500;

/** A Session, as the run's thread sees it. A job without measurements has a handle, but no thread behind it. */
export class SessionHandle {
  /** The calls that the measurements made, once they have finished. */
  ownCalls?: CallCounts;
  private readonly podFollowers = new Set<PodFollower>();
  private readonly writes = new OwnWrites();
  private calls: [Call, number][] = [];
  private readonly wantsCalls: boolean;
  private readings: WriteReading[] = [];
  private rings = new Map<string, WriteRing>();
  private recordedTypes: string[] = [];
  private timedTypes: string[] = [];
  private hintedAt = 0;
  private verdict?: Promise<Verdict>;
  private closing?: Promise<void>;

  constructor(
    private readonly configs: MeasurementConfig[],
    private readonly provenance: Provenance,
    private readonly remote: Remote | undefined,
    private readonly onClosed: () => void,
  ) {
    this.wantsCalls = configs.some(({ name }) => name === 'apiLatency');
  }

  async arm(): Promise<void> {
    const { rings = [], recorded = [] } = (await this.remote?.('arm')) ?? {};
    this.rings = new Map(rings.map(([type, memory]) => [type, new WriteRing(memory)]));
    this.recordedTypes = recorded;
    this.timedTypes = [...this.rings.keys(), ...recorded];
  }

  /** Objects that begin while this is on get `churnMetric`. */
  setChurning(churning: boolean): void {
    tell(this.remote?.('setChurning', churning));
  }

  /** The revision clock must be running before the objects appear: a late watch shows them only afterwards. */
  beforeCall(call: Pick<Call, 'verb' | 'resource'>): void {
    const { resource } = call;
    if (this.timedTypes.length === 0 || !isWrite(call)) return;
    this.writes.noteSent(call);
    if (now() - this.hintedAt < HINT_INTERVAL_MS) return;
    if (isInert(resource) && !this.timedTypes.some((type) => type.endsWith(`/${resource}`))) return;
    this.hintedAt = now();
    tell(this.remote?.('expectChanges'));
  }

  isTimed(type: string): boolean {
    return this.timedTypes.includes(type);
  }

  recordWrite(reading: WriteReading): void {
    this.writes.noteAnswered(reading);
    this.rings.get(reading.type)?.put(reading);
    if (!this.recordedTypes.includes(reading.type)) return;
    if (this.readings.push(reading) === 1) setTimeout(() => this.flushReadings(), READINGS_DELAY_MS).unref();
  }

  recordCall(call: Call): void {
    if (this.wantsCalls && this.calls.push([call, now()]) >= CALLS_PER_MESSAGE) this.flushCalls();
  }

  /**
   * Tells `follower` of the run's pods until `signal` aborts, at first of all as a list would. False if no
   * measurement watches them.
   */
  async followPods(follower: PodFollower, signal: AbortSignal): Promise<boolean> {
    const pods = await this.remote?.('followPods', this.writes.lastCreate(resourcePath(PODS))).catch(() => undefined);
    if (!pods) return false;
    this.podFollowers.add(follower);
    onAbort(signal, () => this.podFollowers.delete(follower));
    follower.onSightings(pods);
    return true;
  }

  sighted(pods: Sighting[]): void {
    for (const follower of this.podFollowers) follower.onSightings(pods);
  }

  failed(): void {
    for (const follower of this.podFollowers) follower.onFailure();
    this.podFollowers.clear();
  }

  /** The figures so far, not yet judged. */
  async peek(): Promise<MeasurementResult[]> {
    this.flushCalls();
    return (await this.remote?.('peek')) ?? [];
  }

  /** Catches up with the server, waits for probes (not once `hurry` has aborted), removes them, and judges. */
  finish(hurry?: AbortSignal): Promise<Verdict> {
    return (this.verdict ??= (async () => {
      this.flushCalls();
      this.flushReadings();
      const release = onAbort(hurry, () => tell(this.remote?.('hurry')));
      const outcome = await this.remote?.('finish', this.writes.lastCauses()).finally(release);
      this.ownCalls = outcome?.calls;
      const { results, problems } = mergeResults([outcome?.results ?? []], this.configs);
      return { results, problems: [...(outcome?.problems ?? []), ...problems] };
    })());
  }

  /** After `finish`. With several runners, pass the merged results on one of them and `[]` on the others. */
  async *documents(quantilesOf?: MeasurementResult[]): AsyncGenerator<DocumentSet> {
    const { results } = await this.finish();
    const seen = new Set<string>();
    for (const [index, config] of this.configs.entries()) {
      // The same measurement may be listed twice for the sake of its thresholds.
      const identity = JSON.stringify({ ...config, thresholds: undefined });
      if (seen.has(identity)) continue;
      seen.add(identity);
      const { prefix } = CATALOG[config.name];
      const first = config.svcLatencyMetrics === 'quantiles' ? [] : await this.remote!('nextDocuments', index);
      if (first.length) yield this.named(`${prefix}Measurement`, config.timeseriesIndexer, this.batches(index, first));
      const quantiles = quantileDocuments(config, (quantilesOf ?? results)[index]);
      if (quantiles.length) yield this.named(`${prefix}QuantilesMeasurement`, config.quantilesIndexer, [quantiles]);
    }
  }

  /** Never rejects. */
  close(): Promise<void> {
    return (this.closing ??= Promise.resolve(this.remote?.('end')).then(this.onClosed, this.onClosed));
  }

  private flushReadings(): void {
    if (this.readings.length) tell(this.remote?.('recordWrites', this.readings.splice(0)));
  }

  private flushCalls(): void {
    if (this.calls.length) tell(this.remote?.('recordCalls', this.calls.splice(0)));
  }

  private async *batches(index: number, first: object[]): AsyncGenerator<object[]> {
    for (let batch = first; batch.length; batch = await this.remote!('nextDocuments', index)) yield batch;
  }

  private named(metricName: string, indexer: string | undefined, batches: AsyncIterable<object[]> | object[][]) {
    const { provenance } = this;
    async function* documents() {
      for await (const batch of batches) yield batch.map((document) => ({ ...document, metricName, ...provenance }));
    }
    return { metricName, indexer: indexer || undefined, documents: documents() };
  }
}

/** Such a call fails only when the thread has died, which `finish` reports. */
function tell(call: Promise<unknown> | undefined): void {
  call?.catch(() => {});
}

function quantileDocuments({ name, kind }: MeasurementConfig, result: MeasurementResult | undefined): object[] {
  const { scale = 1 } = CATALOG[name];
  const timestamp = new Date().toISOString();
  return (result?.quantiles ?? []).map(({ quantileName, count, margin, ...figures }) => ({
    quantileName,
    ...Object.fromEntries(Object.entries(figures).map(([figure, value]) => [figure, value * scale])),
    count,
    ...(margin !== undefined && { margin }),
    timestamp,
    ...(kind && { kind }),
  }));
}
