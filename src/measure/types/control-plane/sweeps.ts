// A sweep reads /metrics again and again, until it has most likely reached each API server behind the address.

import { sleep } from '../../../kube/abort.js';
import { hasStatus } from '../../../kube/client.js';
import { backOffMs } from '../../../kube/retry-policy.js';
import type { Reading, Server, ServerCounters } from './server-counters.js';

const MOST_READS = 30;
const MOST_FAILURES = 5;

/** Ends when `patience` reads for each server have reached no other. Resolves to those reached; rejects if none was. */
export async function sweep(
  counters: ServerCounters,
  read: () => Promise<Reading>,
  patience: number,
  signal: AbortSignal,
): Promise<Set<Server>> {
  const reached = new Set<Server>();
  let [repeats, failures] = [0, 0];
  for (
    let reads = 0;
    reads < MOST_READS && (reached.size === 0 || repeats < patience * counters.servers.length);
    reads++
  ) {
    try {
      if (failures > 0) await sleep(backOffMs(failures - 1), signal);
      const server = counters.add(await read());
      repeats = reached.has(server) ? repeats + 1 : 0;
      reached.add(server);
    } catch (error) {
      // A server that has just restarted answers 403 until it has loaded the roles.
      const mayPass = hasStatus(error, 0, 401, 429, 500, 502, 503, 504) || counters.servers.length > 0;
      if (mayPass && !signal.aborted && ++failures < MOST_FAILURES) continue;
      if (reached.size === 0) throw error;
      break;
    }
  }
  return reached;
}
