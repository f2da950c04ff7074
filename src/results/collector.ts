import { Failure, messageOf, type Problem } from '../api/failure.js';
import type { MetricsEndpoint } from '../api/metrics-endpoint.js';
import {
  alertDocument,
  alertProblems,
  evaluateAlert,
  failsRun,
  gravest,
  type FiredAlert,
} from './prometheus/alerts.js';
import type { Destination } from './indexers/destination.js';
import { aliasOf, connectEndpoint, loadEndpoint, type Endpoint, type EndpointContext } from './endpoints/endpoint.js';
import { jobSummary } from './indexers/job-summary.js';
import type { JobWindow, RunIdentity } from './prometheus/job-window.js';
import { scrapeMetric } from './prometheus/metric-documents.js';

export type { FiredAlert, JobWindow };

export interface CollectorOptions extends EndpointContext, RunIdentity {
  endpoints?: MetricsEndpoint[];
  /** The aliases that measurements name; each must exist. */
  usedAliases?: string[];
  /** Check the endpoints and their profiles, but call no server before there is something to ask or store. */
  offline?: boolean;
}

export interface DocumentStream {
  metricName: string;
  jobName: string;
  /** The alias of one indexer. Default: all. */
  indexer?: string;
  documents: AsyncIterable<object[]> | Iterable<object[]>;
}

export interface Ending {
  jobs: JobWindow[];
  /** What has gone wrong so far, for the jobSummary documents. */
  problems: Problem[];
  /** Whether to write jobSummary documents. Default true. */
  summaries?: boolean;
  signal?: AbortSignal;
}

export interface Collected {
  alerts: FiredAlert[];
  /** Only those found here. */
  problems: Problem[];
  warnings: string[];
}

const counted = (what: string, errors: string[]): Problem[] =>
  errors.length > 0 ? [{ reason: 'MetricsFailed', message: `${errors.length} ${what}; the first: ${errors[0]}` }] : [];

function checkAliases({ endpoints = [], usedAliases = [] }: CollectorOptions): void {
  const aliases = endpoints.flatMap((config, position) => (config.indexer?.type ? [aliasOf(config, position)] : []));
  const doubled = aliases.find((alias, position) => aliases.indexOf(alias) !== position);
  if (doubled) throw new Failure('InvalidSpec', `metricsEndpoints: two indexers have the alias ${doubled}`);
  // A config often switches all its indexers off with a variable, and leaves the measurements as they are.
  const unknown = aliases.length > 0 && usedAliases.find((alias) => alias && !aliases.includes(alias));
  if (unknown) throw new Failure('InvalidSpec', `no indexer has the alias ${unknown}; there are ${aliases.join(', ')}`);
}

/** Serves a run's metricsEndpoints: stores documents as they come, and at the end asks Prometheus. */
export class ResultCollector {
  readonly destinations: Destination[];
  private readonly unreadStreams: Problem[] = [];

  private constructor(
    private readonly endpoints: Endpoint[],
    private readonly options: CollectorOptions,
  ) {
    this.destinations = endpoints.flatMap(({ destination }) => destination ?? []);
  }

  /** Throws a Failure for whatever can be known to be wrong before the run. */
  static async open(options: CollectorOptions): Promise<ResultCollector> {
    checkAliases(options);
    const endpoints: Endpoint[] = [];
    for (const config of options.endpoints ?? []) endpoints.push(await loadEndpoint(config, endpoints.length, options));
    if (!options.offline) await Promise.all(endpoints.map(connectEndpoint));
    return new ResultCollector(endpoints, options);
  }

  get hasIndexers(): boolean {
    return this.destinations.length > 0;
  }

