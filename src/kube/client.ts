import { sleep } from './abort.js';
import { ApiError, hasStatus } from './api-error.js';
import { now } from './clock.js';
import type { Connection } from './connection.js';
import { patienceSince, retryBudgetMs, retryDelayMs } from './retry-policy.js';
import { Transport, type Attempt, type TransportOptions } from './transport.js';
import { podWriteIn, typeOfPath, writeIn, type WorkloadCalls } from './workload-calls.js';

export { ApiError, hasStatus };

export type Query = Record<string, string | number | boolean | undefined>;

export interface RequestOptions {
  query?: Query;
  contentType?: string;
  accept?: string;
  signal?: AbortSignal;
  /** Resolves to undefined, and saves the cost of reading the answer. */
  discardBody?: boolean;
  /** With `discardBody`, sees each attempt's answer go by. `timeoutMs` replaces the client's. */
  stream?: Partial<Pick<Attempt, 'onOpen' | 'onData' | 'timeoutMs'>>;
  /** true: safe to resend whatever its method. false: one attempt only. */
  retry?: boolean;
  isWorkload?: Attempt['isWorkload'];
}

export interface Request extends RequestOptions {
  method: string;
  path: string;
  body?: string | object;
}

export interface ClientOptions extends TransportOptions {
  requestTimeoutMs?: number;
  /** How long one request is retried while the server is away or overloaded. */
  retryForMs?: number;
}

export const PATCH_TYPES = {
  merge: 'application/merge-patch+json',
  strategic: 'application/strategic-merge-patch+json',
  json: 'application/json-patch+json',
  apply: 'application/apply-patch+yaml',
};

const JSON_TYPE = 'application/json';
/** As client-go asks. An aggregated API, such as KubeVirt's, may answer 406 to JSON alone. */
const ACCEPTED = `${JSON_TYPE}, */*`;

export function withQuery(path: string, query?: Query): string {
  if (!query) return path;
  const pairs = Object.entries(query).filter(([, value]) => value !== undefined && value !== '');
  const text = pairs.map(([name, value]) => `${name}=${encodeURIComponent(value!)}`).join('&');
  return text ? `${path}${path.includes('?') ? '&' : '?'}${text}` : path;
}

/** Raw JSON to and from the API server, over pooled connections, with retries that never repeat a write unsafely. */
export class KubeClient {
  readonly transport: Transport;

  constructor(
    readonly connection: Connection,
    private readonly options: ClientOptions = {},
  ) {
    this.transport = new Transport(connection, options);
  }

  /** The same identity on connections of its own. */
  apart(): KubeClient {
    return new KubeClient(this.connection, this.options);
  }

  /** Makes every request with this signal part of a job's load. */
  markAsWorkload(signal: AbortSignal, calls: WorkloadCalls): void {
    this.transport.workloads.set(signal, calls);
  }

  /** For a caller that sends a request again by itself: waits, and then for the request's turn if it is load. */
  async beforeRetry(delayMs: number, signal?: AbortSignal): Promise<void> {
    await sleep(delayMs, signal);
    await (signal && this.transport.workloads.get(signal))?.retryTurn();
  }

