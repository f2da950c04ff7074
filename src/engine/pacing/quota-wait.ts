import { formatDuration } from '../../api/duration.js';
import { ApiError, hasStatus, type KubeClient } from '../../kube/client.js';
import { backOffMs } from '../../kube/retry-policy.js';

const PATIENCE_MS = 30_000;
const FULL_QUOTA = /exceeded quota: ([^,]+)/;

type Call = { verb: string; resource: string };
const kindOf = ({ verb, resource }: Call) => `${verb} ${resource}`;

/** Sends a job's calls again while a ResourceQuota is full, for as long as others of their kind get through. */
export class QuotaWait {
  private readonly passedAt = new Map<string, number>();
  private readonly patienceMs: number;

  constructor(
    private readonly client: KubeClient,
    private readonly onFull: (quota: string) => void,
    limitMs = Infinity,
  ) {
    this.patienceMs = Math.min(PATIENCE_MS, limitMs);
  }

  notePassed(call: Call): void {
    if (this.passedAt.size > 0) this.passedAt.set(kindOf(call), performance.now());
  }

  /** Goes on after `refusal`, which is thrown again unless it is a quota's. */
  async retry(call: Call, refusal: unknown, request: (signal: AbortSignal) => Promise<unknown>, signal: AbortSignal) {
    const [key, started] = [kindOf(call), performance.now()];
    for (let failures = 0, error = refusal; ; failures++) {
      if (!hasStatus(error, 403) || !FULL_QUOTA.test(error.message)) throw error;
      if (!this.passedAt.has(key)) this.passedAt.set(key, 0);
      if (failures === 0) this.onFull(FULL_QUOTA.exec(error.message)![1]!);
      if (performance.now() - Math.max(started, this.passedAt.get(key)!) > this.patienceMs) {
        const message = `${error.message}; the quota stayed full for ${formatDuration(this.patienceMs)}`;
        throw new ApiError(403, { ...error.body, message });
      }
      await this.client.beforeRetry(backOffMs(failures), signal);
      try {
        return await request(signal);
      } catch (next) {
        error = next;
      }
    }
  }
}
