import { durationMs } from '../../api/duration.js';
import { Failure, messageOf } from '../../api/failure.js';
import type { MetricsEndpoint } from '../../api/metrics-endpoint.js';
import type { Access } from '../../workload/access.js';
import type { HttpOptions } from '../../workload/http.js';
import { AuthorizedHttp, PROBE_TIMEOUT_MS } from '../endpoints/authorized-http.js';

export interface Series {
  labels: Record<string, string>;
  /** Time in milliseconds, and the value as Prometheus wrote it: a number, NaN, +Inf or -Inf. */
  samples: [number, string][];
  /** The samples that are native histograms, each with its count of observations as the value. */
  histograms: [number, string][];
}

export interface QueryResult {
  series: Series[];
  /** Why the answer may be incomplete or misleading, as the server says. */
  warnings: string[];
}

type Point = [seconds: number, value: string];
type HistogramPoint = [seconds: number, value: { count: string }];

interface RepliedSeries {
  metric?: Record<string, string>;
  value?: Point;
  values?: Point[];
  histogram?: HistogramPoint;
  histograms?: HistogramPoint[];
}

interface Reply {
  status?: string;
  errorType?: string;
  error?: string;
  warnings?: unknown[] | null;
  data?: { resultType: string; result: Point | RepliedSeries[] | null };
}

/** Well below the 11,000 that Prometheus allows, so that one answer stays small. */
const STEPS_PER_REQUEST = 500;
const PROBE_QUERY = 'vector(1)';
/** How proxies refuse a POST. One that maps methods to Kubernetes verbs, as OpenShift's does, says 403. */
const POST_REFUSED = [403, 405, 501];

const seconds = (ms: number): string => String(ms / 1000);

export const sampleValue = (written: string): number => Number(written.replace('Inf', 'Infinity'));

function seriesIn({ resultType, result }: NonNullable<Reply['data']>): Series[] {
  const sampleOf = ([time, value]: Point): [number, string] => [Math.round(time * 1000), value];
  if (resultType === 'scalar') return [{ labels: {}, samples: [sampleOf(result as Point)], histograms: [] }];
  if (resultType === 'string') throw new Error('the result is a string, not numbers');
  return ((result ?? []) as RepliedSeries[]).map(({ metric = {}, value, values, histogram, histograms }) => ({
    labels: metric,
    samples: (values ?? (value ? [value] : [])).map(sampleOf),
    histograms: (histograms ?? (histogram ? [histogram] : [])).map(([time, { count }]) => sampleOf([time, count])),
  }));
}

/** The query API of one Prometheus server. */
export class Prometheus {
  private readonly http: AuthorizedHttp;
  private readonly stepMs: number;
  private usesGet = false;
  private checksSyntax = true;

  constructor(config: MetricsEndpoint & { endpoint: string }, access: Access) {
    this.http = new AuthorizedHttp(
      {
        servers: [config.endpoint],
        credentials: config,
        insecure: config.skipTLSVerify ?? true,
        probePath: `/api/v1/query?query=${PROBE_QUERY}`,
      },
      access,
    );
    this.stepMs = Math.round(durationMs(config.step ?? 0)) || 30_000;
  }

  /** Fails unless the server answers a query. */
  async check(): Promise<void> {
    try {
      await this.query('query', { query: PROBE_QUERY }, { timeoutMs: PROBE_TIMEOUT_MS });
    } catch (error) {
      throw error instanceof Failure ? error : new Failure('MetricsFailed', `Prometheus at ${messageOf(error)}`);
    }
  }

  /** What is wrong with a query, if this server can tell without running it. */
  async syntaxError(query: string): Promise<string | undefined> {
    if (!this.checksSyntax) return undefined;
    const unanswered = { status: 0, reply: {} as Reply };
    const { status, reply } = await this.call('format_query', { query }, { timeoutMs: PROBE_TIMEOUT_MS }).catch(
      () => unanswered,
    );
    if (reply.errorType === 'bad_data') return this.http.excerpt(reply.error ?? '');
    this.checksSyntax = status === 200;
    return undefined;
  }

  instant(query: string, time: number, signal?: AbortSignal): Promise<QueryResult> {
    return this.query('query', { query, time: seconds(time) }, { signal });
  }

  /** A sample at each step from `start`, and one at `end` if that falls between two steps; a stretch at a time. */
  async *range(query: string, start: number, end: number, signal?: AbortSignal): AsyncGenerator<QueryResult> {
    const { stepMs } = this;
    for (let from = start; from <= end; from += STEPS_PER_REQUEST * stepMs) {
      const to = Math.min(end, from + (STEPS_PER_REQUEST - 1) * stepMs);
      yield await this.query(
        'query_range',
        { query, start: seconds(from), end: seconds(to), step: seconds(stepMs) },
        { signal },
      );
    }
    if ((end - start) % stepMs !== 0) yield await this.instant(query, end, signal);
  }

  private async query(route: string, parameters: Record<string, string>, options: HttpOptions): Promise<QueryResult> {
    const { status, reply } = await this.call(route, parameters, options);
    if (status !== 200 || reply.status !== 'success' || !reply.data)
      throw new Error(`${this.http.name} answered ${status}: ${this.http.excerpt(reply.error || 'no result')}`);
    return {
      series: seriesIn(reply.data),
      warnings: (reply.warnings ?? []).map((each) => this.http.excerpt(String(each))),
    };
  }

  private async call(
    route: string,
    parameters: Record<string, string>,
    options: HttpOptions,
  ): Promise<{ status: number; reply: Reply }> {
    const form = new URLSearchParams(parameters).toString();
    const path = `/api/v1/${route}`;
    const posted = { method: 'POST', body: form, headers: { 'content-type': 'application/x-www-form-urlencoded' } };
    let answer = this.usesGet ? undefined : await this.http.request(path, { ...options, ...posted });
    if (!answer || POST_REFUSED.includes(answer.status)) {
      answer = await this.http.request(`${path}?${form}`, options);
      this.usesGet ||= answer.status === 200;
    }
    const { status, body } = answer;
    try {
      return { status, reply: (JSON.parse(body.toString()) as Reply | null) ?? {} };
    } catch {
      return { status, reply: { error: body.subarray(0, 10_000).toString() } };
    }
  }
}
