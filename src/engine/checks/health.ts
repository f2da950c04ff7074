import { Failure, messageOf } from '../../api/failure.js';
import type { KubeClient } from '../../kube/client.js';
import { NODES } from '../../kube/discovery.js';
import { listPages } from '../../kube/list.js';
import { someOf } from '../deletion/wait-until-gone.js';
import { conditionOf, type Watched } from '../waiting/readiness-rules.js';

const BAD_WHEN_TRUE = ['MemoryPressure', 'DiskPressure', 'PIDPressure', 'NetworkUnavailable'];

export const isReady = (node: Watched) => conditionOf(node, 'Ready')?.status === 'True';

/** Resolves to the number of nodes, or throws ClusterUnhealthy. */
export async function checkHealth(client: KubeClient, signal?: AbortSignal): Promise<number> {
  await client.get('/readyz', { accept: 'text/plain', signal }).catch((error: unknown) => {
    signal?.throwIfAborted();
    throw new Failure('ClusterUnhealthy', `the API server is not ready: ${messageOf(error)}`);
  });
  const faults: string[] = [];
  let nodes = 0;
  for await (const page of listPages<Watched>(client, NODES, { signal })) {
    nodes += page.length;
    for (const node of page) {
      const symptoms = BAD_WHEN_TRUE.filter((type) => conditionOf(node, type)?.status === 'True');
      if (!isReady(node)) symptoms.unshift('not Ready');
      if (symptoms.length > 0) faults.push(`${node.metadata.name} (${symptoms.join(', ')})`);
    }
  }
  if (faults.length > 0) throw new Failure('ClusterUnhealthy', `unhealthy nodes: ${someOf(faults, faults.length)}`);
  return nodes;
}
