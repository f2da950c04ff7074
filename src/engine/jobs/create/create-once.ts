import { LABEL } from '../../../api/labels.js';
import type { KubeObject, ObjectMeta } from '../../../api/resource.js';
import { ApiError, type KubeClient } from '../../../kube/client.js';
import { backOffMs } from '../../../kube/retry-policy.js';
import { resourcePath, selectorOf, type ApiResource } from '../../../kube/discovery.js';
import { listMetadata } from '../../../kube/list.js';
import { isTooEarly } from '../../../kube/pod-admission.js';
import { toJson } from '../../../workload/object-yaml.js';

const MAX_ATTEMPTS = 10;
const PLACE_LABELS = [LABEL.uuid, LABEL.runId, LABEL.job, LABEL.index, LABEL.iteration, LABEL.replica];

/** The object of this place in the run, if an earlier attempt has made it. */
async function findLanded(client: KubeClient, resource: ApiResource, json: string, signal: AbortSignal) {
  const { namespace, labels = {} } = (JSON.parse(json) as KubeObject).metadata;
  const labelSelector = selectorOf(
    Object.fromEntries(PLACE_LABELS.flatMap((key) => (labels[key] ? [[key, labels[key]]] : []))),
  );
  for await (const found of listMetadata(client, resource, { namespace, labelSelector, signal }))
    if (!found.deletionTimestamp) return found;
  return undefined;
}

/** An object as it is kept until its answer: a call that waits would otherwise hold several times the memory. */
export interface Outbound extends Pick<ObjectMeta, 'name' | 'namespace'> {
  json: string;
}

export const outbound = (body: KubeObject): Outbound => ({
  name: body.metadata.name,
  namespace: body.metadata.namespace,
  json: toJson(body),
});

export interface Creation {
  resource: ApiResource;
  object: Outbound;
  /** An earlier process may have sent the same object. */
  resumed: boolean;
  /** Told when an attempt may or may not have landed. */
  onDoubt(): void;
}

/** Creates an object once, also when an answer is lost. Resolves to metadata with its name. */
export async function createObject(client: KubeClient, creation: Creation, signal: AbortSignal): Promise<ObjectMeta> {
  const { resource, object } = creation;
  const { name, namespace, json } = object;
  const path = resourcePath(resource, namespace);
  let mayHaveLanded = creation.resumed;
  for (let attempt = 1; ; attempt++) {
    try {
      const answer = await client.create<KubeObject | undefined>(path, json, {
        signal,
        discardBody: Boolean(name),
      });
      return answer?.metadata ?? { name, namespace };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (error.ambiguous) creation.onDoubt();
      mayHaveLanded ||= error.ambiguous;
      const isWorthRetrying = error.ambiguous || isTooEarly(error) || error.statusReason === 'Conflict';
      if (isWorthRetrying) await client.beforeRetry(backOffMs(attempt - 1), signal);
      const needsLook = name ? mayHaveLanded && error.status === 409 : error.ambiguous;
      const landed = needsLook ? await findLanded(client, resource, json, signal) : undefined;
      if (landed) return landed;
      if (!isWorthRetrying || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}
