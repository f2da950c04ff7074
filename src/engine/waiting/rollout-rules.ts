import { conditionOf, detail, isStale, isUnseen, NOT_SEEN, type Rule, type Watched } from '../../kube/watched.js';

// The kinds that keep replicas. Each is ready when `kubectl rollout status` would return.

const DEFAULT_PROGRESS_DEADLINE = 600;

const allOf =
  (...rules: Rule[]): Rule =>
  (object) => {
    for (const rule of rules) {
      const verdict = rule(object);
      if (verdict !== true) return verdict;
    }
    return true;
  };

const wantedOf = ({ spec }: Watched) => spec?.replicas ?? 1;
const updatesItself = ({ spec }: Watched) => !spec?.paused && spec?.updateStrategy?.type !== 'OnDelete';

export const replicasReady: Rule = (object) => {
  const [wanted, ready] = [wantedOf(object), object.status?.readyReplicas ?? 0];
  if (wanted === 0 && !object.status?.replicas) return true;
  if (isStale(object)) return NOT_SEEN;
  const failure = detail(conditionOf(object, 'ReplicaFailure'));
  return ready === wanted || `${ready} of ${wanted} replicas ready${failure && `; ${failure}`}`;
};

const replicasUpdated: Rule = (object) => {
  const { replicas = 0, updatedReplicas = 0 } = object.status ?? {};
  const due = Math.max(replicas, wantedOf(object)) - (object.spec?.updateStrategy?.rollingUpdate?.partition ?? 0);
  return !updatesItself(object) || updatedReplicas >= due || `${updatedReplicas} of ${due} replicas updated`;
};

const replicasAvailable: Rule = (object) => {
  const [wanted, available] = [wantedOf(object), object.status?.availableReplicas ?? 0];
  return available >= wanted || `${available} of ${wanted} replicas available`;
};

/** A new Deployment may well queue for longer than the default deadline in a large run, and still get ready. */
const withinDeadline: Rule = (object) => {
  const progress = conditionOf(object, 'Progressing');
  const isNew = object.metadata.generation === 1 && object.spec?.progressDeadlineSeconds === DEFAULT_PROGRESS_DEADLINE;
  return progress?.reason !== 'ProgressDeadlineExceeded' || isNew || isUnseen(object) || { failed: detail(progress) };
};

const seen: Rule = (object) => !isUnseen(object) || NOT_SEEN;

const onAllNodes =
  (count: 'numberReady' | 'numberAvailable' | 'updatedNumberScheduled', state: string): Rule =>
  ({ status }) => {
    const [reached, wanted] = [status?.[count] ?? 0, status?.desiredNumberScheduled ?? 0];
    return reached >= wanted || `${state} on ${reached} of ${wanted} nodes`;
  };

const nodesUpdated: Rule = (object) =>
  !updatesItself(object) || onAllNodes('updatedNumberScheduled', 'updated')(object);

export const deployment = allOf(withinDeadline, replicasReady, replicasUpdated, replicasAvailable);
export const statefulSet = allOf(replicasReady, replicasUpdated);
export const daemonSet = allOf(
  seen,
  onAllNodes('numberReady', 'ready'),
  nodesUpdated,
  onAllNodes('numberAvailable', 'available'),
);

const hasAllPods: Rule = ({ spec, status }) =>
  (status?.replicas ?? 0) >= (spec?.replicas ?? 0) || 'has not made all its pods';

/** For a parent whose children are waited for: until it has made them all, "all are ready" means nothing. */
export const HAS_MADE_CHILDREN: Partial<Record<string, Rule>> = {
  Deployment: allOf(seen, withinDeadline, hasAllPods, replicasUpdated),
  StatefulSet: allOf(seen, hasAllPods, replicasUpdated),
  DaemonSet: allOf(seen, nodesUpdated),
  ReplicaSet: allOf(seen, hasAllPods),
  ReplicationController: allOf(seen, hasAllPods),
};
