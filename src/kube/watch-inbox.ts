const BATCH_MS = 100;
/** What arrives while a batch is worked through is stamped late by as much, so a batch takes about a millisecond. */
const MOST_BATCH_BYTES = 128 * 1024;

/**
 * Holds what watches have received and stamped, and works through it in batches, in the order of arrival. An event
 * that is parsed alone finds the processor's caches cold, and costs several times as much.
 */
export class WatchInbox {
  private queued: (() => void)[] = [];
  private bytes = 0;
  private timer?: NodeJS.Timeout;

  /** After a quiet spell nothing waits. `work` must not throw. */
  put(work: () => void, bytes: number, isUrgent: boolean): void {
    this.queued.push(work);
    this.bytes += bytes;
    if (isUrgent || !this.timer || this.bytes >= MOST_BATCH_BYTES) this.drain();
    this.timer ??= setTimeout(() => this.onTimer(), BATCH_MS).unref();
  }

  drain(): void {
    const batch = this.queued;
    this.queued = [];
    this.bytes = 0;
    for (const work of batch) work();
  }

  private onTimer(): void {
    if (this.queued.length === 0) return void (this.timer = undefined);
    this.timer!.refresh();
    this.drain();
  }
}
