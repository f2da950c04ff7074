import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import type { CallCounts } from '../api/call-counts.js';
import { Failure, messageOf } from '../api/failure.js';
import { onAbort } from './abort.js';
import { ApiError, refusal } from './api-error.js';
import { noCalls } from './call-counts.js';
import type { Channel, Outgoing } from './channel.js';
import { now } from './clock.js';
import type { Connection } from './connection.js';
import type { Credential, Credentials } from './credentials.js';
import { dial } from './dial.js';
import { assertNotClosed, isLeading, untilLeading } from './fence.js';
import { impersonationHeaders } from './impersonation.js';
import { Pool } from './pool.js';
import { credentialsOf } from './shared-login.js';
import { warningsIn } from './warning-header.js';
import type { WorkloadCalls } from './workload-calls.js';

export interface TransportOptions {
  /** A user name, such as system:serviceaccount:perf:burner-runner. */
  impersonate?: string;
  /** Stands in place of the groups of `impersonate`, other than system:authenticated. */
  asGroup?: string;
  /** The leader lease. Writes wait while it has run out; nothing is sent once it is lost. */
  fence?: SharedArrayBuffer;
  onAttempt?: (attempt: { method: string; path: string; status: number; ms: number }) => void;
  /** Told of each Warning header's text. */
  onWarning?: (text: string) => void;
  /** Where attempts and their bytes are added up. */
  counts?: CallCounts;
  /** A connection that leaves four pings unanswered is dropped. */
  pingIntervalMs?: number;
}

export interface Attempt extends Outgoing {
  signal?: AbortSignal;
  timeoutMs: number;
  /** A stream travels on a connection apart from the load, and its timeout counts from the last byte. */
  streaming?: boolean;
  /** It counts as the workload's, though no pace governs it. */
  isWorkload?: boolean;
  onOpen?: (headers: IncomingHttpHeaders) => void;
  /** Takes the body of a successful answer. */
  onData?: (chunk: Buffer) => void;
}

/** A server that has just restarted answers 403 until it has loaded the roles. */
const WARM_UP_MS = 15_000;

/** Sends one authenticated request, once. */
export class Transport {
  everAnswered = false;
  /** When the server last accepted a request, and when sending last went on after a hold. */
  acceptedAt = 0;
  resumedAt = 0;
  /** Each request with one of these signals is part of a job's load. */
  readonly workloads = new WeakMap<AbortSignal, WorkloadCalls>();
  private readonly credentials: Credentials;
  private readonly counts: CallCounts;
  private readonly calls: Pool;
  private readonly streams: Pool;
  private readonly identity: OutgoingHttpHeaders;
  private readonly pathPrefix: string;
  private closed = false;
  private wasAway = false;
  private warmAt = 0;

  constructor(
    private readonly connection: Connection,
    private readonly options: TransportOptions,
  ) {
    const { impersonate, asGroup, pingIntervalMs = 5000 } = options;
    this.credentials = credentialsOf(connection);
    this.counts = options.counts ?? noCalls();
    this.calls = new Pool(connection, pingIntervalMs);
    this.streams = new Pool(connection, pingIntervalMs);
    this.pathPrefix = new URL(connection.server).pathname.replace(/\/$/, '');
    this.identity = {
      'user-agent': 'burner-operator',
      ...impersonationHeaders(impersonate ? { as: impersonate, asGroups: asGroup ? [asGroup] : [] } : connection.user),
    };
  }

  async send(attempt: Attempt): Promise<void> {
    const pool = attempt.streaming ? this.streams : this.calls;
    for (;;) {
      const credential = await this.credentials.current();
      attempt.signal?.throwIfAborted();
      if (this.closed) throw new Failure('Cancelled', 'the client was closed');
      if (this.isHeld(attempt.method)) {
        await this.untilLeading(attempt.signal);
        continue;
      }
      const channel = pool.available(credential);
      if (channel) return this.exchange(channel, credential, attempt);
      await this.connect(pool, credential, attempt);
    }
  }

  /** A socket and the headers for a protocol upgrade, which HTTP/2 cannot carry. */
  async dialForUpgrade(): Promise<{ socket: Socket; headers: OutgoingHttpHeaders }> {
    const credential = await this.credentials.current();
    await this.untilLeading();
    return { socket: await dial(this.connection, credential, ['http/1.1']), headers: this.headersFor(credential) };
  }

