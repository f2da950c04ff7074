import { Worker } from 'node:worker_threads';
import { messageOf, problemOf, type Problem } from '../../../api/failure.js';
import type { Log } from '../../../api/log.js';
import type { RunResult } from '../../../api/run-result.js';
import type { RunEvent } from '../../../engine/environment.js';
import { RunResultBuilder } from '../../../engine/run/result-builder.js';
import { sleep } from '../../../kube/abort.js';
import { MemoryGauge } from '../../../measure/thread/memory-gauge.js';
import type { BaselineOutcome } from '../../../results/history/baseline.js';
import { ProgressLink } from './progress-link.js';
import type { FromThread, ThreadData, ToThread } from './run-thread.js';
import type { SharedMemory } from './shared-memory.js';

const YOUNG_GENERATION_MB = 16;
/** Counted in ticks, not by the clock, so that a frozen operator does not blame its threads. */
const SILENT_SECONDS = 30;
const WRITE_INTERVAL_MS = 1000;
/** A short run need not wait a second at each of its few checkpoints. */
const CHECKPOINT_BURST = 3;
const LAST_FIGURES_MS = 1000;

export interface RunListener {
  log: Log;
  onEvent(event: RunEvent): void;
  /** Rejections are retried. */
  save(run: ActiveRun, isCheckpoint: boolean): Promise<void>;
  /** Never rejects. */
  compare(result: RunResult): Promise<BaselineOutcome | undefined>;
  onEnd(): void;
}

/** A run's thread, seen from the controller: it saves the progress, and notices a thread that hangs or dies. */
export class ActiveRun {
  result: RunResult;
  config?: unknown;
  referenced: number[][] = [];
  hasEnded = false;
  readonly gauge = new MemoryGauge();
  private baseline?: BaselineOutcome;
  private worker!: Worker;
  private readonly progressLink = new ProgressLink();
  private silentSeconds = 0;
  private readonly watchdog = setInterval(() => this.checkPulse(), 1000);
  private readonly halted = new AbortController();
  private halting?: Promise<void>;
  private saving?: Promise<void>;
  private isDirty = false;
  private checkpoints = 0;
  private nextWriteAt = performance.now() + WRITE_INTERVAL_MS;

  constructor(
    private readonly data: ThreadData,
    private readonly listener: RunListener,
    private readonly memory: SharedMemory,
  ) {
    memory.join(this);
    this.result = data.resume;
    this.launch();
  }

  get request() {
    return this.data.request;
  }

  /** The run ends as Cancelled, with its results and its gc. */
  cancel(why: string): void {
    this.tell({ cancel: why });
  }

  evict(message: string): Promise<unknown> {
    return this.recover({ reason: 'LimitExceeded', message });
  }

  /** A run is compared once, so that its stored summaries and its status have one verdict. */
  async compared(result = this.result): Promise<BaselineOutcome | undefined> {
    return (this.baseline ??= await this.listener.compare(result));
  }

  /** Stops the thread where it is; the run can be resumed from `result`. */
  halt(): Promise<void> {
    return (this.halting ??= this.fetchLastFigures().then(() => this.stop()));
  }

  /** The latest progress is up to a second old. */
  private async fetchLastFigures(): Promise<void> {
    if (this.halted.signal.aborted) return;
    this.halted.abort();
    clearInterval(this.watchdog);
    this.memory.leave(this);
    await new Promise<void>((resolve) => {
      setTimeout(resolve, LAST_FIGURES_MS).unref();
      this.worker.removeAllListeners('error').on('error', () => resolve());
      this.worker.removeAllListeners('message').on('message', (message: FromThread) => {
        if ('last' in message) this.result = message.last ?? this.result;
        if ('last' in message || 'done' in message) resolve();
        else this.receive(message);
      });
      this.tell({ halt: true });
    });
  }

  private async stop(): Promise<void> {
    this.halted.abort();
    clearInterval(this.watchdog);
    await Promise.all([this.stopThread(), this.saving]);
  }

