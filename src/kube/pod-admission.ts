import type { KubeObject } from '../api/resource.js';
import { sleep } from './abort.js';
import { hasStatus } from './api-error.js';
import type { KubeClient } from './client.js';
import { NAMESPACES, resourcePath } from './discovery.js';
import { backOffMs } from './retry-policy.js';

// What admission asks of pods, on OpenShift and elsewhere.

const UID_RANGE = 'openshift.io/sa.scc.uid-range';

const NOT_SET_UP = /error looking up service account|status unknown for quota|unable to find annotation openshift\.io/;
const SET_UP_RETRIES = 12;

/** A new namespace gets its default account, its quota's status and its uid range a moment after it exists. */
export const isTooEarly = (error: unknown): boolean => hasStatus(error, 403) && NOT_SET_UP.test(error.message);

async function onceSetUp(send: () => Promise<unknown>, signal?: AbortSignal): Promise<void> {
  for (let failures = 0; ; failures++) {
    try {
      await send();
      return;
    } catch (error) {
      if (!isTooEarly(error) || failures === SET_UP_RETRIES) throw error;
    }
    await sleep(backOffMs(failures), signal);
  }
}

/**
 * Sends a pod, or a container, of ours. An image that runs as root needs `uid` to meet runAsNonRoot. But where a
 * namespace assigns the ids, any other is refused, so the choice is then left to admission.
 */
export async function sendAsAnyUser(
  uid: number,
  send: (runAsUser: number | undefined) => Promise<unknown>,
  signal?: AbortSignal,
): Promise<void> {
  try {
    await onceSetUp(() => send(uid), signal);
  } catch (error) {
    if (!hasStatus(error, 400, 403, 422) || isTooEarly(error) || error.message.includes('exceeded quota')) throw error;
    await onceSetUp(() => send(undefined), signal);
  }
}

export const isOpenShift = async (client: KubeClient): Promise<boolean> =>
  (await client.getOrUndefined('/apis/security.openshift.io/v1')) !== undefined;

/** For pods that a controller sends, whose refusal we would not see. On OpenShift the annotation may be yet to come. */
export async function hasUidRange(client: KubeClient, namespace: string): Promise<boolean> {
  try {
    const { metadata } = await client.get<KubeObject>(resourcePath(NAMESPACES, undefined, namespace));
    if (metadata.annotations?.[UID_RANGE]) return true;
  } catch (error) {
    if (!hasStatus(error, 403)) throw error;
  }
  return isOpenShift(client);
}
