import { messageOf } from '../api/failure.js';
import type { KubeObject } from '../api/resource.js';
import { KubeClient } from '../kube/client.js';
import type { Connection } from '../kube/connection.js';
import { PODS, resourcePath } from '../kube/discovery.js';

type Pod = KubeObject<{ containers: { name: string; image: string }[] }>;

/** Read from the pod, so that sinks and runners follow whatever has changed it: kustomize, kubectl or a webhook. */
export async function ownImage(connection: Connection, pod: string): Promise<string> {
  const client = new KubeClient(connection);
  const { spec } = await client
    .get<Pod>(resourcePath(PODS, connection.namespace, pod))
    .catch((error: unknown) => {
      throw new Error(`--image-of-pod: ${messageOf(error)}. Allow that, or set --image`);
    })
    .finally(() => client.close());
  return (spec!.containers.find(({ name }) => name === 'operator') ?? spec!.containers[0]!).image;
}
