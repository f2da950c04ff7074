import type { KubeObject, ObjectMeta } from '../../api/resource.js';
import type { KubeClient } from '../../kube/client.js';
import {
  CLAIMS,
  DAEMON_SETS,
  EVENTS,
  JOBS,
  knownResource,
  PODS,
  resourcePath,
  STATEFUL_SETS,
  type ApiResource,
} from '../../kube/discovery.js';
import { listMetadata, listPages } from '../../kube/list.js';
import { builtInRule } from './readiness-rules.js';
import { detail, type Watched } from '../../kube/watched.js';

// Finds out why an object is not ready: from its spec, its conditions, its Events and its children.

const PATIENCE_MS = 15_000;
const MAX_DEPTH = 4;
const CHILDREN_READ = 10;
const DEPLOYMENTS = knownResource('apps/v1', 'Deployment', 'deployments');
const REPLICA_SETS = knownResource('apps/v1', 'ReplicaSet', 'replicasets');
const ANY_CHILDREN = [DEPLOYMENTS, STATEFUL_SETS, DAEMON_SETS, JOBS, PODS, CLAIMS];
const CHILDREN: Partial<Record<string, ApiResource[]>> = {
  Deployment: [REPLICA_SETS],
  ...Object.fromEntries(
    ['ReplicaSet', 'ReplicationController', 'StatefulSet', 'DaemonSet', 'Job'].map((kind) => [kind, [PODS]]),
  ),
  Pod: [],
  PersistentVolumeClaim: [],
};
/** Conditions that are bad news when they hold. The others are when they do not. */
const TROUBLE = /Fail|Error|Degraded|Stalled|Suspended|Pending/;

export interface Suspect {
  resource: ApiResource;
  namespace?: string;
  name: string;
}

type Event = KubeObject & {
  type?: string;
  reason?: string;
  message?: string;
  lastTimestamp?: string;
  eventTime?: string;
};

function* fromSpec({ kind, spec, status }: Watched): Generator<string> {
  if (spec?.paused === true) yield 'spec.paused is set';
  if (spec?.suspend === true) yield 'spec.suspend is set';
  if (kind !== PODS.kind || status?.conditions?.some(({ type }) => type !== 'PodScheduled')) return;
  if (spec?.nodeName) yield `node ${spec.nodeName} has not started it`;
  else if (!status?.conditions?.length) yield `the scheduler ${spec?.schedulerName} has not taken it`;
}

function* fromStatus({ status }: Watched): Generator<string> {
  for (const { name, state } of [...(status?.initContainerStatuses ?? []), ...(status?.containerStatuses ?? [])])
    if (state?.terminated?.exitCode) yield `container ${name} exited with ${state.terminated.exitCode}`;
  for (const condition of status?.conditions ?? [])
    if ((condition.status === 'True') === TROUBLE.test(condition.type)) yield detail(condition);
}

/** What the account may not read, or the server does not answer in time, is left out. */
export class Diagnosis {
  private readonly signal = AbortSignal.timeout(PATIENCE_MS);

  constructor(private readonly client: KubeClient) {}

  /** The causes that `known` does not give already. */
  async of(suspect: Suspect, known: string): Promise<string[]> {
    const object = await this.read(suspect);
    const causes = object ? await this.causes(object, MAX_DEPTH) : [];
    return causes.filter((cause) => !known.includes(cause));
  }

  private read({ resource, namespace, name }: Suspect): Promise<Watched | undefined> {
    return this.client
      .get<Watched>(resourcePath(resource, namespace, name), { signal: this.signal })
      .catch(() => undefined);
  }

  private async causes(object: Watched, depth: number): Promise<string[]> {
    const [event, child] = await Promise.all([
      this.latestEvent(object).catch(() => ''),
      depth > 1 ? this.unreadyChild(object) : undefined,
    ]);
    const own = [...fromSpec(object), ...fromStatus(object), event].filter(Boolean);
    if (!child) return [...new Set(own)];
    const deeper = await this.causes(child.object, depth - 1);
    const [first = child.verdict, ...rest] = deeper.filter((cause) => !own.includes(cause));
    return [...new Set([...own, `${child.object.kind} ${child.object.metadata.name}: ${first}`, ...rest])];
  }

  /** A claim that waits says why in Events of the type Normal. */
  private async latestEvent({ kind, metadata: { namespace, uid } }: Watched): Promise<string> {
    const fieldSelector = `involvedObject.uid=${uid}${kind === CLAIMS.kind ? '' : ',type=Warning'}`;
    const where = { namespace: namespace ?? 'default', fieldSelector, signal: this.signal };
    const timeOf = (event?: Event) => event?.lastTimestamp ?? event?.eventTime ?? '';
    let latest: Event | undefined;
    for await (const page of listPages<Event>(this.client, EVENTS, where))
      for (const event of page) if (timeOf(event) >= timeOf(latest)) latest = event;
    return detail(latest);
  }

  private async unreadyChild(parent: Watched): Promise<{ object: Watched; verdict: string } | undefined> {
    const { namespace } = parent.metadata;
    const kinds = namespace ? (CHILDREN[parent.kind] ?? ANY_CHILDREN) : [];
    const owned = await Promise.all(kinds.map((resource) => this.owned(parent.metadata, resource).catch(() => [])));
    const claims = (parent.kind === PODS.kind ? (parent.spec?.volumes ?? []) : []).flatMap(
      ({ persistentVolumeClaim: claim }) => (claim ? [{ resource: CLAIMS, namespace, name: claim.claimName }] : []),
    );
    for (const object of await Promise.all([...owned.flat(), ...claims].map((child) => this.read(child)))) {
      const verdict = object ? builtInRule(object.kind)!(object) : true;
      if (verdict !== true) return { object: object!, verdict: typeof verdict === 'string' ? verdict : verdict.failed };
    }
    return undefined;
  }

  /** The newest few: in a rollout those are the ones that are stuck. */
  private async owned({ namespace, uid }: ObjectMeta, resource: ApiResource): Promise<Suspect[]> {
    const children: ObjectMeta[] = [];
    for await (const child of listMetadata(this.client, resource, { namespace, signal: this.signal }))
      if (child.ownerReferences?.some((owner) => owner.uid === uid)) children.push(child);
    children.sort((a, b) => b.creationTimestamp!.localeCompare(a.creationTimestamp!));
    return children.slice(0, CHILDREN_READ).map(({ name }) => ({ resource, namespace, name }));
  }
}
