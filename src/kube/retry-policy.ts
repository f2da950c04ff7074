// Which failed calls to the API server are sent again, and after how long.

import type { ApiError } from './api-error.js';

const RESTART_MS = 120_000;
/** A server that has never answered is more likely a wrong address than a restart. */
const FIRST_CONTACT_MS = 5000;
/** A 500 is mostly the request's own fault, such as a patch that does not apply. */
const INTERNAL_ERROR_RETRIES = 4;
const LONGEST_SPREAD_MS = 8000;

export const backOffMs = (failures: number): number => Math.min(100 * 2 ** failures, 4000) * (0.75 + Math.random() / 2);

/** How long one request is retried, unless the client is given a limit of its own. */
export const retryBudgetMs = (everAnswered: boolean): number => (everAnswered ? RESTART_MS : FIRST_CONTACT_MS);

/** When that limit starts. A call is not given up for time spent on hold, nor as throttled while others get through. */
export const patienceSince = (
  { status }: ApiError,
  started: number,
  { acceptedAt, resumedAt }: { acceptedAt: number; resumedAt: number },
): number => Math.max(started, resumedAt, status === 429 ? acceptedAt : 0);

/** The wait before the next attempt, or undefined if there is to be none. `failures` counts those before this one. */
export function retryDelayMs(
  { method, contentType, retry }: { method: string; contentType?: string; retry?: boolean },
  { status, ambiguous, retryAfterMs = 0 }: ApiError,
  failures: number,
  leftMs: number,
): number | undefined {
  // A create or a JSON patch that may have taken effect would not do the same a second time.
  const isRepeatable = retry ?? (method !== 'POST' && contentType !== 'application/json-patch+json');
  const mayPass = status === 500 ? failures < INTERNAL_ERROR_RETRIES : [0, 429, 502, 503, 504].includes(status);
  if (retry === false || leftMs <= 0 || !mayPass || (ambiguous && !isRepeatable)) return undefined;
  if (retryAfterMs === 0) return backOffMs(failures);
  // Calls that were refused together are all told the same time, and would be refused together again.
  return (
    Math.min(retryAfterMs, RESTART_MS) +
    Math.random() * Math.min(Math.max(retryAfterMs, backOffMs(failures)), LONGEST_SPREAD_MS)
  );
}
