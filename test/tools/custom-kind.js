import { eventually } from '../../dev/processes/eventually.js';

/** Installs a CRD that takes any content, and gives a function from a namespace to the path of its objects. */
export async function installKind(cluster, apiVersion, kind) {
  const [[group, version], plural] = [apiVersion.split('/'), `${kind.toLowerCase()}s`];
  const openAPIV3Schema = { type: 'object', 'x-kubernetes-preserve-unknown-fields': true };
  const versions = [
    { name: version, served: true, storage: true, schema: { openAPIV3Schema }, subresources: { status: {} } },
  ];
  const definition = {
    metadata: { name: `${plural}.${group}`, annotations: { 'api-approved.kubernetes.io': 'unapproved, for tests' } },
    spec: { group, scope: 'Namespaced', names: { kind, plural }, versions },
  };
  await cluster
    .request('POST', '/apis/apiextensions.k8s.io/v1/customresourcedefinitions', definition)
    .catch((error) => {
      if (error.status !== 409) throw error;
    });
  await eventually(async () =>
    (await cluster.request('GET', `/apis/${apiVersion}`)).resources.some((each) => each.kind === kind),
  );
  return (namespace) => `/apis/${apiVersion}/namespaces/${namespace}/${plural}`;
}
