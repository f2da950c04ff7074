import type { Batch } from '../indexers/indexer.js';
import { churnMark, elapsedSeconds, type JobWindow, type RunIdentity } from './job-window.js';
import type { MetricQuery } from './profiles.js';
import { sampleValue, type Prometheus, type Series } from './client.js';
import { redactText } from '../redact.js';

const DOCUMENTS_PER_BATCH = 5000;

/** JSON has no NaN or infinity, and a zero in their place would be averaged in. */
const valueFields = (written: string) =>
  Number.isFinite(sampleValue(written)) ? { value: sampleValue(written) } : { value: null, nonFiniteValue: written };

/** The documents of one query over one job. */
export async function* scrapeMetric(
  prometheus: Prometheus,
  metric: MetricQuery,
  job: JobWindow,
  run: RunIdentity,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const query = metric.promql(`${Math.max(1, Math.floor(elapsedSeconds(job)))}s`);
  const [start, end] = [job.start.getTime(), job.end.getTime()];
  const { incrementalLoadUUID } = job;
  const metadata = { ...run.metadata, ...(incrementalLoadUUID && { incrementalLoadUUID }) };

  function* batches(metricName: string, result: Series[]): Generator<Batch> {
    const common = { uuid: run.uuid, query: redactText(query, run.secrets), metricName, jobName: job.name, metadata };
    let documents: object[] = [];
    for (const series of result) {
      const { __name__: _name, ...labels } = series.labels;
      const labelled = Object.keys(labels).length > 0 && { labels };
      for (const [time, value] of series.samples) {
        const churn = !metric.instant && churnMark(job, time);
        documents.push({
          timestamp: new Date(time).toISOString(),
          ...labelled,
          ...valueFields(value),
          ...common,
          ...churn,
        });
      }
      if (documents.length < DOCUMENTS_PER_BATCH) continue;
      yield { name: metricName, index: metric.indexName, documents };
      documents = [];
    }
    if (documents.length > 0) yield { name: metricName, index: metric.indexName, documents };
  }

  if (!metric.instant) {
    for await (const result of prometheus.range(query, start, end, signal)) yield* batches(metric.metricName, result);
    return;
  }
  if (metric.captureStart) yield* batches(`${metric.metricName}-start`, await prometheus.instant(query, start, signal));
  yield* batches(metric.metricName, await prometheus.instant(query, end, signal));
}
