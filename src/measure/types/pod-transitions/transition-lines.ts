import { imageFields } from './image-pulls.js';
import type { Container, Pod } from '../../kinds/pod.js';

// kube-transition-metrics has had two layouts: flat `*_latency` keys, and later an object named after the type.
// A line carries both, so that log pipelines built on either keep working.

/** Milliseconds after the pod's creation, by the name of the point; absent when not reached. */
export type Points = Record<string, number | undefined>;

export interface PodIdentity {
  namespace?: string;
  name: string;
  createdAt: number;
  tags: Record<string, string | undefined>;
}

const APP_LABEL = 'app.kubernetes.io/';

export function tagsOf({ metadata, spec, status }: Pod): PodIdentity['tags'] {
  const owner = metadata.ownerReferences?.find(({ controller }) => controller);
  const appLabels = Object.entries(metadata.labels ?? {}).filter(([key]) => key.startsWith(APP_LABEL));
  const snakeCase = (word: string) => word.replace(/(?<=[a-z])(?=[A-Z])|-/g, '_').toLowerCase();
  return {
    kube_node: spec?.nodeName,
    kube_qos: status?.qosClass,
    kube_priority_class: spec?.priorityClassName,
    kube_runtime_class: spec?.runtimeClassName,
    ...(owner && {
      kube_ownerref_kind: owner.kind.toLowerCase(),
      kube_ownerref_name: owner.name,
      [`kube_${snakeCase(owner.kind)}`]: owner.name,
    }),
    ...Object.fromEntries(
      appLabels.map(([key, value]) => [`kube_app_${snakeCase(key.slice(APP_LABEL.length))}`, value]),
    ),
  };
}

const seconds = (ms: number | undefined) => (ms === undefined ? undefined : Math.round(ms * 1000) / 1e6);

function figures(pod: PodIdentity, points: Points, own: string[], spans: [string, string][]) {
  const reached = own.filter((point) => points[point] !== undefined);
  const known = spans.filter(([from, to]) => points[to]! >= points[from]!);
  return {
    flat: Object.fromEntries(
      reached.filter((point) => point !== 'creation').map((point) => [`${point}_latency`, seconds(points[point])]),
    ),
    nested: Object.fromEntries([
      ...reached.map((point) => [`${point}_timestamp`, new Date(pod.createdAt + points[point]!).toISOString()]),
      ...known.map(([from, to]) => [`${from}_to_${to}_seconds`, seconds(points[to]! - points[from]!)]),
    ]) as object,
  };
}

function line(type: string, pod: PodIdentity, flat: object, nested: object, container?: Container) {
  const names = { kube_namespace: pod.namespace, pod_name: pod.name, container_name: container?.name };
  const image = container && imageFields(container.image);
  return {
    kube_transition_metrics: { ...flat, type, partial: false, ...pod.tags, ...names, ...image, [type]: nested },
    level: 'info',
    kube_transition_metric_type: type,
    time: new Date().toISOString(),
    ...names,
  };
}

export function podLine(pod: PodIdentity, points: Points): object {
  const { flat, nested } = figures(
    pod,
    { ...points, creation: 0 },
    ['creation', 'scheduled', 'initialized', 'ready'],
    [
      ['creation', 'scheduled'],
      ['creation', 'initialized'],
      ['creation', 'ready'],
      ['scheduled', 'initialized'],
      ['initialized', 'ready'],
    ],
  );
  return line('pod', pod, flat, nested);
}

export function containerLine(pod: PodIdentity, container: Container, init_container: boolean, points: Points): object {
  const { flat, nested } = figures(
    pod,
    points,
    ['running', 'started', 'ready'],
    [
      [init_container ? 'previous' : 'initialized', 'running'],
      ['running', 'started'],
      ['running', 'ready'],
      ['started', 'ready'],
    ],
  );
  return line('container', pod, { ...flat, init_container }, { ...nested, init_container }, container);
}

export function pullLine(
  pod: PodIdentity,
  container: Container,
  init_container: boolean,
  pull: { pullMs: number; queueMs?: number; finishedAt: number; message: string },
): object {
  const [duration, queued] = [seconds(pull.pullMs), seconds(pull.queueMs)];
  const flat = { image_pull_duration: duration, image_pull_queue_duration: queued, init_container };
  const nested = {
    already_present: false,
    started_timestamp: new Date(pull.finishedAt - pull.pullMs).toISOString(),
    finished_timestamp: new Date(pull.finishedAt).toISOString(),
    duration_seconds: duration,
    queue_seconds: queued,
  };
  return { ...line('image_pull', pod, flat, nested, container), message: pull.message };
}
