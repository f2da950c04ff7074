import { Failure, messageOf } from '../../api/failure.js';
import type { Credentials } from '../../api/metrics-endpoint.js';
import { isTlsFault } from '../../kube/dial.js';
import type { Access } from '../../workload/access.js';
import { withoutCredentials, type HttpAnswer, type HttpOptions } from '../../workload/http.js';
import { isTransient, persistently } from '../../workload/http-retries.js';
import { redactText } from '../redact.js';
import { authHeaders } from './auth-headers.js';

const TIMEOUT_MS = 150_000;
export const PROBE_TIMEOUT_MS = 10_000;
/** After an outage, requests fail at once for this long, and do not each wait out their retries. */
const OUTAGE_MS = 30_000;

/** No server answered, even after retries. */
export class Unreachable extends Error {}
/** The handshake failed, which waiting will not mend. */
export class Untrusted extends Unreachable {}

export interface Service {
  servers: string[];
  credentials: Credentials;
  insecure: boolean;
  /** A cheap GET, which tells a server that is gone from a request that it cannot serve. */
  probePath: string;
}

type Outcome = HttpAnswer | Unreachable;

/** Requests to one service: with its credentials, across its servers, retried while it is away or busy. */
export class AuthorizedHttp {
  private headers?: Record<string, string>;
  private current = 0;
  private outage?: { outcome: Outcome; until: number };

  constructor(
    private readonly service: Service,
    private readonly access: Access,
  ) {}

  /** The server in use, fit for a message. */
  get name(): string {
    return withoutCredentials(this.service.servers[this.current]!);
  }

  /** Reads the credentials, and tells whether they have changed. */
  private async renew(): Promise<boolean> {
    const earlier = JSON.stringify(this.headers);
    this.headers = await authHeaders(this.service.credentials, this.access);
    return JSON.stringify(this.headers) !== earlier;
  }

  async request(path: string, options: HttpOptions = {}): Promise<HttpAnswer> {
    if (!this.headers) await this.renew();
    const answer = await this.unlessAway(path, options);
    const refused = answer.status === 401 || answer.status === 403;
    return refused && (await this.renew()) ? this.unlessAway(path, options) : answer;
  }

  /** What a server said, without the credentials that it may have echoed. */
  excerpt(said: string): string {
    const secrets = Object.values(this.headers ?? {}).map((value) => value.split(' ').at(-1)!);
    return redactText(said, secrets).replace(/\s+/g, ' ').trim().slice(0, 300);
  }

  private async unlessAway(path: string, options: HttpOptions): Promise<HttpAnswer> {
    let outcome = this.outage && Date.now() < this.outage.until ? this.outage.outcome : undefined;
    if (!outcome) {
      outcome = await persistently(() => this.eachServer(path, options), options.signal);
      const asked = outcome instanceof Error ? undefined : outcome.retryAfterMs;
      const probe = () =>
        this.eachServer(this.service.probePath, { signal: options.signal, timeoutMs: PROBE_TIMEOUT_MS });
      if (isTransient(outcome) && (asked || path === this.service.probePath || isTransient(await probe())))
        this.outage = { outcome, until: Date.now() + Math.max(OUTAGE_MS, asked ?? 0) };
    }
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }

  private async eachServer(path: string, options: HttpOptions): Promise<Outcome> {
    const { servers } = this.service;
    for (let left = servers.length - 1; ; left--) {
      const outcome = await this.once(path, options);
      if (left === 0 || !isTransient(outcome)) return outcome;
      this.current = (this.current + 1) % servers.length;
    }
  }

  private async once(path: string, options: HttpOptions): Promise<Outcome> {
    const { servers, insecure } = this.service;
    const headers = { ...options.headers, ...this.headers };
    const url = servers[this.current]!.replace(/\/+$/, '') + path;
    try {
      return await this.access.request(url, { timeoutMs: TIMEOUT_MS, ...options, headers, insecure });
    } catch (error) {
      if (error instanceof Failure || options.signal?.aborted) throw error;
      const cause = messageOf(error) || ((error as NodeJS.ErrnoException).code ?? 'no answer');
      return new (isTlsFault(error) ? Untrusted : Unreachable)(`${this.name} does not answer (${cause})`);
    }
  }
}
