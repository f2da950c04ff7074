import type { Batch } from '../indexers/indexer.js';
import { churnMark, elapsedSeconds, type JobWindow, type RunIdentity } from './job-window.js';
import type { MetricQuery } from './profiles.js';
import { sampleValue, type Prometheus, type QueryResult } from './client.js';
import { redactText } from '../redact.js';

const DOCUMENTS_PER_BATCH = 5000;
const HISTOGRAMS_SKIPPED =
  'native histograms are not stored; ask for histogram_quantile, histogram_count or histogram_sum';

/** JSON has no NaN or infinity, and a zero in their place would be averaged in. */
const valueFields = (written: string) =>
  Number.isFinite(sampleValue(written)) ? { value: sampleValue(written) } : { value: null, nonFiniteValue: written };

/** The documents of one query over one job. */
export async function* scrapeMetric(
  prometheus: Prometheus,
  metric: MetricQuery,
  job: JobWindow,
  run: RunIdentity,
  warn: (warning: string) => void,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const query = metric.promql(`${Math.max(1, Math.floor(elapsedSeconds(job)))}s`);
  const [start, end] = [job.start.getTime(), job.end.getTime()];
  const { incrementalLoadUUID } = job;
  const metadata = { ...run.metadata, ...(incrementalLoadUUID && { incrementalLoadUUID }) };

  function* batches(metricName: string, result: QueryResult): Generator<Batch> {
    const warnings = result.warnings.map((warning) => redactText(warning, run.secrets));
    warnings.forEach((warning) => warn(warning));
    if (result.series.some(({ histograms }) => histograms.length > 0)) warn(HISTOGRAMS_SKIPPED);
    const common = {
      uuid: run.uuid,
      query: redactText(query, run.secrets),
      metricName,
      jobName: job.name,
      metadata,
      ...(warnings.length > 0 && { warnings }),
    };
    let documents: object[] = [];
    for (const series of result.series) {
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
