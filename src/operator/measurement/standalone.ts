import { formatDuration } from '../../api/duration.js';
import { failureOf, problemOf, type Problem } from '../../api/failure.js';
import type { MeasurementResult } from '../../api/measurement-result.js';
import type { Measurement } from '../../api/measurement.js';
import { userNameOf } from '../../api/resource.js';
import { childController, sleep } from '../../kube/abort.js';
import { hasStatus } from '../../kube/client.js';
import type { Observer, OpenOptions } from '../../measure/thread/observer.js';
import {
  apiTime,
  condition,
  findCondition,
  ready,
  reconciling,
  stalled,
  type ConditionState,
} from '../runtime/conditions.js';
import type { OperatorContext } from '../runtime/controller.js';
import type { MeasurementMetrics } from './metrics.js';
import { configOf, labelSelectorOf, windowMsOf } from './spec.js';
import { judge, statusWith, type Status } from './status.js';

const REFRESH_MS = 1500;
const LONGEST_RETRY_MS = 30_000;

/** One generation of a stand-alone Measurement at work. It starts over after a fault, such as a missing permission. */
export class StandaloneMeasurement {
  readonly done: Promise<void>;
  private readonly stopping: AbortController;
  private breachedSince?: string;
  private failures = 0;

  constructor(
    readonly measurement: Measurement,
    private readonly context: OperatorContext,
    private readonly observer: Observer,
    private readonly metrics: MeasurementMetrics,
  ) {
    this.stopping = childController(context.signal);
    this.breachedSince = measurement.status?.breachedSince;
    this.done = this.run().finally(() => this.stopping.abort());
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.done;
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    const { spec, status, metadata } = this.measurement;
    const wasStalled =
      status?.observedGeneration === metadata.generation && findCondition(status.conditions, 'Stalled');
    if (!wasStalled) await this.write(reconciling('Arming', 'starting to watch')).catch(() => {});
    while (!signal.aborted) {
      try {
        return await (spec.mode === 'Snapshot' ? this.takeSnapshot() : this.follow());
      } catch (error) {
        if (signal.aborted) return;
        const { reason, message, trace } = problemOf(error);
        if (trace) this.context.log.error(trace);
        if (this.failures === 0) this.context.recorder.record(this.measurement, 'Warning', reason, message);
        // The next attempt writes the status again if this write fails.
        await this.write(stalled(reason, message)).catch(() => {});
        await sleep(Math.min(1000 * 2 ** this.failures++, LONGEST_RETRY_MS), signal).catch(() => {});
      }
    }
  }

  private async takeSnapshot(): Promise<void> {
    const session = await this.observer.open({ ...this.sessionOptions(), resumed: true });
    const { results, problems } = await session.finish(this.stopping.signal).finally(() => session.close());
    const fault = problems.find(({ reason }) => reason !== 'ThresholdExceeded');
    if (fault) throw failureOf(fault);
    const message = `measured ${results[0]!.samples.expected} objects`;
    await this.publish(results[0]!, [...ready('Measured', message), condition('Finished', true, 'Measured', message)]);
  }

  private async follow(): Promise<void> {
    const series = this.metrics.seriesOf(this.measurement);
    let fault: Problem | undefined;
    const onProblem = (problem: Problem) => (fault ??= problem);
    const session = await this.observer.open({ ...this.sessionOptions(), onSample: series.observe, onProblem });
    const armed = ready('Armed', `watching, over a window of ${formatDuration(windowMsOf(this.measurement.spec)!)}`);
    this.failures = 0;
    try {
      while (!fault) {
        const [result] = await session.peek();
        // The samples are safe in memory while the API server is away.
        await this.publish(result!, armed).catch((error: unknown) => {
          if (!hasStatus(error, 0, 409, 429, 500, 502, 503, 504)) throw error;
        });
        series.set(result!.samples.unfinished, this.breachedSince !== undefined);
        await sleep(REFRESH_MS, this.stopping.signal);
      }
      throw failureOf(fault);
    } finally {
      await session.close();
      series.remove();
    }
  }

  private sessionOptions(): OpenOptions {
    const { apiVersion, kind, metadata, spec } = this.measurement;
    const { name, namespace, uid } = metadata;
    return {
      jobName: name,
      configs: [configOf(spec)],
      labelSelector: labelSelectorOf(spec),
      namespaces: [namespace],
      ownerLabels: {},
      impersonate: userNameOf(namespace, spec.serviceAccountName),
      signal: this.stopping.signal,
      standalone: {
        namespaces: spec.selector?.namespaces,
        windowMs: windowMsOf(spec),
        owner: { namespace, reference: { apiVersion, kind, name, uid } },
      },
    };
  }

  private async publish(result: MeasurementResult, states: ConditionState[]): Promise<void> {
    const { figures, met } = judge(this.measurement, result, this.measurement.spec.mode !== 'Snapshot');
    if (met.status === 'False' && !this.breachedSince) {
      this.breachedSince = apiTime();
      this.announce('breach', met.message);
    } else if (met.status === 'True' && this.breachedSince) {
      this.announce('recovery', met.message);
      this.breachedSince = undefined;
    }
    await this.write([...states, met], figures);
  }

  private announce(event: 'breach' | 'recovery', message: string): void {
    const { metadata, spec } = this.measurement;
    const { namespace, name, uid } = metadata;
    if (event === 'breach') this.context.recorder.record(this.measurement, 'Warning', 'ThresholdExceeded', message);
    else this.context.recorder.record(this.measurement, 'Normal', 'Recovered', message);
    if (!spec.eventSinkRef) return;
    void this.context.events.send({
      namespace,
      sinkName: spec.eventSinkRef.name,
      serviceAccountName: spec.serviceAccountName,
      key: `${uid}/${this.breachedSince}/${event}`,
      labels: { event: `threshold_${event}`, namespace, measurement: name, type: spec.type, message },
    });
  }

  private async write(states: ConditionState[], figures?: Partial<Status>): Promise<void> {
    const { measurement, breachedSince } = this;
    await this.context.writeStatus(measurement, (latest) =>
      latest.metadata.generation === measurement.metadata.generation
        ? statusWith(latest, states, { ...figures, breachedSince })
        : latest.status,
    );
  }
}
