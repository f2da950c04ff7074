import { Failure } from '../../api/failure.js';
import { childController } from '../../kube/abort.js';

/** Runs `work` with a signal that also aborts after `ms`, as a Timeout with the message that is current by then. */
export async function withDeadline<T>(
  ms: number,
  parent: AbortSignal | undefined,
  describe: () => string,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = childController(parent);
  const timer = setTimeout(() => controller.abort(new Failure('Timeout', describe())), ms);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    controller.abort();
  }
}
