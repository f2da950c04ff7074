// When a request to a server outside the cluster is sent again.

import { sleep } from '../kube/abort.js';
import type { HttpAnswer } from './http.js';

const RETRY_DELAYS_MS = [200, 600, 1800];
const TRANSIENT_STATUSES = [429, 502, 503, 504];
/** How long one request waits in all where the server asks for it with Retry-After. */
const PATIENCE_MS = 120_000;

export const isTransient = (outcome: HttpAnswer | Error): boolean =>
  outcome instanceof Error || TRANSIENT_STATUSES.includes(outcome.status);

/** Resolves to false, at once, if there is to be no further attempt. */
export async function pauseBeforeRetry(failures: number, signal?: AbortSignal): Promise<boolean> {
  const delay = RETRY_DELAYS_MS[failures];
  if (delay !== undefined) await sleep(delay, signal);
  return delay !== undefined;
}

/** The first outcome that is not transient, or else the last. */
export async function persistently<Outcome extends HttpAnswer | Error>(
  send: () => Promise<Outcome>,
  signal?: AbortSignal,
): Promise<Outcome> {
  const giveUpAt = Date.now() + PATIENCE_MS;
  for (let failures = 0; ;) {
    const outcome = await send();
    const asked = 'retryAfterMs' in outcome ? outcome.retryAfterMs : undefined;
    if (!isTransient(outcome) || Date.now() + (asked ?? 0) > giveUpAt) return outcome;
    if (asked) await sleep(asked, signal);
    else if (!(await pauseBeforeRetry(failures++, signal))) return outcome;
  }
}
