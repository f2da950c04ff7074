import { setTimeout as sleep } from 'node:timers/promises';

/** Retries `check` until it neither throws nor returns `false`, and gives its result. A timeout throws its last error. */
export async function eventually(check, { timeout = 60_000, interval = 100 } = {}) {
  const deadline = performance.now() + timeout;
  for (;;) {
    try {
      const result = await check();
      if (result === false) throw new Error(`Still false after ${timeout} ms: ${check}`);
      return result;
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
    await sleep(interval);
  }
}
