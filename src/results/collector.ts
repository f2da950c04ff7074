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
import { redactText } from './redact.js';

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
  /** The last part of the verdict. It is told what was found here, and what it adds is in the summaries too. */
  judge?: (found: Problem[]) => Promise<Problem | undefined>;
  signal?: AbortSignal;
}

export interface Collected {
  alerts: FiredAlert[];
  /** Only those found here. */
  problems: Problem[];
  warnings: string[];
}

/** Names, by what there is to say of them. */
type Remarks = Map<string, Set<string>>;

const remark = (remarks: Remarks, text: string, name: string) =>
  void remarks.set(text, (remarks.get(text) ?? new Set()).add(name));
const listed = (names: Iterable<string>) => [...names].join(', ').slice(0, 900);
const MOST_REMARKS = 5;

function counted(what: string, failures: Remarks): Problem[] {
  const names = new Set([...failures.values()].flatMap((each) => [...each]));
  const causes = [...failures].slice(0, MOST_REMARKS).map(([cause, of]) => `${listed(of)}: ${cause}`);
  const rest = new Set([...failures.values()].slice(MOST_REMARKS).flatMap((each) => [...each]));
  if (rest.size > 0) causes.push(`and ${listed(rest)}`);
  return names.size > 0 ? [{ reason: 'MetricsFailed', message: `${names.size} ${what}: ${causes.join('; ')}` }] : [];
}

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
  private readonly cautions: Remarks = new Map();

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

  /** What has not been stored so far. */
  get losses(): Problem[] {
    return [...this.unreadStreams, ...this.destinations.flatMap((one) => one.problems)];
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
  async finish({ jobs, problems: earlier, summaries = true, judge, signal }: Ending): Promise<Collected> {
    const indexed = jobs.filter(({ jobConfig }) => !jobConfig?.skipIndexing);
    const { fired, unevaluated } = await this.evaluateAlerts(jobs, signal);
    const { failed, empty } = await this.collectMetrics(indexed, signal);
    const problems = [
      ...alertProblems(fired),
      ...counted('alert checks could not be made, so the run cannot pass', unevaluated),
      ...counted('metric queries failed', failed),
    ];
    const found = () => [...problems, ...this.losses];
    const judged = await judge?.(found());
    if (judged) problems.push(judged);
    const summarize = () =>
      summaries ? indexed.map((job) => jobSummary(job, this.options, [...earlier, ...found()])) : [];
    // Servers first: if one refuses its summaries, the run fails, and those that are written later must say so.
    for (const destination of this.destinations.toSorted((a, b) => Number(b.isRemote) - Number(a.isRemote)))
      await destination.write({ name: 'jobSummary', documents: summarize() }, summarize);
    for (const destination of this.destinations) await destination.flush();
    for (const destination of this.destinations) await destination.pack();

    const alerts = gravest(fired);
    const warnings = [
      ...(alerts.length < fired.length
        ? [`${fired.length} alerts fired; the ${alerts.length} gravest are listed`]
        : []),
      ...(empty.length > 0 ? [`Prometheus had no samples for ${listed(empty)}`] : []),
      ...[...this.cautions].slice(0, MOST_REMARKS).map(([text, names]) => `Prometheus, on ${listed(names)}: ${text}`),
      ...(this.cautions.size > MOST_REMARKS
        ? [`Prometheus gave ${this.cautions.size - MOST_REMARKS} more warnings`]
        : []),
    ];
    return { alerts, warnings, problems: found() };
  }

  private async evaluateAlerts(jobs: JobWindow[], signal?: AbortSignal) {
    const fired: FiredAlert[] = [];
    const unevaluated: Remarks = new Map();
    const checks = this.endpoints.flatMap((endpoint) =>
      jobs.flatMap((job) => endpoint.alerts.map((rule) => ({ ...endpoint, job, rule }))),
    );
    for (const { prometheus, destination, job, rule } of checks) {
      const documents: object[] = [];
      const warn = (text: string) => remark(this.cautions, redactText(text, this.options.secrets), rule.where);
      try {
        for await (const alert of evaluateAlert(prometheus!, rule, job, warn, signal)) {
          const level = failsRun(alert) ? 'error' : alert.severity === 'warning' ? 'warn' : 'info';
          this.options.log[level](`Alert (${alert.severity}) at ${alert.timestamp}: ${alert.description}`);
          fired.push(alert);
          documents.push(alertDocument(alert, job, this.options));
        }
      } catch (error) {
        remark(unevaluated, messageOf(error), rule.where);
      }
      if (!job.jobConfig?.skipIndexing) await destination?.write({ name: 'alert', documents });
    }
    return { fired, unevaluated };
  }

  private async collectMetrics(jobs: JobWindow[], signal?: AbortSignal) {
    const failed: Remarks = new Map();
    const empty = new Set<string>();
    const queries = this.endpoints.flatMap((endpoint) => endpoint.metrics.map((metric) => ({ ...endpoint, metric })));
    if (queries.length > 0)
      this.options.log.info(`Running ${queries.length} Prometheus queries for ${jobs.length} jobs`);
    for (const { prometheus, destination, metric } of queries) {
      let isEmpty = jobs.length > 0;
      const warn = (text: string) => {
        isEmpty = false;
        remark(this.cautions, text, metric.metricName);
      };
      for (const job of jobs) {
        try {
          for await (const batch of scrapeMetric(prometheus!, metric, job, this.options, warn, signal)) {
            isEmpty = false;
            await destination!.write(batch);
          }
        } catch (error) {
          isEmpty = false;
          remark(failed, messageOf(error), `${metric.metricName} (${metric.where})`);
        }
      }
      if (isEmpty) empty.add(metric.metricName);
    }
    return { failed, empty: [...empty] };
  }
}
