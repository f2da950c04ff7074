import { durationMs } from '../../api/duration.js';
import { Failure } from '../../api/failure.js';
import type { MetricsEndpoint } from '../../api/metrics-endpoint.js';
import type { Access } from '../../workload/access.js';
import { AuthorizedHttp, Unreachable } from '../endpoints/authorized-http.js';

export interface Series {
  labels: Record<string, string>;
  /** Time in milliseconds, and the value as Prometheus wrote it: a number, NaN, +Inf or -Inf. */
  samples: [number, string][];
}

type Point = [seconds: number, value: string];

interface Reply {
  status?: string;
  errorType?: string;
  error?: string;
  data?: { resultType: string; result: Point | { metric?: Record<string, string>; value?: Point; values?: Point[] }[] };
}

/** Well below the 11,000 that Prometheus allows, so that one answer stays small. */
const STEPS_PER_REQUEST = 500;
const PROBE_TIMEOUT_MS = 10_000;

const seconds = (ms: number): string => String(ms / 1000);

export const sampleValue = (written: string): number => Number(written.replace('Inf', 'Infinity'));

function seriesIn({ resultType, result }: NonNullable<Reply['data']>): Series[] {
  const sampleOf = ([time, value]: Point): [number, string] => [Math.round(time * 1000), value];
  if (resultType === 'scalar') return [{ labels: {}, samples: [sampleOf(result as Point)] }];
  if (resultType === 'string') throw new Error('the result is a string, not numbers');
  return (result as Exclude<typeof result, Point>).map(({ metric = {}, value, values }) => ({
    labels: metric,
    samples: (values ?? (value ? [value] : [])).map(sampleOf),
  }));
}

/** The query API of one Prometheus server. */
export class Prometheus {
  private readonly http: AuthorizedHttp;
  private readonly stepMs: number;
  private usesGet = false;
  private checksSyntax = true;
  /** Once it is set, the remaining queries fail at once and do not each wait out their retries. */
  private outage?: Unreachable;

  constructor(config: MetricsEndpoint & { endpoint: string }, access: Access) {
    this.http = new AuthorizedHttp([config.endpoint], config, config.skipTLSVerify ?? true, access);
    this.stepMs = Math.round(durationMs(config.step ?? 0)) || 30_000;
  }

  /** What is wrong with a query, if this server can tell without running it. Fails if it is away or refuses us. */
  async syntaxError(query: string): Promise<string | undefined> {
    if (!this.checksSyntax) return undefined;
    const { status, reply } = await this.call('format_query', { query }, { timeoutMs: PROBE_TIMEOUT_MS }).catch(
      (error: unknown) => {
        throw error instanceof Unreachable ? new Failure('MetricsFailed', `Prometheus at ${error.message}`) : error;
      },
    );
    if (status === 401) throw new Failure('MetricsFailed', `Prometheus at ${this.http.name} refuses the credentials`);
    if (reply.errorType === 'bad_data') return this.http.excerpt(reply.error ?? '');
    this.checksSyntax = status === 200;
    return undefined;
  }

  instant(query: string, time: number, signal?: AbortSignal): Promise<Series[]> {
    return this.query('query', { query, time: seconds(time) }, signal);
  }

  /** A sample at each step from `start`, and one at `end` if that falls between two steps; a stretch at a time. */
  async *range(query: string, start: number, end: number, signal?: AbortSignal): AsyncGenerator<Series[]> {
    const { stepMs } = this;
    for (let from = start; from <= end; from += STEPS_PER_REQUEST * stepMs) {
      const to = Math.min(end, from + (STEPS_PER_REQUEST - 1) * stepMs);
      yield await this.query(
        'query_range',
        { query, start: seconds(from), end: seconds(to), step: seconds(stepMs) },
        signal,
      );
    }
    if ((end - start) % stepMs !== 0) yield await this.instant(query, end, signal);
  }

  private async query(route: string, parameters: Record<string, string>, signal?: AbortSignal): Promise<Series[]> {
    const { status, reply } = await this.call(route, parameters, { signal });
    if (status === 200 && reply.status === 'success' && reply.data) return seriesIn(reply.data);
    const error = new Error(`${this.http.name} answered ${status}: ${this.http.excerpt(reply.error ?? 'no result')}`);
    // A gateway that answers for a server that is gone.
    if (status >= 502 && !reply.errorType) this.outage = error;
    throw error;
  }

  private async call(
    route: string,
    parameters: Record<string, string>,
    options: { signal?: AbortSignal; timeoutMs?: number },
  ): Promise<{ status: number; reply: Reply }> {
    if (this.outage) throw this.outage;
    const form = new URLSearchParams(parameters).toString();
    const posted = { method: 'POST', body: form, headers: { 'content-type': 'application/x-www-form-urlencoded' } };
    const { status, body } = await this.http
      .request(`/api/v1/${route}${this.usesGet ? `?${form}` : ''}`, { ...options, ...(!this.usesGet && posted) })
      .catch((error: unknown) => {
        if (error instanceof Unreachable) this.outage = error;
        throw error;
      });
    if (!this.usesGet && (status === 405 || status === 501)) {
      this.usesGet = true;
      return this.call(route, parameters, options);
    }
    try {
      return { status, reply: (JSON.parse(body.toString()) as Reply | null) ?? {} };
    } catch {
      return { status, reply: { error: body.subarray(0, 10_000).toString() } };
    }
  }
}
