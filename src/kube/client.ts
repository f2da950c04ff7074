import { sleep } from './abort.js';
import { ApiError, hasStatus } from './api-error.js';
import { now } from './clock.js';
import type { Connection } from './connection.js';
import { retryBudgetMs, retryDelayMs } from './retry-policy.js';
import { Transport, type Attempt, type TransportOptions } from './transport.js';

export { ApiError, hasStatus };

export type Query = Record<string, string | number | boolean | undefined>;

export interface RequestOptions {
  query?: Query;
  contentType?: string;
  accept?: string;
  signal?: AbortSignal;
  /** Resolves to undefined, and saves the cost of reading the answer. */
  discardBody?: boolean;
  /** true: safe to resend whatever its method. false: one attempt only. */
  retry?: boolean;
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

  /** Resolves to the parsed answer, or to its text when it is not JSON. */
  async request<T>(request: Request): Promise<T> {
    const { method, signal, contentType = JSON_TYPE, accept = JSON_TYPE } = request;
    const body = typeof request.body === 'object' ? JSON.stringify(request.body) : request.body;
    const chunks: Buffer[] = [];
    const attempt: Attempt = {
      method,
      path: withQuery(request.path, request.query),
      headers: body === undefined ? { accept } : { accept, 'content-type': contentType },
      body,
      signal,
      timeoutMs: this.options.requestTimeoutMs || 60_000,
      onData: request.discardBody ? undefined : (chunk) => chunks.push(chunk),
    };
    const started = now();
    for (let failures = 0, renewed = false; ; failures++) {
      try {
        await this.transport.send(attempt);
        return parseAnswer(chunks, request) as T;
      } catch (error) {
        chunks.length = 0;
        const leftMs = (this.options.retryForMs ?? retryBudgetMs(this.transport.everAnswered)) - (now() - started);
        const delayMs = error instanceof ApiError ? retryDelayMs(request, error, failures, leftMs) : undefined;
        if (hasStatus(error, 401) && !renewed) renewed = true;
        else if (delayMs === undefined) throw error;
        else await sleep(delayMs, signal);
      }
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
}

function ignoreNotFound(error: unknown): undefined {
  if (!hasStatus(error, 404)) throw error;
}

function parseAnswer(chunks: Buffer[], { method, path, accept = JSON_TYPE, discardBody }: Request): unknown {
  if (discardBody) return undefined;
  const text = (chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)).toString();
  if (!accept.includes('json') || !text.startsWith('{')) return text;
  try {
    return JSON.parse(text);
  } catch {
    throw new ApiError(0, { message: `${method} ${path}: the answer was cut short` }, true);
  }
}
