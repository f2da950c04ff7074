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
async function findLanded(client: KubeClient, resource: ApiResource, metadata: ObjectMeta, signal: AbortSignal) {
  const { namespace, labels = {} } = metadata;
  const labelSelector = selectorOf(
    Object.fromEntries(PLACE_LABELS.flatMap((key) => (labels[key] ? [[key, labels[key]]] : []))),
  );
  for await (const found of listMetadata(client, resource, { namespace, labelSelector, signal }))
    if (!found.deletionTimestamp) return found;
  return undefined;
}

export interface Creation {
  resource: ApiResource;
  body: KubeObject;
  /** An earlier process may have sent the same object. */
  resumed: boolean;
  /** Told when an attempt may or may not have landed. */
  onDoubt(): void;
}

/** Creates an object once, also when an answer is lost. Resolves to metadata with its name. */
export async function createObject(client: KubeClient, creation: Creation, signal: AbortSignal): Promise<ObjectMeta> {
  const { resource, body } = creation;
  const { metadata } = body;
  const [path, json] = [resourcePath(resource, metadata.namespace), toJson(body)];
  let mayHaveLanded = creation.resumed;
  for (let attempt = 1; ; attempt++) {
    try {
      const answer = await client.create<KubeObject | undefined>(path, json, {
        signal,
        discardBody: Boolean(metadata.name),
      });
      return answer?.metadata ?? metadata;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (error.ambiguous) creation.onDoubt();
      mayHaveLanded ||= error.ambiguous;
      const isWorthRetrying = error.ambiguous || isTooEarly(error) || error.statusReason === 'Conflict';
      if (isWorthRetrying) await client.beforeRetry(backOffMs(attempt - 1), signal);
      const needsLook = metadata.name ? mayHaveLanded && error.status === 409 : error.ambiguous;
      const landed = needsLook ? await findLanded(client, resource, metadata, signal) : undefined;
      if (landed) return landed;
      if (!isWorthRetrying || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}
