// How many pods a built-in workload creates on given nodes, and where.
import { Failure } from '../../api/failure.js';
import type { Sizing } from '../../api/run-result.js';
import type { Demand } from './catalog.js';

export interface NodeRoom {
  name: string;
  /** The most pods that it takes. */
  capacity: number;
  pods: number;
}

/** From the iteration `from` on, the first `width` of `nodeNames` take a pod each in turn. */
interface Round {
  from: number;
  width: number;
}

export interface Placement extends Sizing {
  nodeNames: string[];
  rounds: Round[];
}

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** All nodes fill at the same pace, and each drops out when it has `perNode` pods. */
export function place(nodes: NodeRoom[], perNode: number): Placement {
  const lacking = nodes
    .map(({ name, pods }) => ({ name, lacks: perNode - pods }))
    .filter(({ lacks }) => lacks > 0)
    .sort((one, other) => other.lacks - one.lacks || (one.name < other.name ? -1 : 1));
  const rounds: Round[] = [];
  let pods = 0;
  for (let width = lacking.length; width > 0; width--) {
    const turns = lacking[width - 1]!.lacks - (lacking[width]?.lacks ?? 0);
    if (turns > 0) rounds.push({ from: pods, width });
    pods += turns * width;
  }
  return { nodes: nodes.length, pods, nodeNames: lacking.map(({ name }) => name), rounds };
}

function obstacleTo(demand: Demand, nodes: NodeRoom[]): string | undefined {
  if (nodes.length === 0) return 'no node is Ready, schedulable, free of taints and chosen by the node selector';
  if ('pods' in demand) {
    const free = sum(nodes.map(({ capacity, pods }) => Math.max(0, capacity - pods)));
    return demand.pods > free ? `that is ${demand.pods} pods, and the nodes have room for ${free} more` : undefined;
  }
  const smallest = nodes.reduce((one, other) => (other.capacity < one.capacity ? other : one));
  if (smallest.capacity < demand.perNode) return `node ${smallest.name} takes at most ${smallest.capacity} pods`;
  const fewest = nodes.reduce((least, { pods }) => Math.min(least, pods), Infinity);
  return fewest >= demand.perNode ? `every node has at least ${fewest} pods already; ask for more` : undefined;
}

export function checkFit(demand: Demand, nodes: NodeRoom[], field: string): void {
  const obstacle = obstacleTo(demand, nodes);
  if (obstacle) throw new Failure('InvalidSpec', `${field} does not fit the cluster: ${obstacle}`);
}
