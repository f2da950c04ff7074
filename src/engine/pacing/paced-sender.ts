import { onAbort, sleep } from '../../kube/abort.js';
import { ApiError } from '../../kube/client.js';
import { InFlight } from '../../kube/in-flight.js';
import type { JobResultBuilder } from '../run/result-builder.js';
import { Pacer, type Pace } from './pacer.js';

const IN_FLIGHT = { least: 64, most: 256, secondsOfLoad: 5 };
/** A write that is cut off may still land, after gc has looked; so it is given time to end. */
const GRACE_MS = 5000;
/** The same call will fail the same way for every other object. */
const HOPELESS = [400, 401, 403, 405, 413, 415, 422];

export interface Call {
  verb: string;
  resource: string;
}

export type CallListener = (call: Call & { ms: number; status: number }) => void;

/** Sends a job's calls at its pace, without waiting for answers, and counts how they end. */
export class PacedSender {
  /** Off during churn, whose objects were counted when they were first made. */
  countsSuccess = true;
  private readonly pacer: Pacer;
  private readonly inFlight: InFlight;
  private readonly requests = new AbortController();
  private readonly jobStart: number;

  constructor(
    pace: Pace,
    private readonly report: JobResultBuilder,
    private readonly signal: AbortSignal,
    private readonly onCall: CallListener,
  ) {
    this.pacer = new Pacer(pace);
    const wanted = Math.ceil(pace.qps * IN_FLIGHT.secondsOfLoad);
    this.inFlight = new InFlight(Math.min(Math.max(wanted, IN_FLIGHT.least), IN_FLIGHT.most));
    this.jobStart = Date.parse(report.result.startTime!) - Date.now() + performance.now();
    onAbort(signal, () => setTimeout(() => this.requests.abort(signal.reason), GRACE_MS).unref());
  }

  get achievedQps(): number | undefined {
    return this.pacer.achievedQps;
  }

  /** Resolves when the call has started. Rejects once an earlier call has shown that going on is pointless. */
  async send(call: Call, request: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
    await this.inFlight.room();
    const due = await this.pacer.turn(this.signal);
    this.signal.throwIfAborted();
    this.count('offered', due);
    const answered = request(this.requests.signal).then(
      () => this.succeeded(call, due),
      (error: unknown) => this.failed(call, due, error),
    );
    this.inFlight.add(answered);
  }

  /** Waits for the answers; the schedule runs on meanwhile. */
  drain(): Promise<void> {
    return this.inFlight.drain();
  }

  /** The schedule starts anew with the next call: the time until then is a pause, not a backlog. */
  restart(): void {
    this.pacer.rest();
  }

  /** Waits for the answers, as a pause. */
  rest(): Promise<void> {
    this.restart();
    return this.drain();
  }

  async pause(ms: number): Promise<void> {
    if (ms <= 0) return;
    this.restart();
    await sleep(ms, this.signal);
  }

  /** Resolves when no call is under way, however they ended. */
  idle(): Promise<void> {
    return this.inFlight.idle();
  }

  private count(series: 'offered' | 'succeeded' | 'failed', at: number): void {
    this.report.countInTimeline(series, at - this.jobStart);
  }

  private succeeded({ verb, resource }: Call, due: number): void {
    const now = performance.now();
    if (this.countsSuccess) this.report.count('succeeded');
    this.count('succeeded', now);
    this.onCall({ verb, resource, ms: now - due, status: verb === 'create' ? 201 : 200 });
  }

  private failed(call: Call, due: number, error: unknown): void {
    if (!(error instanceof ApiError)) throw error;
    const now = performance.now();

    this.count('failed', now);
    this.onCall({ ...call, ms: now - due, status: error.status });
    this.report.countFailedCall(
      error.statusReason || (error.status ? `HTTP${error.status}` : 'NoAnswer'),
      error.message,
    );
    if (HOPELESS.includes(error.status)) throw error;
  }
}
