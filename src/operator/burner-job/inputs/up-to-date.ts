import type { BurnerJob, BurnerJobStatus, RunInput } from '../../../api/burner-job.js';
import { condition, findCondition, type ConditionState } from '../../runtime/conditions.js';
import { ABSENT, inputsNamedBy, UNREADABLE } from './digests.js';

// Whether a run's verdict is still one of the present inputs, and when a change of them starts a new run.

export const UP_TO_DATE = 'UpToDate';

/** One commit changes several objects, one after another. They should lead to one run. */
const SETTLE_MS = 4000;

/** The input with what has become of it, given its digest now. */
export function compared({ change: _change, ...input }: RunInput, digest: string): RunInput {
  if (digest === input.digest) return input;
  return { ...input, change: digest === ABSENT ? 'Deleted' : digest === UNREADABLE ? 'Unreadable' : 'Changed' };
}

const WORDS = { Changed: 'has changed', Deleted: 'does not exist', Unreadable: "may not be read by the run's account" };

export function upToDate({ spec }: BurnerJob, { inputs }: BurnerJobStatus): ConditionState {
  if (!inputs && inputsNamedBy(spec).length > 0)
    return condition(
      UP_TO_DATE,
      'Unknown',
      'InputsNotRecorded',
      'the run did not record its inputs; the next one will',
    );
  const changed = inputs?.filter(({ change }) => change) ?? [];
  if (changed.length === 0) return condition(UP_TO_DATE, true, 'InputsUnchanged', 'the run used the present inputs');
  const message = changed.map(({ kind, name, change }) => `${kind} ${name} ${WORDS[change!]}`).join('; ');
  return changed.every(({ change }) => change === 'Unreadable')
    ? condition(UP_TO_DATE, 'Unknown', 'InputsUnreadable', message)
    : condition(UP_TO_DATE, false, 'InputsChanged', `since the run began, ${message}`);
}

/** When `rerunOnChange` starts a run. Not while an input has gone: that run could only fail, or wait. */
export function rerunTime({ spec, status = {} }: BurnerJob): number | undefined {
  const stale = findCondition(status.conditions, UP_TO_DATE);
  if (!spec.rerunOnChange || stale?.status !== 'False') return undefined;
  if (status.inputs?.some(({ change }) => change && change !== 'Changed')) return undefined;
  return Date.parse(stale.lastTransitionTime) + SETTLE_MS;
}
