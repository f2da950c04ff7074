import { conditionOf, detail, type Rule } from './watched.js';

/** When a pod counts as ready for a wait. */
export const podVerdict: Rule = (object) => {
  const { phase = 'Pending', message, containerStatuses = [] } = object.status ?? {};
  const ready = conditionOf(object, 'Ready');
  if (phase === 'Succeeded' || ready?.status === 'True' || (phase === 'Running' && !ready)) return true;
  if (phase === 'Failed') return { failed: message ?? 'its phase is Failed' };
  const scheduled = conditionOf(object, 'PodScheduled');
  if (scheduled?.status === 'False') return detail(scheduled);
  return containerStatuses.find(({ state }) => state?.waiting?.reason)?.state!.waiting!.reason ?? phase;
};
