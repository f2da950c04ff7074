import { LABEL } from '../../api/labels.js';
import { API_VERSION, type ObjectMeta } from '../../api/resource.js';
import { hasStatus, type KubeClient } from '../../kube/client.js';
import { resourcePath, type ApiResource } from '../../kube/discovery.js';

/** The BurnerJob that a run belongs to, and the account that it runs as. */
export interface RunOwner {
  namespace: string;
  name: string;
  uid: string;
  serviceAccountName: string;
}

/** Metadata of what a run puts beside its BurnerJob; Kubernetes deletes it with the BurnerJob if the run cannot. */
export const ownedBy = ({ namespace, name: ownerName, uid }: RunOwner, uuid: string, name: string) => ({
  name,
  namespace,
  labels: { [LABEL.uuid]: uuid, 'app.kubernetes.io/managed-by': 'burner-operator' } as Record<string, string>,
  ownerReferences: [{ apiVersion: API_VERSION, kind: 'BurnerJob', name: ownerName, uid }],
});

/** A run that was resumed, or that has several runners, may find the object there already. */
export async function createUnlessThere(client: KubeClient, resource: ApiResource, object: { metadata: ObjectMeta }) {
  const body = { apiVersion: resource.apiVersion, kind: resource.kind, ...object };
  try {
    await client.create(resourcePath(resource, object.metadata.namespace), body, { retry: true, discardBody: true });
  } catch (error) {
    if (!hasStatus(error, 409)) throw error;
  }
}
