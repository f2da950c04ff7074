import type { EventLoopUtilization } from 'node:perf_hooks';
import { setImmediate as nextTurnOfLoop } from 'node:timers/promises';
import { formatDuration } from '../../api/duration.js';
import { onAbort, sleep } from '../../kube/abort.js';
import { ApiError, type KubeClient } from '../../kube/client.js';
import { InFlight, REFILL_AT } from '../../kube/in-flight.js';
import type { WorkloadCalls, WriteReading } from '../../kube/workload-calls.js';
import type { JobResultBuilder, RunResultBuilder } from '../run/result-builder.js';
import { CallWindow, SILENCE_MS } from './call-window.js';
import { Pacer, type Pace } from './pacer.js';
import { RateMeter, type Stretch } from './rate-meter.js';
import { ThrottlingCounter } from './throttling.js';
import { QuotaWait } from './quota-wait.js';

/** A write that is cut off may still land, after gc has looked; so it is given time to end. */
const GRACE_MS = 5000;
/** The same call will fail the same way for every other object. */
const HOPELESS = [400, 401, 403, 405, 413, 415, 422];

/** Behind its schedule the sender needs no timer, and would keep the thread from reading answers. */
const LONGEST_TURN_MS = 20;

export interface Call {
  verb: string;
  resource: string;
}

/** The job's measurements, as far as they care about its calls. */
export interface CallListener {
  beforeCall(call: Call): void;
  recordCall(call: Call & { ms: number; status: number }): void;
  isTimed(type: string): boolean;
  recordWrite(reading: WriteReading): void;
}

/** Sends a job's calls at its pace, without waiting for answers, and counts how they end. */
export class PacedSender implements WorkloadCalls {
  /** Off during churn, whose objects were counted when they were first made. */
  countsSuccess = true;
  bodyBytes = 0;
  private readonly pacer: Pacer;
  private readonly window: CallWindow;
  private readonly meter: RateMeter;
  private readonly throttling: ThrottlingCounter;
  private readonly quotas: QuotaWait;
  private readonly inFlight = new InFlight(Infinity);
  private readonly requests = new AbortController();
  private readonly jobStart: number;
  private stretch: Stretch = {};
  /** The thread's busy and idle time when the present stretch last looked, in milliseconds. */
  private usage?: EventLoopUtilization;
  private yieldedAt = 0;

  constructor(
    pace: Pace & { maxWaitMs?: number },
    private readonly run: { client: KubeClient; signal: AbortSignal; report: RunResultBuilder },
    private readonly report: JobResultBuilder,
    private readonly listener: CallListener,
  ) {
    const { client, signal } = run;
    this.pacer = new Pacer(pace);
    this.window = new CallWindow(pace.qps);
    this.meter = new RateMeter(pace.qps);
    this.throttling = new ThrottlingCounter(client, report.result.throttling);
    const onFull = (quota: string) =>
      run.report.warn(`job ${report.result.name}: calls had to wait for room in the quota ${quota}`);
    this.quotas = new QuotaWait(client, onFull, pace.maxWaitMs);
    this.jobStart = Date.parse(report.result.startTime!) - Date.now() + performance.now();
    client.markAsWorkload(this.requests.signal, this);
    onAbort(signal, () => setTimeout(() => this.requests.abort(signal.reason), GRACE_MS).unref());
  }

  get rates() {
    return this.meter.rates(this.pacer.achievedQps);
  }

  /** Reports the rates and the throttling so far. */
  refresh(): void {
    this.report.setRates(this.rates);
    this.report.set({ throttling: this.throttling.entries });
  }

  /** Resolves when the call has started. Rejects once an earlier call has shown that going on is pointless. */
  async send(call: Call, request: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
    const { signal, client } = this.run;

    if (client.transport.isHeld()) await this.holdForLease();
    if (this.obstacle(1)) await this.waitForRoom();
    if (performance.now() - this.yieldedAt > LONGEST_TURN_MS) await this.yieldToAnswers();
    this.inFlight.throwIfFailed();

    const due = await this.pacer.turn(signal);
    signal.throwIfAborted();
    this.listener.beforeCall(call);
    this.count('offered', due);
    const [stretch, sentAt] = [this.stretch, performance.now()];
    const onSuccess = () => this.succeeded(call, due, sentAt, stretch);
    const answered = request(this.requests.signal).then(onSuccess, (refusal: unknown) =>
      this.quotas
        .retry(call, refusal, request, this.requests.signal)
        .then(onSuccess, (error: unknown) => this.failed(call, due, error)),
    );
    this.inFlight.add(answered);
  }

