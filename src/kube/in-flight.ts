/** Once full, a sender waits for a batch: requests that leave together share their system calls, at both ends. */
export const REFILL_AT = 0.75;

/** Bounds concurrent work, and keeps the first error for whoever starts more or waits for the rest. */
export class InFlight {
  private running = 0;
  private failure?: { error: unknown };
  private onChange?: () => void;

  constructor(private readonly limit: number) {}

  get size(): number {
    return this.running;
  }

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  throwIfFailed(): void {
    if (this.failure) throw this.failure.error;
  }

  wake(): void {
    this.onChange?.();
  }

  /** Resolves when there is room for more. */
  async room(): Promise<void> {
    const enough = this.running >= this.limit ? this.limit * REFILL_AT : this.limit;
    while (this.running >= enough && !this.failure) await this.change();
    this.throwIfFailed();
  }

  add(work: Promise<unknown>): void {
    this.running++;
    work.then(this.release, (error: unknown) => {
      this.failure ??= { error };
      this.release();
    });
  }

  async idle(): Promise<void> {
    while (this.running > 0) await this.change();
  }

  async drain(): Promise<void> {
    await this.idle();
    this.throwIfFailed();
  }

  /** Resolves when some work ends, or on `wake`. */
  change(): Promise<void> {
    return new Promise((resolve) => (this.onChange = resolve));
  }

  private readonly release = () => {
    this.running--;
    this.wake();
  };
}

export async function forEachConcurrently<T>(items: Iterable<T>, limit: number, work: (item: T) => Promise<unknown>) {
  const inFlight = new InFlight(limit);
  for (const item of items) {
    await inFlight.room();
    inFlight.add(work(item));
  }
  await inFlight.drain();
}