  private launch(): void {
    const workerData: ThreadData = { ...this.data, resume: this.result };
    const { heapMb } = this.memory;
    const resourceLimits = { maxOldGenerationSizeMb: heapMb, maxYoungGenerationSizeMb: YOUNG_GENERATION_MB };
    this.worker = this.gauge.attach(
      () => new Worker(new URL('run-thread.js', import.meta.url), { workerData, resourceLimits }),
    );
    this.worker.on('message', (message: FromThread) => this.receive(message));
    this.worker.on('error', (error: NodeJS.ErrnoException) => {
      const isFull = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
      const message = `the run needed more than ${heapMb} MB`;
      void this.recover(isFull ? { reason: 'LimitExceeded', message } : problemOf(error));
    });
  }

  private stopThread(): Promise<number> {
    return this.worker
      .removeAllListeners('message')
      .removeAllListeners('error')
      .on('error', () => {})
      .terminate();
  }

  private tell(message: ToThread): void {
    this.worker.postMessage(message);
  }

  private receive(message: FromThread): void {
    this.silentSeconds = 0;
    if ('log' in message) this.listener.log[message.log[0]](message.log[1], message.log[2] ?? undefined);
    else if ('line' in message) process.stdout.write(`${message.line}\n`);
    else if ('event' in message) this.listener.onEvent(message.event);
    else if ('config' in message) Object.assign(this, message);
    else if ('done' in message) void this.end(message.done);
    else if ('progress' in message) this.update(this.progressLink.unpack(message.progress));
    else if ('judge' in message)
      void this.compared(message.judge).then((outcome) => this.tell({ judged: outcome?.problem }));
    else if ('checkpoint' in message) {
      this.checkpoints++;
      this.update(message.checkpoint);
    }
  }

  private checkPulse(): void {
    if (++this.silentSeconds < SILENT_SECONDS) return;
    void this.recover({
      reason: 'LimitExceeded',
      message: `a template or a jq expression kept the run busy for ${SILENT_SECONDS}s on end`,
    });
  }

  /** The thread has died or hangs. If it had sent load, a new thread does the gc. Resolves once the old one is gone. */
  private recover(problem: Problem): Promise<unknown> {
    const stopped = this.stopThread();
    this.silentSeconds = this.checkpoints = 0;
    const report = new RunResultBuilder(this.result, this.listener.log);
    report.failRunningJobs();
    report.addProblem(problem);
    if (this.result.stage === 'Loading') {
      report.set({ stage: 'Finishing' });
      this.launch();
    } else void this.end(report.end());
    return stopped;
  }

  private async end(result: RunResult): Promise<void> {
    await this.stop();
    this.result = result;
    this.hasEnded = true;
    this.listener.onEnd();
  }

  private update(result: RunResult): void {
    this.result = result;
    this.isDirty = true;
    this.saving ??= this.saveWhileDirty().finally(() => (this.saving = undefined));
  }

  private async saveWhileDirty(): Promise<void> {
    const { signal } = this.halted;
    while (this.isDirty && !signal.aborted) {
      const headStart = this.checkpoints > 0 ? CHECKPOINT_BURST * WRITE_INTERVAL_MS : WRITE_INTERVAL_MS / 10;
      if (performance.now() < this.nextWriteAt - headStart) {
        await sleep(20);
        continue;
      }
      const checkpoints = this.checkpoints;
      this.isDirty = false;
      this.nextWriteAt = Math.max(this.nextWriteAt, performance.now()) + WRITE_INTERVAL_MS;
      try {
        await this.listener.save(this, checkpoints > 0);
        this.checkpoints = Math.max(0, this.checkpoints - checkpoints);
        for (let each = 0; each < checkpoints; each++) this.tell({ saved: true });
      } catch (error) {
        this.listener.log.warn(`the status was not written: ${messageOf(error)}`);
        this.isDirty = true;
      }
    }
  }
}
