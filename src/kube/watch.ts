import type { KubeObject } from '../api/resource.js';
import { childController } from './abort.js';
import type { KubeClient } from './client.js';
import type { ApiResource } from './discovery.js';
import { fallbackAfter, type Listed } from './list.js';
import { Reflector, type WatchEvent, type WatchOptions } from './reflector.js';

export type { WatchEvent, WatchOptions };

export interface Watch {
  /** What exists has been delivered and the stream is open. Rejects on a permanent error, or on abort. */
  synced: Promise<void>;
  /** Resolves on abort; rejects on a permanent error, or with what `onEvent` threw. */
  done: Promise<void>;
  /**
   * Resolves once every change that the server holds now has been delivered, which takes a list. With `upTo`, the
   * revision of a write that this watch will show, the changes up to that one will do.
   */
  catchUp(signal?: AbortSignal, upTo?: number): Promise<void>;
}

/** Delivers each change once, through lost connections, expired versions and server restarts. */
export function watch<T extends Listed = KubeObject>(
  client: KubeClient,
  resource: ApiResource,
  options: WatchOptions<T>,
): Watch {
  const controller = childController(options.signal);
  let reflectors: Reflector<T>[] = [];
  let isSynced = false;
  let markSynced = () => {};

  const follow = (namespaces: (string | undefined)[]) => {
    const { signal } = controller;
    reflectors = namespaces.map((namespace) => new Reflector(client, resource, { ...options, namespace, signal }));
    const waiting = new Set(reflectors);
    const onSynced = (reflector: Reflector<T>) => {
      if (!waiting.delete(reflector) || waiting.size > 0) return;
      isSynced = true;
      markSynced();
    };
    return Promise.all(reflectors.map((reflector) => reflector.run(() => onSynced(reflector))));
  };

  const done = follow([options.namespace])
    .catch((error: unknown) => (isSynced ? Promise.reject(error) : follow(fallbackAfter(error, resource, options))))
    .then(() => {})
    .finally(() => controller.abort());
  const synced = new Promise<void>((resolve, reject) => {
    markSynced = resolve;
    done.then(() => reject(options.signal.reason), reject);
  });
  // A caller may await either promise alone.
  synced.catch(() => {});
  const catchUp = async (signal?: AbortSignal, upTo?: number) => {
    // Of several reflectors only one will show that write.
    await Promise.all(reflectors.map((each) => each.catchUp(signal, reflectors.length === 1 ? upTo : undefined)));
  };
  return { synced, done, catchUp };
}
