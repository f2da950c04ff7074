import type { KubeObject } from '../../api/resource.js';
import { conditionStage, placeInJob, type Conditioned, type Reached, type Source } from '../timing/stages.js';

// When a pod has reached each stage of podLatency, Ready among them.

export interface Container {
  name: string;
  image?: string;
  ports?: { name?: string; containerPort: number; protocol?: string }[];
}

export interface ContainerStatus {
  name: string;
  ready?: boolean;
  started?: boolean;
  state?: {
    waiting?: { reason?: string; message?: string };
    running?: { startedAt?: string };
    terminated?: { startedAt?: string; finishedAt?: string; exitCode?: number; reason?: string; message?: string };
  };
}

export type Pod = KubeObject<
  {
    nodeName?: string;
    hostNetwork?: boolean;
    priorityClassName?: string;
    runtimeClassName?: string;
    containers: Container[];
    initContainers?: Container[];
    volumes?: object[];
  },
  Conditioned & {
    phase?: string;
    podIP?: string;
    hostIP?: string;
    qosClass?: string;
    containerStatuses?: ContainerStatus[];
    initContainerStatuses?: ContainerStatus[];
    ephemeralContainerStatuses?: ContainerStatus[];
  }
>;

export function hasRun({ state }: ContainerStatus): Reached {
  const run = state?.running ?? state?.terminated;
  return run && (run.startedAt || true);
}

export function containersStarted({ spec, status }: Pod): Reached {
  const starts = (status?.containerStatuses ?? []).map(hasRun);
  if (starts.length < spec!.containers.length || !starts.every(Boolean)) return false;
  return starts.reduce(
    (latest, start) => (typeof start === 'string' && (latest === true || start > latest!) ? start : latest),
    true,
  );
}

export const POD: Source<Pod> = {
  apiVersion: 'v1',
  kind: 'Pod',
  last: 'Ready',
  stages: [
    conditionStage('PodScheduled', 'schedulingLatency'),
    conditionStage('PodReadyToStartContainers', 'readyToStartContainersLatency'),
    conditionStage('Initialized', 'initializedLatency'),
    { name: 'ContainersStarted', field: 'containersStartedLatency', reached: containersStarted },
    conditionStage('ContainersReady', 'containersReadyLatency'),
    conditionStage('Ready', 'podReadyLatency'),
  ],
  // A short batch pod can end before the kubelet has reported it Ready.
  endedWell: ({ status }) => status?.phase === 'Succeeded',
  describe: (pod) => Object.assign(placeInJob(pod), { podName: pod.metadata.name, nodeName: pod.spec?.nodeName ?? '' }),
};
