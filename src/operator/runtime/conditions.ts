import type { Condition } from '../../api/resource.js';

export type ConditionState = Pick<Condition, 'type' | 'status' | 'reason' | 'message'>;

const MAX_MESSAGE_LENGTH = 4096;

/** Now, in whole seconds, as Kubernetes writes times. */
export const apiTime = (date = new Date()): string => date.toISOString().replace(/\.\d+Z$/, 'Z');

export function condition(type: string, holds: boolean | 'Unknown', reason: string, message: string): ConditionState {
  const status = holds === 'Unknown' ? holds : holds ? 'True' : 'False';
  const cut = message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH - 3)}...` : message;
  return { type, status, reason, message: cut.toWellFormed() };
}

/** kstatus: on its way. */
export const reconciling = (reason: string, message: string): ConditionState[] => [
  condition('Ready', 'Unknown', reason, message),
  condition('Reconciling', true, reason, message),
];

/** kstatus: as it should be. */
export const ready = (reason: string, message: string): ConditionState[] => [condition('Ready', true, reason, message)];

/** kstatus: will not get there until someone changes something. */
export const stalled = (reason: string, message: string): ConditionState[] => [
  condition('Ready', false, reason, message),
  condition('Stalled', true, reason, message),
];

export const findCondition = (conditions: Condition[] | undefined, type: string): Condition | undefined =>
  conditions?.find((each) => each.type === type);

/** Exactly the wanted conditions. One whose status has not changed keeps its time. */
export function conditionsOf(
  object: { metadata: { generation?: number }; status?: { conditions?: Condition[] } },
  wanted: ConditionState[],
): Condition[] {
  return wanted.map((state) => {
    const before = findCondition(object.status?.conditions, state.type);
    const lastTransitionTime = before?.status === state.status ? before.lastTransitionTime : apiTime();
    return { ...state, lastTransitionTime, observedGeneration: object.metadata.generation };
  });
}
