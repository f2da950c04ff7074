import { backOffMs } from '../../kube/retry-policy.js';

export interface WorkQueueOptions {
  concurrency: number;
  /** A rejection brings the key back after a delay that grows with each failure in a row. */
  work(key: string): Promise<void>;
  onDepth?(depth: number): void;
}

/** Quick retries mend a conflict or a restart. A key that still fails has a lasting fault, and is tried at leisure. */
const retryDelayMs = (failures: number) => (failures < 10 ? backOffMs(failures) : 30_000);

/** Keys to work on. A key waits at most once, and is never worked on twice at the same time. */
export class WorkQueue {
  private readonly waiting = new Set<string>();
  private readonly active = new Map<string, Promise<void>>();
  private readonly delayed = new Map<string, { due: number; timer: NodeJS.Timeout }>();
  private readonly failures = new Map<string, number>();
  private state: 'held' | 'running' | 'stopped' = 'held';

  constructor(private readonly options: WorkQueueOptions) {}

  /** Of two delays for one key, the one that ends first counts. */
  add(key: string, afterMs = 0): void {
    if (this.state === 'stopped') return;
    if (afterMs > 0) return this.addLater(key, Math.min(afterMs, 2 ** 31 - 1));
    this.waiting.add(key);
    queueMicrotask(() => this.dispatch());
  }

  start(): void {
    if (this.state === 'held') this.state = 'running';
    this.dispatch();
  }

  /** Drops what waits, and resolves when the work in hand has ended. */
  async stop(): Promise<void> {
    this.state = 'stopped';
    for (const { timer } of this.delayed.values()) clearTimeout(timer);
    await Promise.all(this.active.values());
  }

  private addLater(key: string, afterMs: number): void {
    const due = performance.now() + afterMs;
    const earlier = this.delayed.get(key);
    if (earlier && earlier.due <= due) return;
    clearTimeout(earlier?.timer);
    const timer = setTimeout(() => {
      this.delayed.delete(key);
      this.add(key);
    }, afterMs);
    this.delayed.set(key, { due, timer });
  }

  private dispatch(): void {
    for (const key of this.waiting) {
      if (this.state !== 'running' || this.active.size >= this.options.concurrency) break;
      if (this.active.has(key)) continue;
      this.waiting.delete(key);
      const finished = this.process(key).then(() => {
        this.active.delete(key);
        this.dispatch();
      });
      this.active.set(key, finished);
    }
    this.options.onDepth?.(this.waiting.size);
  }

  private async process(key: string): Promise<void> {
    try {
      await this.options.work(key);
      this.failures.delete(key);
    } catch {
      const failures = this.failures.get(key) ?? 0;
      this.failures.set(key, failures + 1);
      this.add(key, retryDelayMs(failures));
    }
  }
}