  /** Stores a measurement's documents. It never throws: `finish` reports what failed. */
  async store({ metricName, jobName, indexer, documents }: DocumentStream): Promise<void> {
    const targets = this.destinations.filter(({ alias }) => !indexer || alias === indexer);
    if (targets.length === 0) return;
    const { uuid, metadata } = this.options;
    const name = jobName ? `${metricName}-${jobName}` : metricName;
    const common = { uuid, metricName, ...(jobName && { jobName }), metadata };
    try {
      for await (const some of documents) {
        const batch = { name, documents: some.map((document) => ({ ...common, ...document })) };
        await Promise.all(targets.map((target) => target.write(batch)));
      }
    } catch (error) {
      this.unreadStreams.push({ reason: 'IndexingFailed', message: `${name} is incomplete: ${messageOf(error)}` });
    }
  }

  /** Evaluates alerts, collects metrics, writes summaries and tarballs. Call it once, however the run ended. */
  async finish({ jobs, problems: earlier, summaries = true, signal }: Ending): Promise<Collected> {
    const indexed = jobs.filter(({ jobConfig }) => !jobConfig?.skipIndexing);
    const { fired, unevaluated } = await this.evaluateAlerts(jobs, signal);
    const { failed, empty } = await this.collectMetrics(indexed, signal);
    const problems = [
      ...alertProblems(fired),
      ...counted('alert checks could not be made, so the run cannot pass', unevaluated),
      ...counted('metric queries failed', failed),
      ...this.unreadStreams,
    ];
    const verdict = [...earlier, ...problems];
    const documents = summaries ? indexed.map((job) => jobSummary(job, this.options, verdict)) : [];
    for (const destination of this.destinations) await destination.write({ name: 'jobSummary', documents });
    for (const destination of this.destinations) await destination.flush();
    for (const destination of this.destinations) await destination.pack();

    const alerts = gravest(fired);
    const warnings = [
      ...(alerts.length < fired.length
        ? [`${fired.length} alerts fired; the ${alerts.length} gravest are listed`]
        : []),
      ...(empty.length > 0 ? [`Prometheus had no samples for ${empty.join(', ').slice(0, 900)}`] : []),
    ];
    return { alerts, warnings, problems: [...problems, ...this.destinations.flatMap((one) => one.problems)] };
  }

  private async evaluateAlerts(jobs: JobWindow[], signal?: AbortSignal) {
    const fired: FiredAlert[] = [];
    const unevaluated: string[] = [];
    const checks = this.endpoints.flatMap((endpoint) =>
      jobs.flatMap((job) => endpoint.alerts.map((rule) => ({ ...endpoint, job, rule }))),
    );
    for (const { prometheus, destination, job, rule } of checks) {
      const documents: object[] = [];
      try {
        for await (const alert of evaluateAlert(prometheus!, rule, job, signal)) {
          const level = failsRun(alert) ? 'error' : alert.severity === 'warning' ? 'warn' : 'info';
          this.options.log[level](`Alert (${alert.severity}) at ${alert.timestamp}: ${alert.description}`);
          fired.push(alert);
          documents.push(alertDocument(alert, job, this.options));
        }
      } catch (error) {
        unevaluated.push(`${rule.where}: ${messageOf(error)}`);
      }
      if (!job.jobConfig?.skipIndexing) await destination?.write({ name: 'alert', documents });
    }
    return { fired, unevaluated };
  }

  private async collectMetrics(jobs: JobWindow[], signal?: AbortSignal) {
    const failed: string[] = [];
    const empty = new Set<string>();
    const queries = this.endpoints.flatMap((endpoint) => endpoint.metrics.map((metric) => ({ ...endpoint, metric })));
    if (queries.length > 0)
      this.options.log.info(`Running ${queries.length} Prometheus queries for ${jobs.length} jobs`);
    for (const { prometheus, destination, metric } of queries) {
      let isEmpty = jobs.length > 0;
      for (const job of jobs) {
        try {
          for await (const batch of scrapeMetric(prometheus!, metric, job, this.options, signal)) {
            isEmpty = false;
            await destination!.write(batch);
          }
        } catch (error) {
          isEmpty = false;
          failed.push(`${metric.where}: ${messageOf(error)}`);
        }
      }
      if (isEmpty) empty.add(metric.metricName);
    }
    return { failed, empty: [...empty] };
  }
}
