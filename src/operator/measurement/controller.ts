import { problemOf } from '../../api/failure.js';
import type { Measurement } from '../../api/measurement.js';
import { Observer } from '../../measure/thread/observer.js';
import { findCondition, stalled } from '../runtime/conditions.js';
import type { Controller, OperatorContext } from '../runtime/controller.js';
import { MeasurementMetrics } from './metrics.js';
import { validateSpec } from './spec.js';
import { DEFINED, statusWith, THRESHOLDS_MET, type Status } from './status.js';
import { StandaloneMeasurement } from './standalone.js';

/** Keeps one watch going for each stand-alone Measurement. They share one observer thread while there are any. */
export class MeasurementController implements Controller<Measurement> {
  private readonly watches = new Map<string, StandaloneMeasurement>();
  private readonly metrics: MeasurementMetrics;
  private observer?: Observer;

  constructor(private readonly context: OperatorContext) {
    this.metrics = new MeasurementMetrics(context.metrics.registry);
  }

  async reconcile(key: string, measurement: Measurement | undefined): Promise<void> {
    const watch = this.watches.get(key);
    if (watch && measurement && isSameSpec(watch.measurement, measurement)) return;
    await watch?.stop();
    if (!measurement || measurement.metadata.deletionTimestamp || hasFinished(measurement)) return;
    try {
      validateSpec(measurement.spec);
    } catch (error) {
      const { reason, message } = problemOf(error);
      return this.write(measurement, (latest) => statusWith(latest, stalled(reason, message)));
    }
    if (measurement.spec.selector) this.begin(key, measurement);
    else await this.write(measurement, definitionStatus);
  }

  async stop(): Promise<void> {
    await Promise.all([...this.watches.values()].map((watch) => watch.stop()));
  }

  private begin(key: string, measurement: Measurement): void {
    const { connection, fence, log } = this.context;
    const emitLine = (line: string) => process.stdout.write(`${line}\n`);
    const observer = (this.observer ??= Observer.start({ connection, fence, uuid: '', log, emitLine }));
    const watch = new StandaloneMeasurement(measurement, this.context, observer, this.metrics);
    this.watches.set(key, watch);
    void watch.done.then(async () => {
      if (this.watches.get(key) === watch) this.watches.delete(key);
      if (this.watches.size > 0) return;
      this.observer = undefined;
      await observer.close();
    });
  }

  private async write(measurement: Measurement, status: (latest: Measurement) => Status): Promise<void> {
    await this.context.writeStatus(measurement, (latest) =>
      isSameSpec(measurement, latest) ? status(latest) : latest.status,
    );
  }
}

const isSameSpec = ({ metadata: a }: Measurement, { metadata: b }: Measurement) =>
  a.uid === b.uid && a.generation === b.generation;

const hasFinished = ({ metadata, status }: Measurement) =>
  status?.observedGeneration === metadata.generation && findCondition(status.conditions, 'Finished') !== undefined;

/** A run's figures stay until the spec changes. */
function definitionStatus(measurement: Measurement): Status {
  const { status, metadata } = measurement;
  const verdict = findCondition(status?.conditions, THRESHOLDS_MET);
  if (!verdict || status?.observedGeneration !== metadata.generation) return statusWith(measurement, DEFINED);
  return statusWith(measurement, [...DEFINED, verdict], status);
}
