import { GUEST_LABEL_PREFIX, LABEL } from '../../api/labels.js';
import type { ObjectMeta } from '../../api/resource.js';
import type { KubeClient } from '../../kube/client.js';
import { NAMESPACES, resourcePath } from '../../kube/discovery.js';
import { listMetadata } from '../../kube/list.js';

// Deleting a namespace deletes all that is in it. So a BurnerJob that uses a namespace of another run marks it as a
// guest, and the run that created the namespace then hands it over instead of deleting it.

const relabel = (client: KubeClient, name: string, labels: Record<string, string | null>, signal?: AbortSignal) =>
  client.patch(resourcePath(NAMESPACES, undefined, name), { metadata: { labels } }, { signal, discardBody: true });

export const guestsOf = ({ labels = {} }: ObjectMeta) =>
  Object.entries(labels)
    .filter(([key]) => key.startsWith(GUEST_LABEL_PREFIX))
    .map(([key, job]) => ({ owner: key.slice(GUEST_LABEL_PREFIX.length), job }));

export async function enterAsGuest(
  client: KubeClient,
  namespace: ObjectMeta,
  owner: string,
  job: string,
  signal: AbortSignal,
) {
  const { labels = {} } = namespace;
  const isAnotherRuns = labels[LABEL.job] !== undefined && labels[LABEL.owner] !== owner;
  if (isAnotherRuns && !labels[GUEST_LABEL_PREFIX + owner])
    await relabel(client, namespace.name, { [GUEST_LABEL_PREFIX + owner]: job }, signal);
}

/** Fails with a 409 if the namespace has changed: its guest may have just left, and would then never delete it. */
export async function handOver(client: KubeClient, namespace: ObjectMeta, signal: AbortSignal): Promise<void> {
  const { owner, job } = guestsOf(namespace)[0]!;
  const dropped = { [LABEL.uuid]: null, [LABEL.runId]: null, [GUEST_LABEL_PREFIX + owner]: null };
  const metadata = {
    resourceVersion: namespace.resourceVersion,
    labels: { ...dropped, [LABEL.owner]: owner, [LABEL.job]: job },
  };
  await client.patch(resourcePath(NAMESPACES, undefined, namespace.name), { metadata }, { signal, discardBody: true });
}

/** Takes a BurnerJob's marks off; with `jobs`, only those that these jobs set. */
export async function leaveAsGuest(client: KubeClient, owner: string, jobs: string[] | undefined, signal: AbortSignal) {
  const label = GUEST_LABEL_PREFIX + owner;
  const labelSelector = jobs ? `${label} in (${jobs.join()})` : label;
  for await (const { name } of listMetadata(client, NAMESPACES, { labelSelector, signal }))
    await relabel(client, name, { [label]: null }, signal);
}