  /** Resolves to the parsed answer, or to its text when it is not JSON. */
  async request<T>(request: Request): Promise<T> {
    const { method, signal, contentType = JSON_TYPE, accept = ACCEPTED } = request;
    const body = typeof request.body === 'object' ? JSON.stringify(request.body) : request.body;
    const workload = signal && this.transport.workloads.get(signal);
    const type = workload && method === 'POST' ? typeOfPath(request.path) : '';
    const isTimed = type !== '' && workload!.isTimed(type);
    const chunks: Buffer[] = [];
    const attempt: Attempt = {
      method,
      path: withQuery(request.path, request.query),
      headers: body === undefined ? { accept } : { accept, 'content-type': contentType },
      body,
      signal,
      isWorkload: request.isWorkload,
      timeoutMs: request.stream?.timeoutMs ?? (this.options.requestTimeoutMs || 60_000),
      onOpen: request.stream?.onOpen,
      onData: request.discardBody && !isTimed ? request.stream?.onData : (chunk) => chunks.push(chunk),
    };
    const started = now();
    if (workload) workload.bodyBytes += body?.length ?? 0;
    try {
      for (let failures = 0, renewed = false; ; failures++) {
        const sentAt = now();
        try {
          await this.transport.send(attempt);
          if (request.discardBody && !isTimed) return undefined as T;
          const podWrite = request.discardBody ? podWriteIn(chunks[0]) : undefined;
          const answer = podWrite ? undefined : parseAnswer(chunks, request);
          const write = isTimed && (podWrite ?? writeIn(answer));
          if (write) workload!.onWritten({ type, sentAt, answeredAt: now(), ...write });
          return (request.discardBody ? undefined : answer) as T;
        } catch (error) {
          chunks.length = 0;
          if (hasStatus(error, 429)) workload?.onThrottled(error);
          if (hasStatus(error, 401) && !renewed) renewed = true;
          else await this.beforeRetry(this.delayAfter(error, request, failures, started), signal);
        }
      }
    } finally {
      if (workload) workload.bodyBytes -= body?.length ?? 0;
    }
  }

  get<T>(path: string, options?: RequestOptions): Promise<T> {
    return this.request({ method: 'GET', path, ...options });
  }

  getOrUndefined<T>(path: string, options?: RequestOptions): Promise<T | undefined> {
    return this.get<T>(path, options).catch(ignoreNotFound);
  }

  create<T>(path: string, body: string | object, options?: RequestOptions): Promise<T> {
    return this.request({ method: 'POST', path, body, ...options });
  }

  update<T>(path: string, body: string | object, options?: RequestOptions): Promise<T> {
    return this.request({ method: 'PUT', path, body, ...options });
  }

  /** A merge patch, unless `contentType` says otherwise. */
  patch<T>(path: string, body: string | object, options?: RequestOptions): Promise<T> {
    return this.request({ method: 'PATCH', path, body, contentType: PATCH_TYPES.merge, ...options });
  }

  /** Server-side apply, taking over any field that another manager holds. */
  apply<T>(path: string, body: string | object, options?: RequestOptions): Promise<T> {
    const query = { fieldManager: 'burner-operator', force: true, ...options?.query };
    return this.patch(path, body, { ...options, contentType: PATCH_TYPES.apply, query });
  }

  /** Resolves to undefined when the object is gone already. `body` is a DeleteOptions. */
  delete<T>(path: string, options?: RequestOptions & { body?: object }): Promise<T | undefined> {
    return this.request<T>({ method: 'DELETE', path, ...options }).catch(ignoreNotFound);
  }

  close(): void {
    this.transport.close();
  }

  /** Throws the error again if there is to be no other attempt. */
  private delayAfter(error: unknown, request: Request, failures: number, started: number): number {
    if (!(error instanceof ApiError)) throw error;
    const budgetMs = this.options.retryForMs ?? retryBudgetMs(this.transport.everAnswered);
    const delayMs = retryDelayMs(
      request,
      error,
      failures,
      patienceSince(error, started, this.transport) + budgetMs - now(),
    );
    if (delayMs === undefined) throw error;
    return delayMs;
  }
}

function ignoreNotFound(error: unknown): undefined {
  if (!hasStatus(error, 404)) throw error;
}

function parseAnswer(chunks: Buffer[], { method, path, accept = JSON_TYPE }: Request): unknown {
  const text = (chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)).toString();
  if (!accept.includes('json') || !text.startsWith('{')) return text;
  try {
    return JSON.parse(text);
  } catch {
    throw new ApiError(0, { message: `${method} ${path}: the answer was cut short` }, true);
  }
}
