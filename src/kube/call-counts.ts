import type { CallCounts } from '../api/call-counts.js';

/** Adds to `total`, and returns it. */
export function addCalls(total: CallCounts, ...parts: (CallCounts | undefined)[]): CallCounts {
  for (const part of parts)
    for (const side of ['workload', 'own'] as const) {
      total[side].count += part?.[side].count ?? 0;
      total[side].bytes += part?.[side].bytes ?? 0;
    }
  return total;
}

export const noCalls = (): CallCounts => ({ workload: { count: 0, bytes: 0 }, own: { count: 0, bytes: 0 } });
