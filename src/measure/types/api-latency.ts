import type { MeasurementConfig } from '../../api/measurement-config.js';
import { SampleWindow } from '../stats/sample-window.js';
import type { Call, Recorder, Scope } from '../recorder.js';
import type { MeasurementResult } from '../../api/measurement-result.js';

const ALL = 'All';
/** A run over thousands of kinds must not swell the status. */
const MOST_NAMES = 30;

function errorClassOf(status: number): string | undefined {
  if (status === 0) return 'NoAnswer';
  if (status === 429) return 'Throttled';
  if (status >= 400) return status >= 500 ? 'ServerError' : 'ClientError';
  return undefined;
}

/** The run's own calls, by verb and resource. A failed one is unfinished, since failing fast is not being fast. */
export class ApiLatency implements Recorder {
  private readonly samples: SampleWindow;
  private readonly limited: Set<string>;
  private readonly counts = new Map<
    string,
    { verb: string; resource: string; calls: number; errors: Record<string, number> }
  >();

  constructor(config: MeasurementConfig, scope: Scope) {
    this.samples = new SampleWindow(config, scope, [ALL]);
    this.limited = new Set(config.thresholds?.map(({ conditionType }) => conditionType));
    const earlier = scope.options.earlier?.find(({ name }) => name === config.name);
    if (earlier) this.goOnFrom(earlier);
  }

  async arm(): Promise<void> {}

  recordCall({ verb, resource, ms, status }: Call, endedAt: number): void {
    const name = `${verb.toLowerCase()} ${resource}`;
    if (!this.counts.has(name) && (this.counts.size < MOST_NAMES || this.limited.has(name)))
      this.counts.set(name, { verb: verb.toLowerCase(), resource, calls: 0, errors: {} });
    const counts = this.counts.get(name);
    const errorClass = errorClassOf(status);
    if (counts) counts.calls++;
    if (errorClass) {
      if (counts) counts.errors[errorClass] = (counts.errors[errorClass] ?? 0) + 1;
      this.samples.builder.unfinished(undefined, counts ? [ALL, name] : [ALL]);
      return this.samples.builder.error(errorClass);
    }
    this.samples.sample(ALL, ms);
    if (counts) this.samples.sample(name, ms);
    this.samples.builder.finished(undefined, endedAt - ms, ms);
  }

  result() {
    return this.samples.result();
  }

  documents(): object[] {
    const timestamp = new Date().toISOString();
    return [...this.counts.values()].map((counts) => ({ timestamp, ...counts }));
  }

  /** After a crash only the status is left, whose percentiles cannot be merged. */
  private goOnFrom(earlier: MeasurementResult): void {
    const { builder } = this.samples;
    const { samples, histograms, unreached, skipped = [] } = earlier;
    if ((histograms[ALL]?.count ?? 0) < samples.measured) {
      const lost = skipped.reduce((sum, { count }) => sum + count, samples.expected);
      return builder.skip('made before a crash', lost);
    }
    builder.merge(earlier);
    for (const name of new Set([...Object.keys(histograms), ...Object.keys(unreached)])) {
      const [verb, resource] = name.split(' ');
      const failed = unreached[name] ?? 0;
      const errors: Record<string, number> = failed > 0 ? { BeforeResuming: failed } : {};
      if (resource)
        this.counts.set(name, { verb: verb!, resource, calls: (histograms[name]?.count ?? 0) + failed, errors });
    }
  }
}
