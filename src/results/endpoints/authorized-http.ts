import { Failure, messageOf } from '../../api/failure.js';
import type { Credentials } from '../../api/metrics-endpoint.js';
import { sleep } from '../../kube/abort.js';
import type { Access } from '../../workload/access.js';
import { withoutCredentials, type HttpAnswer, type HttpOptions } from '../../workload/http.js';

const RETRY_DELAYS_MS = [200, 600, 1800];
const TRANSIENT_STATUSES = [429, 502, 503, 504];
const TIMEOUT_MS = 150_000;

/** No server answered, even after retries. */
export class Unreachable extends Error {}

export const pauseBeforeRetry = async (failures: number, signal?: AbortSignal): Promise<boolean> => {
  const delay = RETRY_DELAYS_MS[failures];
  if (delay !== undefined) await sleep(delay, signal);
  return delay !== undefined;
};

async function authorizationOf(credentials: Credentials, access: Access): Promise<string | undefined> {
  const { tokenSecretRef, tokenFile, passwordSecretRef, username } = credentials;
  if (tokenSecretRef) return `Bearer ${(await access.readSecret(tokenSecretRef.name, tokenSecretRef.key)).trim()}`;
  if (tokenFile) return `Bearer ${access.readFile(tokenFile).trim()}`;
  if (credentials.token) return `Bearer ${credentials.token.trim()}`;
  if (!username) return undefined;
  const password = passwordSecretRef
    ? (await access.readSecret(passwordSecretRef.name, passwordSecretRef.key)).replace(/\r?\n$/, '')
    : (credentials.password ?? '');
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** Requests to one service: with its credentials, across its servers, retried while it is away or busy. */
export class AuthorizedHttp {
  private authorization?: string;
  private current = 0;

  constructor(
    private readonly servers: string[],
    private readonly credentials: Credentials,
    private readonly insecure: boolean,
    private readonly access: Access,
  ) {}

  /** The server in use, fit for a message. */
  get name(): string {
    return withoutCredentials(this.servers[this.current]!);
  }

  /** Reads the credentials, and tells whether they have changed. */
  private async renew(): Promise<boolean> {
    const earlier = this.authorization;
    this.authorization = await authorizationOf(this.credentials, this.access);
    return this.authorization !== earlier;
  }

  async request(path: string, options: HttpOptions = {}): Promise<HttpAnswer> {
    if (!this.authorization) await this.renew();
    const answer = await this.persistently(path, options);
    const refused = answer.status === 401 || answer.status === 403;
    return refused && (await this.renew()) ? this.persistently(path, options) : answer;
  }

  /** What a server said, without the credentials that it may have echoed. */
  excerpt(said: string): string {
    const secret = this.authorization?.split(' ')[1];
    return (secret ? said.replaceAll(secret, '[redacted]') : said).replace(/\s+/g, ' ').trim().slice(0, 300);
  }

  private async persistently(path: string, options: HttpOptions): Promise<HttpAnswer> {
    for (let failures = 0; ; failures++) {
      const outcome = await this.eachServer(path, options);
      if (!(outcome instanceof Error) && !TRANSIENT_STATUSES.includes(outcome.status)) return outcome;
      if (await pauseBeforeRetry(failures, options.signal)) continue;
      if (outcome instanceof Error) throw outcome;
      return outcome;
    }
  }

  private async eachServer(path: string, options: HttpOptions): Promise<HttpAnswer | Unreachable> {
    for (let left = this.servers.length - 1; ; left--) {
      const outcome = await this.once(path, options);
      if (left === 0 || (!(outcome instanceof Error) && !TRANSIENT_STATUSES.includes(outcome.status))) return outcome;
      this.current = (this.current + 1) % this.servers.length;
    }
  }

  private async once(path: string, options: HttpOptions): Promise<HttpAnswer | Unreachable> {
    const { authorization, insecure } = this;
    const headers = { ...options.headers, ...(authorization && { authorization }) };
    const url = this.servers[this.current]!.replace(/\/+$/, '') + path;
    try {
      return await this.access.request(url, { timeoutMs: TIMEOUT_MS, ...options, headers, insecure });
    } catch (error) {
      if (error instanceof Failure || options.signal?.aborted) throw error;
      const cause = messageOf(error) || ((error as NodeJS.ErrnoException).code ?? 'no answer');
      return new Unreachable(`${this.name} does not answer (${cause})`);
    }
  }
}
