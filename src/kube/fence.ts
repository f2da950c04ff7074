import { Failure } from '../api/failure.js';
import { sleep } from './abort.js';

// A fence is the time until which this process holds the leader lease, in memory that all its threads share.
// It is kept on two clocks: the monotonic one runs on while the process is frozen, and the wall clock also while the
// whole machine is suspended. Once either has passed, sending is held until the lease is renewed. The fence closes for
// good only when another has taken the lease, or the operator stops.

const [MONOTONIC, WALL, CLOSED] = [0, 1, 2];
const POLL_MS = 100;
const NEVER = 2n ** 62n;

export type Moment = { monotonicNs: bigint; wallMs: number };

export const moment = (): Moment => ({ monotonicNs: process.hrtime.bigint(), wallMs: Date.now() });

/** A fence with no deadline yet. */
export function createFence(): SharedArrayBuffer {
  const fence = new SharedArrayBuffer(3 * BigInt64Array.BYTES_PER_ELEMENT);
  new BigInt64Array(fence).set([NEVER, NEVER, 0n]);
  return fence;
}

export function extendFence(fence: SharedArrayBuffer, from: Moment, ms: number): void {
  const cells = new BigInt64Array(fence);
  Atomics.store(cells, MONOTONIC, from.monotonicNs + BigInt(Math.floor(ms * 1e6)));
  Atomics.store(cells, WALL, BigInt(Math.floor(from.wallMs + ms)));
}

export function closeFence(fence: SharedArrayBuffer): void {
  Atomics.store(new BigInt64Array(fence), CLOSED, 1n);
}

const isClosed = (cells: BigInt64Array) => Atomics.load(cells, CLOSED) !== 0n;

export function isLeading(fence: SharedArrayBuffer): boolean {
  const cells = new BigInt64Array(fence);
  return (
    !isClosed(cells) &&
    process.hrtime.bigint() <= Atomics.load(cells, MONOTONIC) &&
    Date.now() <= Atomics.load(cells, WALL)
  );
}

export function assertNotClosed(fence: SharedArrayBuffer): void {
  if (isClosed(new BigInt64Array(fence)))
    throw new Failure('Cancelled', 'this operator no longer holds the leader lease');
}

const polls = new WeakMap<SharedArrayBuffer, Promise<void>>();

/** Resolves within POLL_MS of the lease being ours again, or of an abort. Rejects once the fence is closed. */
export async function untilLeading(fence: SharedArrayBuffer, signal?: AbortSignal): Promise<void> {
  while (!isLeading(fence) && !signal?.aborted) {
    assertNotClosed(fence);
    // Thousands of calls may be waiting; they share one timer.
    if (!polls.has(fence))
      polls.set(
        fence,
        sleep(POLL_MS).finally(() => polls.delete(fence)),
      );
    await polls.get(fence);
  }
}
