import { isAllowed } from '../../dev/cluster/operator.js';
import { eventually } from '../../dev/processes/eventually.js';

export { installOperator, startOperator } from '../../dev/cluster/operator.js';

const RBAC = 'rbac.authorization.k8s.io';

export const EVERYTHING = [{ apiGroups: ['*'], resources: ['*'], verbs: ['*'] }];
export const READ_METRICS = { nonResourceURLs: ['/metrics'], verbs: ['get'] };

/** A namespace with an account that has `rules`: across the cluster, or with `clusterWide: false` only there. */
export async function runnerNamespace(
  cluster,
  namespace,
  rules = EVERYTHING,
  { clusterWide = true, name = 'burner-runner' } = {},
) {
  const kind = clusterWide ? 'ClusterRole' : 'Role';
  const metadata = { name: `${namespace}-${name}`, ...(!clusterWide && { namespace }) };
  await cluster.apply([
    { apiVersion: 'v1', kind: 'Namespace', metadata: { name: namespace } },
    { apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name, namespace } },
    { apiVersion: `${RBAC}/v1`, kind, metadata, rules },
    {
      apiVersion: `${RBAC}/v1`,
      kind: `${kind}Binding`,
      metadata,
      roleRef: { apiGroup: RBAC, kind, name: metadata.name },
      subjects: [{ kind: 'ServiceAccount', name, namespace }],
    },
  ]);
  // The authorizer hears of a binding a moment after it is stored.
  const rule = rules.find(({ resources }) => resources);
  if (rule) {
    const [resource, subresource] = rule.resources[0].split('/');
    const access = {
      group: rule.apiGroups[0],
      resource,
      subresource,
      verb: rule.verbs[0],
      name: rule.resourceNames?.[0],
    };
    await eventually(() => isAllowed(cluster, { namespace, name }, { ...access, namespace }));
  }
  return namespace;
}