  /** Lets a turn pass unused. */
  async skip(): Promise<void> {
    if (performance.now() - this.yieldedAt > LONGEST_TURN_MS) await this.yieldToAnswers();
    await this.pacer.turn(this.run.signal);
  }

  /** Times and waits for a call that has just started as the sequel of another. It counts only if it fails. */
  follow(call: Call, answer: Promise<unknown>): void {
    const sentAt = performance.now();
    const onSuccess = () => this.listener.recordCall({ ...call, ms: performance.now() - sentAt, status: 200 });
    const onFailure = (error: unknown) => {
      if (error instanceof ApiError) this.report.count('expected');
      this.failed(call, sentAt, error);
    };
    this.inFlight.add(answer.then(onSuccess, onFailure));
  }

  /** Makes the job's calls through another client part of its load too. */
  alsoThrough(client: KubeClient): void {
    client.markAsWorkload(this.requests.signal, this);
  }

  /** Waits for the answers; the schedule runs on meanwhile. */
  drain(): Promise<void> {
    return this.inFlight.drain();
  }

  /** The schedule starts anew with the next call: the time until then is a pause, not a backlog. */
  restart(): void {
    this.pacer.rest();
    this.stretch = {};
    this.usage = undefined;
  }

  /** Waits for the answers, as a pause. */
  rest(): Promise<void> {
    this.restart();
    return this.drain();
  }

  async pause(ms: number): Promise<void> {
    if (ms <= 0) return;
    this.restart();
    await sleep(ms, this.run.signal);
  }

  /** Resolves when no call is under way, however they ended, and the final figures are reported. */
  async end(): Promise<void> {
    this.restart();
    await this.inFlight.idle();
    await this.throttling.finishNaming(this.run.signal);
    this.refresh();
  }

  retryTurn(): Promise<void> {
    return this.pacer.retryTurn(this.requests.signal);
  }

  onThrottled(error: ApiError): void {
    this.throttling.count(error);
  }

  isTimed(type: string): boolean {
    return this.listener.isTimed(type);
  }

  onWritten(reading: WriteReading): void {
    this.listener.recordWrite(reading);
  }

  private obstacle(share: number) {
    return this.window.obstacle(this.inFlight.size, this.bodyBytes, performance.now(), share);
  }

  private async waitForRoom(): Promise<void> {
    const cause = this.obstacle(1);
    this.noteUsage('server');
    const timer = setInterval(() => this.inFlight.wake(), SILENCE_MS / 4);
    while (this.obstacle(REFILL_AT) && !this.inFlight.hasFailed && !this.run.signal.aborted)
      await this.inFlight.change();
    clearInterval(timer);
    this.noteUsage(cause ?? 'server');
  }

  private async yieldToAnswers(): Promise<void> {
    await nextTurnOfLoop();
    this.yieldedAt = performance.now();
    this.noteUsage('server');
  }

  /** While a job is behind, a busy thread is our own limit; an idle one was waiting for room, a list or an answer. */
  private noteUsage(waitedFor: 'memory' | 'server'): void {
    const [before, usage] = [this.usage, (this.usage = performance.eventLoopUtilization())];
    if (!before || !this.pacer.isBehind) return;
    this.meter.spent('cpu', usage.active - before.active);
    this.meter.spent(waitedFor, usage.idle - before.idle);
  }

  private async holdForLease(): Promise<void> {
    const { client, signal, report } = this.run;
    const since = performance.now();
    this.restart();
    await client.transport.untilLeading(signal);
    report.warn(
      `job ${this.report.result.name}: sending was held for ${formatDuration(performance.now() - since)}, until the API server renewed the operator's lease`,
    );
  }

  private count(series: 'offered' | 'succeeded' | 'failed', at: number): void {
    this.report.countInTimeline(series, at - this.jobStart);
  }

  private succeeded({ verb, resource }: Call, due: number, sentAt: number, stretch: Stretch): void {
    const now = performance.now();
    this.quotas.notePassed({ verb, resource });
    if (this.countsSuccess) this.report.count('succeeded');
    this.count('succeeded', now);
    this.window.answered(now - sentAt, now);
    this.meter.accept(stretch, now);
    this.listener.recordCall({ verb, resource, ms: now - due, status: verb === 'create' ? 201 : 200 });
  }

  private failed(call: Call, due: number, error: unknown): void {
    if (!(error instanceof ApiError)) throw error;
    const now = performance.now();
    this.count('failed', now);
    this.listener.recordCall({ ...call, ms: now - due, status: error.status });
    this.report.countFailedCall(
      error.statusReason || (error.status ? `HTTP${error.status}` : 'NoAnswer'),
      error.message,
    );
    if (HOPELESS.includes(error.status)) throw error;
  }
}
