import { podVerdict } from '../../kube/pod-readiness.js';
import { isTooSmall } from '../../measure/kinds/storage.js';
import { daemonSet, deployment, replicasReady, statefulSet } from './rollout-rules.js';
import { conditionOf, detail, type Rule, type Watched } from '../../kube/watched.js';

// When an object counts as ready for a job's wait, by kind.

export { conditionOf, type Rule, type Watched };

export const conditionIsTrue =
  (type: string): Rule =>
  (object) => {
    const condition = conditionOf(object, type);
    return condition?.status === 'True' || detail(condition) || `not ${type}`;
  };

const job: Rule = (object) => {
  const failed = [conditionOf(object, 'Failed'), conditionOf(object, 'FailureTarget')].find(
    (each) => each?.status === 'True',
  );
  return failed ? { failed: detail(failed) } : conditionIsTrue('Complete')(object);
};

/** The file system of a grown volume may wait for a pod that the workload never starts. */
const claim: Rule = (object) => {
  const { phase = 'Pending', capacity } = object.status ?? {};
  if (phase !== 'Bound') return phase;
  const isGrown = !capacity || !isTooSmall(object) || conditionOf(object, 'FileSystemResizePending')?.status === 'True';
  return isGrown || 'not yet resized';
};

const isMeantToBeOff = ({ spec }: Watched) =>
  spec?.running === false || ['Halted', 'Manual'].includes(spec?.runStrategy ?? '');

/** One that has an owner is replaced when it fails. */
const readyUnlessFailed: Rule = (object) =>
  object.status?.phase === 'Failed' && !object.metadata.ownerReferences?.length
    ? { failed: 'its phase is Failed' }
    : conditionIsTrue('Ready')(object);

interface Migration {
  migrationUid?: string;
  completed?: boolean;
  failed?: boolean;
  failureReason?: string;
}

/** Both an instance and its migration have this. */
export const migrationOf = ({ status }: Watched) =>
  (status as { migrationState?: Migration } | undefined)?.migrationState;

const migration: Rule = (object) => {
  const { phase = 'Pending' } = object.status ?? {};
  if (phase === 'Failed') return { failed: migrationOf(object)?.failureReason ?? 'its phase is Failed' };
  return phase === 'Succeeded' || phase;
};

const build: Rule = ({ status: { phase = 'New' } = {} }) => {
  if (['Failed', 'Error', 'Cancelled'].includes(phase)) return { failed: `its phase is ${phase}` };
  return phase === 'Complete' || phase;
};

const RULES: Record<string, Rule> = {
  Pod: podVerdict,
  Deployment: deployment,
  ReplicaSet: replicasReady,
  ReplicationController: replicasReady,
  StatefulSet: statefulSet,
  DaemonSet: daemonSet,
  Job: job,
  PersistentVolumeClaim: claim,
  VolumeSnapshot: ({ status }) => status?.readyToUse === true || 'not readyToUse',
  DataVolume: readyUnlessFailed,
  DataSource: conditionIsTrue('Ready'),
  VirtualMachine: (object) => isMeantToBeOff(object) || conditionIsTrue('Ready')(object),
  VirtualMachineInstance: readyUnlessFailed,
  VirtualMachineInstanceReplicaSet: replicasReady,
  VirtualMachineInstanceMigration: migration,
  Build: build,
  // Once it has started a build, the waiter turns to the Builds.
  BuildConfig: ({ status }) => (status?.lastVersion ?? 0) > 0 || 'has started no build',
  CustomResourceDefinition: conditionIsTrue('Established'),
};

export const builtInRule = (kind: string): Rule | undefined => (Object.hasOwn(RULES, kind) ? RULES[kind] : undefined);
