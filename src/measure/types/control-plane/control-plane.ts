import type { ControlPlane, Slo } from '../../../api/control-plane.js';
import { Failure, messageOf } from '../../../api/failure.js';
import type { MeasurementConfig } from '../../../api/measurement-config.js';
import type { MeasurementResult } from '../../../api/measurement-result.js';
import { onAbort, sleep } from '../../../kube/abort.js';
import { hasStatus } from '../../../kube/client.js';
import { now } from '../../../kube/clock.js';
import type { WatchEvent } from '../../../kube/watch.js';
import type { WriteReading } from '../../../kube/workload-calls.js';
import type { Pod } from '../../kinds/pod.js';
import type { Recorder, Scope } from '../../recorder.js';
import { ResultBuilder } from '../../stats/result-builder.js';
import { ApiSlos } from './api-slos.js';
import { findingsOf } from './findings.js';
import { OWNER_TYPES, PodWaits } from './pod-waits.js';
import { readMetrics } from './read-metrics.js';
import { ServerCounters, type Server } from './server-counters.js';
import { suspectsOf } from './suspects.js';
import { sweep } from './sweeps.js';

/** Repeated reads, for each server, that end a sweep. Those during the job are load, so they are fewer. */
const PATIENCE = { atEdge: 3, during: 1 };
const SHORTEST_PAUSE_MS = 10_000;
/** Reading takes at most a twentieth of the time, however large the page is. */
const PAUSE_PER_SWEEP_MS = 20;
const LAST_SWEEP_MS = { calm: 120_000, hurried: 5000 };
const SAMPLES_FOR_P99 = 100;
const SLOS_SHOWN = { missed: 10, slowest: 2, busiest: 2 };
const RULE = '{nonResourceURLs: [/metrics], verbs: [get]}';

/** The missed SLOs, and of each objective the few that are nearest to their limit or have the most calls. */
function mostTelling(slos: Slo[]): Slo[] {
  const nearest = slos.toSorted((a, b) => b.P99 / b.limit - a.P99 / a.limit);
  const shown = new Set(nearest.filter(({ met }) => !met).slice(0, SLOS_SHOWN.missed));
  for (const objective of ['pod-startup', 'mutating-calls', 'read-calls']) {
    const own = nearest.filter(({ name }) => name === objective);
    const busiest = own.toSorted((a, b) => b.count - a.count).slice(0, SLOS_SHOWN.busiest);
    for (const slo of [...own.slice(0, SLOS_SHOWN.slowest), ...busiest]) shown.add(slo);
  }
  return [...shown];
}

/** Judges the cluster by Kubernetes' SLOs and names what holds it back, from the API server's metrics and our pods. */
export class ControlPlaneRecorder implements Recorder {
  readonly wantedWrites = [...OWNER_TYPES.keys()];
  private readonly counters = new ServerCounters();
  private readonly pods: PodWaits;
  private readonly reading = new AbortController();
  private sweeping?: Promise<void>;
  private beganAt = Infinity;
  private slos?: ApiSlos;
  private reached = new Set<Server>();
  private readonly obstacles: { metrics?: string; pods?: string } = {};
  private report: ControlPlane = { servers: 0, slos: [], findings: [], time: [], notes: [] };

  constructor(
    private readonly config: MeasurementConfig,
    private readonly scope: Scope,
  ) {
    const pods = (this.pods = new PodWaits(scope));
    const onForbidden = () => (this.obstacles.pods = 'Pods were not timed: the account may not list and watch them.');
    scope.watches.subscribe(
      { apiVersion: 'v1', kind: 'Pod', onForbidden },
      (event, existing) => existing || pods.onPod(event as WatchEvent<Pod>),
      () => pods.isWaiting,
    );
    onAbort(scope.signal, () => this.reading.abort(scope.signal.reason));
  }

  async arm(): Promise<void> {
    const pauseMs = await this.sweep(PATIENCE.atEdge, this.reading.signal);
    const { metrics } = this.obstacles;
    if (metrics && this.config.enforce)
      throw new Failure(metrics.includes(RULE) ? 'Forbidden' : 'MeasurementFailed', `controlPlane: ${metrics}`);
    this.beganAt = now();
    if (metrics) return this.scope.log.warn(`controlPlane: ${metrics}`);
    this.counters.begin();
    this.slos = new ApiSlos(this.beganAt);
    this.sweeping = this.sweepDuringJob(pauseMs).catch(() => {});
  }

