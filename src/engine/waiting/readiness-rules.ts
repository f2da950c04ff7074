import type { KubeObject } from '../../api/resource.js';

// When an object counts as ready for a job's wait, by kind.

interface Condition {
  type: string;
  status: string;
  reason?: string;
  message?: string;
  lastTransitionTime?: string;
}

interface ContainerStatus {
  name: string;
  state?: { waiting?: { reason?: string } };
}

export type Watched = KubeObject<
  { replicas?: number; paused?: boolean; running?: boolean; runStrategy?: string; suspend?: boolean },
  {
    phase?: string;
    message?: string;
    conditions?: Condition[];
    containerStatuses?: ContainerStatus[];
    observedGeneration?: number;
    replicas?: number;
    readyReplicas?: number;
    updatedReplicas?: number;
    numberReady?: number;
    desiredNumberScheduled?: number;
    readyToUse?: boolean;
    lastVersion?: number;
  }
>;

/** `true` for ready; else why not, as text if it may still get there. */
export type Verdict = true | string | { failed: string };
export type Rule = (object: Watched) => Verdict;

export const conditionOf = ({ status }: Watched, type: string) =>
  status?.conditions?.find((condition) => condition.type === type);

const detail = (condition: Condition | undefined) =>
  [condition?.reason, condition?.message?.slice(0, 300)].filter(Boolean).join(': ');

export const conditionIsTrue =
  (type: string): Rule =>
  (object) => {
    const condition = conditionOf(object, type);
    return condition?.status === 'True' || detail(condition) || `not ${type}`;
  };

const isStale = ({ metadata, status }: Watched) => (status?.observedGeneration ?? 0) < (metadata.generation ?? 0);
const NOT_SEEN = 'not yet seen by its controller';

const replicasReady: Rule = (object) => {
  const [wanted, ready] = [object.spec?.replicas ?? 1, object.status?.readyReplicas ?? 0];
  if (wanted === 0 && !object.status?.replicas) return true;
  if (object.status?.observedGeneration !== undefined && isStale(object)) return NOT_SEEN;
  const failure = detail(conditionOf(object, 'ReplicaFailure'));
  return ready === wanted || `${ready} of ${wanted} replicas ready${failure && `; ${failure}`}`;
};

const deployment: Rule = (object) => {
  const verdict = replicasReady(object);
  const { replicas = 0, updatedReplicas = 0 } = object.status ?? {};
  return verdict === true && !object.spec?.paused && updatedReplicas < replicas ? 'still rolling out' : verdict;
};

const daemonSet: Rule = (object) => {
  const { numberReady = 0, desiredNumberScheduled = 0 } = object.status ?? {};
  if (isStale(object)) return NOT_SEEN;
  return numberReady === desiredNumberScheduled || `ready on ${numberReady} of ${desiredNumberScheduled} nodes`;
};

const pod: Rule = (object) => {
  const { phase = 'Pending', message, containerStatuses = [] } = object.status ?? {};
  const ready = conditionOf(object, 'Ready');
  if (phase === 'Succeeded' || ready?.status === 'True' || (phase === 'Running' && !ready)) return true;
  if (phase === 'Failed') return { failed: message ?? 'its phase is Failed' };
  const scheduled = conditionOf(object, 'PodScheduled');
  if (scheduled?.status === 'False') return detail(scheduled);
  return containerStatuses.find(({ state }) => state?.waiting?.reason)?.state!.waiting!.reason ?? phase;
};

const job: Rule = (object) => {
  const failed = [conditionOf(object, 'Failed'), conditionOf(object, 'FailureTarget')].find(
    (each) => each?.status === 'True',
  );
  return failed ? { failed: detail(failed) } : conditionIsTrue('Complete')(object);
};

const isMeantToBeOff = ({ spec }: Watched) =>
  spec?.running === false || ['Halted', 'Manual'].includes(spec?.runStrategy ?? '');

const build: Rule = ({ status: { phase = 'New' } = {} }) => {
  if (['Failed', 'Error', 'Cancelled'].includes(phase)) return { failed: `its phase is ${phase}` };
  return phase === 'Complete' || phase;
};

const RULES: Record<string, Rule> = {
  Pod: pod,
  Deployment: deployment,
  ReplicaSet: replicasReady,
  ReplicationController: replicasReady,
  StatefulSet: replicasReady,
  DaemonSet: daemonSet,
  Job: job,
  PersistentVolumeClaim: ({ status }) => status?.phase === 'Bound' || (status?.phase ?? 'Pending'),
  VolumeSnapshot: ({ status }) => status?.readyToUse === true || 'not readyToUse',
  DataVolume: conditionIsTrue('Ready'),
  DataSource: conditionIsTrue('Ready'),
  VirtualMachine: (object) => isMeantToBeOff(object) || conditionIsTrue('Ready')(object),
  VirtualMachineInstance: conditionIsTrue('Ready'),
  VirtualMachineInstanceReplicaSet: replicasReady,
  Build: build,
  // Once it has started a build, the waiter turns to the Builds.
  BuildConfig: ({ status }) => (status?.lastVersion ?? 0) > 0 || 'has started no build',
  CustomResourceDefinition: conditionIsTrue('Established'),
};

export const builtInRule = (kind: string): Rule | undefined => (Object.hasOwn(RULES, kind) ? RULES[kind] : undefined);

/** For a parent whose children are waited for: until it has made them all, "all are ready" means nothing. */
export const hasMadeChildren: Rule = (object) => {
  if (isStale(object)) return NOT_SEEN;
  return (object.status?.replicas ?? 0) >= (object.spec?.replicas ?? 0) || 'has not made all its pods';
};
