// How long the run's pods wait for their controller, the scheduler and their node.

import type { Slo } from '../../../api/control-plane.js';
import { HistogramBuilder } from '../../../api/histogram.js';
import type { WatchEvent } from '../../../kube/watch.js';
import type { WriteReading } from '../../../kube/workload-calls.js';
import { containersStarted, type Pod } from '../../kinds/pod.js';
import type { Scope } from '../../recorder.js';
import { elapsed, type Moment } from '../../timing/moment.js';

const START_UP_LIMIT_MS = 5000;
const STATELESS_VOLUMES = ['emptyDir', 'downwardAPI', 'configMap', 'secret', 'projected'];

/** The types whose creation leads to pods. Where pods come one after another by design, only the first counts. */
export const OWNER_TYPES = new Map([
  ['/apis/apps/v1/deployments', { kind: 'Deployment', isStepwise: false }],
  ['/apis/apps/v1/replicasets', { kind: 'ReplicaSet', isStepwise: false }],
  ['/api/v1/replicationcontrollers', { kind: 'ReplicationController', isStepwise: false }],
  ['/apis/apps/v1/daemonsets', { kind: 'DaemonSet', isStepwise: true }],
  ['/apis/apps/v1/statefulsets', { kind: 'StatefulSet', isStepwise: true }],
  ['/apis/batch/v1/jobs', { kind: 'Job', isStepwise: true }],
]);

export interface Wait {
  seconds: number;
  count: number;
}

export interface Waits {
  /** By the kind of the owner. */
  controllers: Map<string, Wait>;
  scheduler: Wait;
  nodes: Map<string, Wait>;
}

interface Owner {
  kind: string;
  createdAt?: number;
  /** How many of its pods count, and how many it is sure to get. */
  most: number;
  due: number;
  pods: number;
  /** The sum of the times at which those were created. */
  podTimes: number;
}

interface StartingPod {
  created: Moment;
  isStateless: boolean;
  bound?: Moment;
  node?: string;
}

function add(waits: Map<string, Wait>, name: string, ms: number, count = 1): void {
  const before = waits.get(name) ?? { seconds: 0, count: 0 };
  waits.set(name, { seconds: before.seconds + Math.max(0, ms) / 1000, count: before.count + count });
}

const estimateOf = ({ at, earliest, latest }: Moment): number => at ?? (earliest + latest) / 2;

export class PodWaits {
  /** Pods that the scheduler turned down. Their wait is for room, not for the control plane. */
  unschedulable = 0;
  private readonly starting = new Map<string, StartingPod>();
  private readonly owners = new Map<string, Owner>();
  private readonly scheduler: Wait = { seconds: 0, count: 0 };
  private readonly nodes = new Map<string, Wait>();
  private readonly startUps = new HistogramBuilder();

  constructor(private readonly scope: Pick<Scope, 'clock' | 'churning'>) {}

  get isWaiting(): boolean {
    return this.starting.size > 0;
  }

  onOwnerCreated({ type, made, answeredAt }: WriteReading): void {
    const { kind, isStepwise } = OWNER_TYPES.get(type) ?? {};
    if (!kind || !made) return;
    const owner = this.owner(kind, made.namespace, made.name);
    const most = isStepwise ? Math.min(1, made.replicas ?? 1) : (made.replicas ?? 1);
    if (owner.createdAt === undefined)
      Object.assign(owner, { createdAt: answeredAt, most, due: made.replicas === undefined ? 0 : most });
  }

  onPod(event: WatchEvent<Pod>): void {
    const { object: pod } = event;
    const uid = pod.metadata.uid!;
    if (event.type === 'ADDED' && !containersStarted(pod)) this.begin(event);
    const track = this.starting.get(uid);
    if (!track) return;
    if (event.type === 'DELETED' || pod.status?.phase === 'Failed') return void this.starting.delete(uid);
    if (!track.bound && pod.spec?.nodeName) this.bind(track, event);
    if (!track.bound && pod.status?.conditions?.some(({ type }) => type === 'PodScheduled')) {
      this.unschedulable++;
      return void this.starting.delete(uid);
    }
    if (!track.bound || !containersStarted(pod)) return;
    const started = this.scope.clock.changed(event);
    add(this.nodes, track.node!, elapsed(track.bound, started).ms);
    if (track.isStateless) this.startUps.add(Math.max(0, elapsed(track.created, started).ms));
    this.starting.delete(uid);
  }

  /** What has not ended counts as lasting until `at`. */
  waits(at: number): Waits {
    const waits: Waits = { controllers: new Map(), scheduler: { ...this.scheduler }, nodes: new Map(this.nodes) };
    for (const { created, bound, node } of this.starting.values()) {
      if (bound) add(waits.nodes, node!, at - estimateOf(bound));
      else waits.scheduler.seconds += Math.max(0, at - estimateOf(created)) / 1000;
      if (!bound) waits.scheduler.count++;
    }
    for (const { kind, createdAt, due, pods, podTimes } of this.owners.values()) {
      const missing = Math.max(0, due - pods);
      if (createdAt !== undefined && pods + missing > 0)
        add(waits.controllers, kind, podTimes - pods * createdAt + missing * (at - createdAt), pods + missing);
    }
    return waits;
  }

  /** A pod that has not started counts once it has missed the limit, with its wait so far. */
  slo(at: number): Slo | undefined {
    const samples = new HistogramBuilder().merge(this.startUps.exact());
    for (const { created, isStateless } of this.starting.values())
      if (isStateless && at - estimateOf(created) > START_UP_LIMIT_MS) samples.add(at - estimateOf(created));
    if (samples.isEmpty) return undefined;
    const [P99, { count }, limit] = [samples.percentile(99), samples.exact(), START_UP_LIMIT_MS];
    return { name: 'pod-startup', scope: 'stateless pods', P99, limit, met: P99 <= limit, count };
  }

  private begin(event: WatchEvent<Pod>): void {
    const { metadata, spec } = event.object;
    const created = this.scope.clock.created(event);
    const isStateless = (spec?.volumes ?? []).every((volume) => STATELESS_VOLUMES.some((type) => type in volume));
    this.starting.set(metadata.uid!, { created, isStateless });
    const reference = metadata.ownerReferences?.find(({ controller }) => controller);
    if (!reference || this.scope.churning) return;
    // A Deployment names its ReplicaSets after itself and the hash of their template.
    const suffix = `-${metadata.labels?.['pod-template-hash']}`;
    const owner =
      reference.kind === 'ReplicaSet' && reference.name.endsWith(suffix)
        ? this.owner('Deployment', metadata.namespace, reference.name.slice(0, -suffix.length))
        : this.owner(reference.kind, metadata.namespace, reference.name);
    if (owner.pods >= owner.most) return;
    owner.pods++;
    owner.podTimes += estimateOf(created);
  }

  private bind(track: StartingPod, event: WatchEvent<Pod>): void {
    track.node = event.object.spec!.nodeName;
    track.bound = event.type === 'ADDED' ? track.created : this.scope.clock.changed(event);
    if (event.type === 'ADDED') return;
    this.scheduler.seconds += Math.max(0, elapsed(track.created, track.bound).ms) / 1000;
    this.scheduler.count++;
  }

  /** A pod may be seen before the answer that created its owner. */
  private owner(kind: string, namespace: string | undefined, name: string): Owner {
    const key = `${kind}/${namespace}/${name}`;
    if (!this.owners.has(key)) this.owners.set(key, { kind, most: Infinity, due: 0, pods: 0, podTimes: 0 });
    return this.owners.get(key)!;
  }
}
