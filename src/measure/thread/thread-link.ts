import { Worker } from 'node:worker_threads';
import { Failure, failureOf, messageOf } from '../../api/failure.js';
import type { Methods, Notice, ToThread, FromThread } from './observer-thread.js';

/** One session in the observer's thread, as seen from outside. */
export type Remote = <M extends keyof Methods>(
  method: M,
  ...args: Parameters<Methods[M]>
) => Promise<Awaited<ReturnType<Methods[M]>>>;

/** Parsed events die young; a small nursery keeps them from growing the process. */
const YOUNG_GENERATION_MB = 6;

/** The observer's thread, and calls into it. */
export class ThreadLink {
  private readonly worker = new Worker(new URL('observer-thread.js', import.meta.url), {
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
  private readonly calls = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  private readonly listeners = new Map<number, (notice: Notice) => void>();
  private serial = 0;
  death?: Failure;

  constructor() {
    this.worker.on('message', (report: FromThread) => this.receive(report));
    this.worker.on('error', (error) => this.died(messageOf(error)));
    this.worker.on('exit', () => this.died('it was stopped'));
  }

  create(create: Extract<ToThread, { create: unknown }>['create'], onNotice: (notice: Notice) => void): Remote {
    const session = ++this.serial;
    this.listeners.set(session, onNotice);
    this.worker.postMessage({ session, create } satisfies ToThread);
    const remote = (method: keyof Methods, ...args: unknown[]) =>
      new Promise((resolve, reject) => {
        if (this.death) return reject(this.death);
        const call = ++this.serial;
        this.calls.set(call, { resolve, reject });
        this.worker.postMessage({ session, call, method, args } satisfies ToThread);
      }).finally(() => method === 'end' && this.listeners.delete(session));
    return remote as Remote;
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }

  private receive(report: FromThread): void {
    if ('session' in report) return this.listeners.get(report.session)?.(report);
    const call = this.calls.get(report.call);
    this.calls.delete(report.call);
    if (report.problem) call?.reject(failureOf(report.problem));
    else call?.resolve(report.value);
  }

  private died(cause: string): void {
    if (this.death) return;
    const { reason, message } = (this.death = new Failure('MeasurementFailed', `the observer ended: ${cause}`));
    for (const call of this.calls.values()) call.reject(this.death);
    for (const listener of this.listeners.values()) listener({ failed: { reason, message } });
    this.calls.clear();
  }
}
