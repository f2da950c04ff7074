import { keyOf, type KubeObject } from '../api/resource.js';

// What the rules of a wait read of an object, and what they answer.

export interface Condition {
  type: string;
  status: string;
  reason?: string;
  message?: string;
  lastTransitionTime?: string;
}

interface ContainerStatus {
  name: string;
  state?: { waiting?: { reason?: string }; terminated?: { reason?: string; exitCode?: number } };
}

export type Watched = KubeObject<
  {
    replicas?: number;
    paused?: boolean;
    running?: boolean;
    runStrategy?: string;
    suspend?: boolean;
    progressDeadlineSeconds?: number;
    updateStrategy?: { type?: string; rollingUpdate?: { partition?: number } };
    nodeName?: string;
    schedulerName?: string;
    volumes?: { persistentVolumeClaim?: { claimName: string } }[];
    resources?: { requests?: { storage?: string } };
  },
  {
    phase?: string;
    message?: string;
    conditions?: Condition[];
    initContainerStatuses?: ContainerStatus[];
    containerStatuses?: ContainerStatus[];
    observedGeneration?: number;
    replicas?: number;
    readyReplicas?: number;
    updatedReplicas?: number;
    availableReplicas?: number;
    numberReady?: number;
    numberAvailable?: number;
    updatedNumberScheduled?: number;
    desiredNumberScheduled?: number;
    capacity?: { storage?: string };
    readyToUse?: boolean;
    lastVersion?: number;
  }
>;

/** `true` for ready; else why not, as text if it may still get there. */
export type Verdict = true | string | { failed: string };
export type Rule = (object: Watched) => Verdict;

export const conditionOf = ({ status }: Watched, type: string) =>
  status?.conditions?.find((condition) => condition.type === type);

export const detail = (condition: Pick<Condition, 'reason' | 'message'> | undefined) =>
  [condition?.reason, condition?.message?.slice(0, 300)].filter(Boolean).join(': ');

export const NOT_SEEN = 'not yet seen by its controller';

export const isUnseen = ({ metadata, status }: Watched) =>
  (status?.observedGeneration ?? 0) < (metadata.generation ?? 0);

/** Its status is of an earlier spec. Not every kind says which spec that is. */
export const isStale = (object: Watched) => object.status?.observedGeneration !== undefined && isUnseen(object);

/** An object's key, and its verdict; none if it is being deleted or is gone. */
export type Sighting = [key: string, verdict?: Verdict];

export function sightingOf(type: string, object: Watched, rule: Rule): Sighting {
  const isLeaving = type === 'DELETED' || object.metadata.deletionTimestamp !== undefined;
  return [keyOf(object.metadata), isLeaving ? undefined : rule(object)];
}
