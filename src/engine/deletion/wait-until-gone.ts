import { Failure, isTimeout } from '../../api/failure.js';
import { keyOf } from '../../api/resource.js';
import { childController } from '../../kube/abort.js';
import { hasStatus, type KubeClient } from '../../kube/client.js';
import type { ApiResource } from '../../kube/discovery.js';
import type { ListOptions } from '../../kube/list.js';
import { watch } from '../../kube/watch.js';

/** The first few of many names, for a message. */
export function someOf(names: Iterable<string>, total: number, shown = 5): string {
  const first: string[] = [];
  for (const name of names) if (first.push(name) === shown) break;
  return first.join(', ') + (total > first.length ? ` and ${total - first.length} more` : '');
}

/** Resolves when none of the objects with these UIDs exists. A timeout names those that do, and what holds them. */
export async function untilGone(
  client: KubeClient,
  resource: ApiResource,
  uids: Set<string>,
  options: ListOptions,
): Promise<void> {
  if (uids.size === 0) return;
  const controller = childController(options.signal);
  const left = new Map<string, string>();
  let isSynced = false;
  const check = () => isSynced && left.size === 0 && controller.abort();
  const watching = watch(client, resource, {
    ...options,
    metadataOnly: true,
    signal: controller.signal,
    onEvent({ type, object: { metadata } }) {
      if (!uids.has(metadata.uid!)) return;
      const held = metadata.finalizers?.length ? ` (held by ${metadata.finalizers.join(', ')})` : '';
      if (type === 'DELETED') left.delete(metadata.uid!);
      else left.set(metadata.uid!, keyOf(metadata) + held);
      check();
    },
  });
  try {
    await watching.synced;
    isSynced = true;
    check();
    await watching.done;
  } catch (error) {
    // The kind has gone with its CRD.
    if (hasStatus(error, 404)) return;
    throw error;
  }
  if (left.size === 0) return;
  const reason: unknown = options.signal?.reason;
  if (!isTimeout(reason)) throw reason;
  throw new Failure('Timeout', `${reason.message}; still there: ${resource.kind} ${someOf(left.values(), left.size)}`);
}
