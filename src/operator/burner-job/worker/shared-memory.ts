import type { MemoryGauge } from '../../../measure/thread/memory-gauge.js';

const MIB = 2 ** 20;
const MOST_HEAP_MB = 1024;
const CHECK_MS = 100;
/** Shares of the limit. The rest is room for what is allocated between two checks. */
const [NO_NEW_RUNS_AT, STOP_A_RUN_AT] = [0.7, 0.85];

export interface Tenant {
  gauge: Pick<MemoryGauge, 'read'>;
  /** Resolves once its memory is free. */
  evict(why: string): Promise<unknown>;
}

/** The runs share the process's memory. Before the kernel would kill them all, the largest is stopped. */
export class SharedMemory {
  private readonly tenants = new Set<Tenant>();
  private timer?: NodeJS.Timeout;
  private isEvicting = false;

  constructor(
    private readonly limitMb = Infinity,
    private readonly usedBytes = () => process.memoryUsage.rss(),
  ) {}

  /** The bound of one thread's heap. V8 collects harder as a heap nears it. */
  get heapMb(): number {
    return Math.min(MOST_HEAP_MB, Math.floor(this.limitMb / 2));
  }

  /** Whether a further run should wait for one that is under way. */
  get isShort(): boolean {
    return this.tenants.size > 0 && this.usedBytes() > NO_NEW_RUNS_AT * this.limitMb * MIB;
  }

  join(tenant: Tenant): void {
    this.tenants.add(tenant);
    if (this.limitMb < Infinity) this.timer ??= setInterval(() => void this.check(), CHECK_MS).unref();
  }

  leave(tenant: Tenant): void {
    this.tenants.delete(tenant);
    if (this.tenants.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  async check(): Promise<void> {
    const used = this.usedBytes();
    if (this.isEvicting || used <= STOP_A_RUN_AT * this.limitMb * MIB) return;
    this.isEvicting = true;
    const why =
      `the operator was using ${Math.round(used / MIB)} of its ${this.limitMb} MiB of memory, and this run was ` +
      `the largest of ${this.tenants.size}. Raise its memory limit, run fewer at once, or use spec.runners`;
    await this.largest(used)?.evict(why);
    this.isEvicting = false;
  }

  /** What no gauge accounts for is put down to the runs that were too busy to report. */
  private largest(used: number): Tenant | undefined {
    const readings = [...this.tenants].map((tenant) => ({ tenant, ...tenant.gauge.read() }));
    const unexplained = Math.max(0, used - readings.reduce((sum, { bytes }) => sum + bytes, 0));
    const share = unexplained / readings.filter(({ isBusy }) => isBusy).length;
    const sizeOf = ({ bytes, isBusy }: (typeof readings)[number]) => bytes + (isBusy ? share : 0);
    return readings.sort((a, b) => sizeOf(b) - sizeOf(a))[0]?.tenant;
  }
}