  recordWrite(reading: WriteReading): void {
    this.pods.onOwnerCreated(reading);
  }

  async settle(hurry: AbortSignal): Promise<void> {
    const endedAt = now();
    this.reading.abort();
    await this.sweeping;
    const deadline = new AbortController();
    const giveUpIn = (ms: number) => setTimeout(() => deadline.abort(new Error('no answer in time')), ms).unref();
    giveUpIn(LAST_SWEEP_MS.calm);
    const release = onAbort(hurry, () => giveUpIn(LAST_SWEEP_MS.hurried));
    if (this.slos) await this.sweep(PATIENCE.atEdge, deadline.signal);
    release();
    this.conclude(endedAt, true);
    const { metrics } = this.obstacles;
    if (metrics && this.config.enforce)
      this.scope.fail({ reason: 'MeasurementFailed', message: `controlPlane: ${metrics}` });
  }

  result(): MeasurementResult {
    return { ...new ResultBuilder(this.config.name).result(), controlPlane: this.report };
  }

  documents(): object[] {
    return [{ timestamp: new Date().toISOString(), ...this.report }];
  }

  private async sweepDuringJob(pauseMs: number): Promise<void> {
    const { signal } = this.reading;
    for (;;) {
      await sleep(pauseMs, signal);
      pauseMs = await this.sweep(PATIENCE.during, signal);
      signal.throwIfAborted();
      this.conclude(now(), false);
    }
  }

  /** Resolves to the pause before the next one. */
  private async sweep(patience: number, signal: AbortSignal): Promise<number> {
    const started = now();
    try {
      const read = () => readMetrics(this.scope.client, this.beganAt, signal);
      this.reached = await sweep(this.counters, read, patience, signal);
      this.obstacles.metrics = undefined;
    } catch (error) {
      this.obstacles.metrics = hasStatus(error, 403)
        ? `The account may not read the API server's metrics. Grant it ${RULE} in a ClusterRole.`
        : `The API server's /metrics could not be read: ${messageOf(error)}.`;
    }
    return Math.max(SHORTEST_PAUSE_MS, ((now() - started) * PAUSE_PER_SWEEP_MS * PATIENCE.during) / patience);
  }

  private conclude(at: number, isFinal: boolean): void {
    const { growth, servers } = this.counters;
    if (this.slos) this.slos.update(growth.sliBuckets, servers.at(-1)!.last.sliBuckets, at);
    const slos = mostTelling([...(this.slos?.result() ?? []), this.pods.slo(at) ?? []].flat());
    const probes = this.scope.watches.probeCounts();
    const { findings, time } = findingsOf(suspectsOf(growth, this.pods.waits(at), (at - this.beganAt) / 1000, probes));
    const notes = isFinal ? [...this.notes(slos, findings.length)] : [];
    this.report = { servers: servers.length, slos, findings, time, notes };
  }

  private *notes(slos: Slo[], findings: number): Generator<string> {
    const { counters, obstacles, pods } = this;
    if (findings === 0) yield obstacles.metrics ? 'Nothing stands out in what could be seen.' : 'Nothing stands out.';
    yield* Object.values(obstacles).filter(Boolean);
    const late = counters.servers.filter(({ isLate }) => isLate).length;
    const lost = counters.servers.length - this.reached.size;
    if (late > 0) yield `Of the API servers, ${late} answered only after the job began; earlier calls are left out.`;
    if (lost > 0) yield `Of the API servers, ${lost} did not answer at the end; the last calls are left out.`;
    if (pods.unschedulable > 0) yield `${pods.unschedulable} pods were unschedulable at first, and are left out.`;
    if (this.slos && !this.slos.hasWindows)
      yield 'The job was shorter than the five minutes over which the SLOs define a P99.';
    if (slos.some(({ count }) => count < SAMPLES_FOR_P99))
      yield `With a count under ${SAMPLES_FOR_P99}, a P99 is little more than the slowest sample.`;
  }
}
