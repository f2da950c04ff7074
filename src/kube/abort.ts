// Cheap ways to listen to an AbortSignal that many requests share.

const listenersOf = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls back on abort, until the returned function is called. Thousands of requests share one signal, and an
 * EventTarget adds and removes listeners in linear time, so they all share one listener too.
 */
export function onAbort(signal: AbortSignal | undefined, callback: () => void): () => void {
  if (!signal) return () => {};
  if (signal.aborted) callback();
  let listeners = listenersOf.get(signal);
  if (!listeners) {
    const created = (listeners = new Set());
    listenersOf.set(signal, created);
    signal.addEventListener('abort', () => created.forEach((listener) => listener()), { once: true });
  }
  listeners.add(callback);
  return () => void listeners.delete(callback);
}

/** Waits, and rejects with the signal's reason on abort. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      release();
      resolve();
    }, ms);
    const release = onAbort(signal, () => {
      clearTimeout(timer);
      reject(signal!.reason);
    });
  });
}

/** A controller that also aborts with its parent, and lets go of the parent once it has aborted. */
export function childController(parent: AbortSignal | undefined): AbortController {
  const controller = new AbortController();
  const release = onAbort(parent, () => controller.abort(parent!.reason));
  onAbort(controller.signal, release);
  return controller;
}