  /** Reads go on while the lease is in doubt, so that measurements do. */
  isHeld(method = 'POST'): boolean {
    const { fence } = this.options;
    if (!fence || isLeading(fence)) return false;
    assertNotClosed(fence);
    return method !== 'GET';
  }

  async untilLeading(signal?: AbortSignal): Promise<void> {
    if (!this.isHeld()) return;
    await untilLeading(this.options.fence!, signal);
    this.resumedAt = now();
  }

  close(): void {
    this.closed = true;
    this.calls.close();
    this.streams.close();
  }

  private headersFor({ authorization }: Credential, own?: OutgoingHttpHeaders): OutgoingHttpHeaders {
    // Several spreads in one literal take V8's slow path, and this runs for every request.
    return Object.assign(authorization ? { authorization } : {}, this.identity, own);
  }

  private async connect(pool: Pool, credential: Credential, { method, path, signal }: Attempt): Promise<void> {
    const started = performance.now();
    let release = () => {};
    try {
      await Promise.race([pool.grow(credential), new Promise<void>((resolve) => (release = onAbort(signal, resolve)))]);
    } catch (error) {
      this.options.onAttempt?.({ method, path, status: 0, ms: performance.now() - started });
      throw this.noAnswer(error, false);
    } finally {
      release();
    }
  }

  private noAnswer(error: unknown, ambiguous: boolean): Failure {
    if (error instanceof Failure) return error;
    this.wasAway = this.everAnswered;
    const cause = messageOf(error) || (error as NodeJS.ErrnoException).code;
    const message = `no answer from the API server at ${new URL(this.connection.server).host}: ${cause}`;
    return new ApiError(0, { message }, ambiguous);
  }

  private unlessWarmingUp(error: ApiError): ApiError {
    return error.status === 403 && performance.now() < this.warmAt ? new ApiError(503, error.body) : error;
  }

  private exchange(channel: Channel, credential: Credential, attempt: Attempt): Promise<void> {
    const { method, path, body, streaming, signal, timeoutMs } = attempt;
    const tally = this.counts[attempt.isWorkload || (signal && this.workloads.has(signal)) ? 'workload' : 'own'];
    tally.count++;
    tally.bytes += Buffer.byteLength(body ?? '');
    return new Promise((resolve, reject) => {
      const started = performance.now();
      let [status, refusalText, settled] = [0, '', false];
      let answerHeaders: IncomingHttpHeaders = {};
      const settle = (error?: unknown) => {
        if (settled) return;
        settled = true;
        clearTimeout(timer);
        release();
        if (!signal?.aborted) this.options.onAttempt?.({ method, path, status, ms: performance.now() - started });
        if (error === undefined) return resolve();
        cancel();
        reject(error);
      };
      const cancel = channel.send(
        {
          method,
          path: this.pathPrefix + path,
          headers: this.headersFor(credential, attempt.headers),
          body,
          streaming,
        },
        {
          head: (code, headers) => {
            [status, answerHeaders, this.everAnswered] = [code, headers, true];
            if (code < 300) this.acceptedAt = now();
            if (this.wasAway) [this.wasAway, this.warmAt] = [false, performance.now() + WARM_UP_MS];
            if (headers.warning) for (const text of warningsIn(headers.warning)) this.options.onWarning?.(text);
            if (code === 401) this.credentials.refused(credential);
            if (code < 300 && !settled) attempt.onOpen?.(headers);
          },
          data: (chunk) => {
            if (settled) return;
            tally.bytes += chunk.length;
            if (streaming) timer.refresh();
            try {
              if (status < 300) attempt.onData?.(chunk);
              else if (refusalText.length < 1 << 20) refusalText += chunk.toString();
            } catch (error) {
              settle(error);
            }
          },
          end: (error, unsent) => {
            // A call that we cancelled is no sign that the server was away.
            if (settled) return;
            if (status >= 300)
              settle(this.unlessWarmingUp(refusal(`${method} ${path}`, status, refusalText, answerHeaders)));
            else settle(error && this.noAnswer(error, !unsent));
          },
        },
      );
      const timer = setTimeout(() => settle(this.noAnswer(`timed out after ${timeoutMs} ms`, true)), timeoutMs);
      let release = () => {};
      release = onAbort(signal, () => settle(signal!.reason));
    });
  }
}
