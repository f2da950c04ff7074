// Sizes a built-in workload from the nodes and the pods that the cluster has.
import { Failure } from '../../api/failure.js';
import { LABEL } from '../../api/labels.js';
import type { KubeObject } from '../../api/resource.js';
import type { Sizing } from '../../api/run-result.js';
import { hasStatus, type KubeClient } from '../../kube/client.js';
import { NODES, PODS, resourcePath, selectorOf } from '../../kube/discovery.js';
import { listPages, metadataAs } from '../../kube/list.js';
import { isOpenShift } from '../../kube/pod-admission.js';
import { amountOf } from '../../kube/quantity.js';
import type { Choice } from '../../workload/built-in/choice.js';
import { checkFit, place, type NodeRoom } from '../../workload/built-in/sizing.js';
import type { Watched } from '../waiting/readiness-rules.js';
import { isReady } from './health.js';

type Node = Watched &
  KubeObject<{ unschedulable?: boolean; taints?: { effect: string }[] }, { allocatable?: { pods?: string } }>;

const takesPods = (node: Node) =>
  isReady(node) &&
  !node.spec?.unschedulable &&
  (node.spec?.taints ?? []).every(({ effect }) => effect === 'PreferNoSchedule');

async function schedulableNodes(client: KubeClient, { parameters }: Choice): Promise<NodeRoom[]> {
  const labelSelector = selectorOf(parameters.nodeSelector as Record<string, string>) || undefined;
  const nodes: NodeRoom[] = [];
  for await (const page of listPages<Node>(client, NODES, { labelSelector })) {
    for (const { metadata, status } of page.filter(takesPods))
      nodes.push({ name: metadata.name, capacity: amountOf(status?.allocatable?.pods), pods: 0 });
  }
  return nodes;
}

/** Pods of this workload and this owner do not count: they are the run's own, or it deletes them before it begins. */
async function countPods(client: KubeClient, nodes: NodeRoom[], job: string, owner?: string): Promise<void> {
  const byName = new Map(nodes.map((node) => [node.name, node]));
  const fieldSelector = 'status.phase!=Succeeded,status.phase!=Failed';
  for await (const page of listPages<KubeObject<{ nodeName?: string }>>(client, PODS, { fieldSelector })) {
    for (const { metadata, spec } of page) {
      const isOwn = metadata.labels?.[LABEL.job] === job && metadata.labels[LABEL.owner] === owner;
      const node = byName.get(spec?.nodeName ?? '');
      if (node && !isOwn && !metadata.deletionTimestamp) node.pods++;
    }
  }
}

/** One small call that spares most runs a list of every pod. */
async function isAmple(client: KubeClient, nodes: NodeRoom[], wanted: number): Promise<boolean> {
  const { metadata } = await client.get<{ metadata: { continue?: string; remainingItemCount?: number } }>(
    resourcePath(PODS),
    { query: { limit: 1 }, accept: metadataAs('PartialObjectMetadataList') },
  );
  const atMost = 1 + (metadata.continue ? (metadata.remainingItemCount ?? Infinity) : 0);
  return atMost + wanted <= nodes.reduce((total, { capacity }) => total + capacity, 0);
}

export interface Sized {
  files: Record<string, string>;
  sizing?: Sizing;
  warnings: string[];
}

/** The workload's files for this cluster. A run that resumes, and each of its runners, keeps the `earlier` size. */
export async function sizeWorkload(
  client: KubeClient,
  choice: Choice,
  { owner, earlier }: { owner?: string; earlier?: Sizing } = {},
): Promise<Sized> {
  const { demand, builtIn } = choice;
  const cluster = { assignsIds: await isOpenShift(client) };
  if (!demand || (earlier && 'pods' in demand)) return { files: choice.files(cluster), sizing: earlier, warnings: [] };
  let nodes: NodeRoom[];
  try {
    nodes = await schedulableNodes(client, choice);
    if (!('pods' in demand && (await isAmple(client, nodes, demand.pods))))
      await countPods(client, nodes, builtIn.name, owner);
  } catch (error) {
    if (!hasStatus(error, 403)) throw error;
    const lack = 'the account may not list nodes and pods across the cluster';
    if ('perNode' in demand) throw new Failure('Forbidden', `${builtIn.name} cannot size itself: ${lack}`);
    return { files: choice.files(cluster), warnings: [`whether the pods fit was not checked: ${lack}`] };
  }
  if (!earlier) checkFit(demand, nodes, choice.nameOf(demand.parameter));
  if ('pods' in demand)
    return { files: choice.files(cluster), sizing: { nodes: nodes.length, pods: demand.pods }, warnings: [] };
  const placement = { ...place(nodes, demand.perNode), ...earlier };
  return {
    files: choice.files({ ...cluster, ...placement }),
    sizing: { nodes: placement.nodes, pods: placement.pods },
    warnings: [],
  };
}
