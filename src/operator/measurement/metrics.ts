import { Gauge, Histogram, type Registry } from 'prom-client';
import type { Measurement } from '../../api/measurement.js';

const SECONDS = [0.05, 0.1, 0.25, 0.5, 1, 2, 3, 5, 7.5, 10, 15, 30, 60, 120, 300, 600, 1800];

/** The series of Continuous Measurements. No label names a measured object, so their number is bounded. */
export class MeasurementMetrics {
  private readonly latency: Histogram;
  private readonly unfinished: Gauge;
  private readonly breached: Gauge;

  constructor(registry: Registry) {
    const describe = (name: string, help: string, ...more: string[]) => ({
      name: `burner_measurement_${name}`,
      help,
      labelNames: ['namespace', 'measurement', 'type', ...more],
      registers: [registry],
    });
    this.latency = new Histogram({ ...describe('latency_seconds', 'Time to each stage.', 'stage'), buckets: SECONDS });
    this.unfinished = new Gauge(describe('unfinished', 'Objects that are overdue.'));
    this.breached = new Gauge(describe('breached', '1 while a threshold is exceeded.'));
  }

  seriesOf({ metadata, spec }: Measurement) {
    const labels = { namespace: metadata.namespace, measurement: metadata.name, type: spec.type };
    const stages = new Set<string>();
    return {
      observe: (stage: string, ms: number) => {
        stages.add(stage);
        this.latency.observe({ ...labels, stage }, ms / 1000);
      },
      set: (unfinished: number, breached: boolean) => {
        this.unfinished.set(labels, unfinished);
        this.breached.set(labels, Number(breached));
      },
      remove: () => {
        for (const stage of stages) this.latency.remove({ ...labels, stage });
        this.unfinished.remove(labels);
        this.breached.remove(labels);
      },
    };
  }
}
