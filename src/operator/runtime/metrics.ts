import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

/** What the operator's /metrics shows. */
export class OperatorMetrics {
  readonly registry = new Registry();

  readonly leader = this.gauge('leader', '1 while this replica runs the controllers.');
  readonly reconciles = this.counter('reconciles_total', 'Reconciles, by result.', 'kind', 'result');
  readonly reconcileSeconds = this.histogram('reconcile_duration_seconds', 'Time in one reconcile.', 'kind');
  readonly queueDepth = this.gauge('queue_depth', 'Objects that wait for a reconcile.', 'kind');
  readonly sinkEvents = this.counter('sink_events_total', 'Events for EventSinks, delivered or dropped.', 'result');
  readonly sinkBacklog = this.gauge('sink_events_waiting', 'Events that wait for their EventSink.');
  readonly runsActive = this.gauge('runs_active', 'Runs under way.');
  readonly runsWaiting = this.gauge('runs_waiting', 'Runs held back by --max-concurrent-runs.');
  readonly runsStarted = this.counter('runs_started_total', 'Runs started or resumed.');
  readonly runRequests = this.counter('run_requests_total', 'Workload requests of runs, by result.', 'result');
  private readonly runsFinished = this.counter('runs_finished_total', 'Runs that ended, by reason.', 'reason');
  private readonly runSeconds = new Histogram({
    ...this.describe('run_duration_seconds', 'Time from the start of a run to its end.', []),
    buckets: [1, 5, 15, 60, 300, 900, 3600, 14_400],
  });
  private readonly calls = this.counter('api_requests_total', 'API calls; code 0 is no answer.', 'method', 'code');
  private readonly callSeconds = this.histogram('api_request_duration_seconds', 'Time of one API call.', 'method');

  constructor() {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
  }

  /** `reason` is Succeeded, or why the run failed. */
  runFinished(reason: string, durationMs: number): void {
    this.runsFinished.inc({ reason });
    this.runSeconds.observe(durationMs / 1000);
  }

  /** A client's `onAttempt`. */
  readonly apiCall = ({ method, path, status, ms }: { method: string; path: string; status: number; ms: number }) => {
    const isWatch = path.includes('watch=true');
    this.calls.inc({ method: isWatch ? 'WATCH' : method, code: status });
    if (!isWatch) this.callSeconds.observe({ method }, ms / 1000);
  };

  private describe(name: string, help: string, labelNames: string[]) {
    return { name: `burner_operator_${name}`, help, labelNames, registers: [this.registry] };
  }

  private gauge(name: string, help: string, ...labels: string[]) {
    return new Gauge(this.describe(name, help, labels));
  }

  private counter(name: string, help: string, ...labels: string[]) {
    return new Counter(this.describe(name, help, labels));
  }

  private histogram(name: string, help: string, ...labels: string[]) {
    return new Histogram(this.describe(name, help, labels));
  }
}
