import { eventually } from '../../dev/processes/eventually.js';

const API = '/apis/flowcontrol.apiserver.k8s.io/v1';

/** Puts an account's calls on ConfigMaps into a priority level of one share, which is a seat or three. Gives the name of the level and its schema. */
export async function tightPriorityLevel(cluster, account, limitResponse = { type: 'Reject' }) {
  const metadata = { name: account.namespace };
  const limited = { nominalConcurrencyShares: 1, lendablePercent: 0, borrowingLimitPercent: 0, limitResponse };
  await cluster.request('POST', `${API}/prioritylevelconfigurations`, { metadata, spec: { type: 'Limited', limited } });
  const resourceRules = [{ verbs: ['create'], apiGroups: [''], resources: ['configmaps'], namespaces: ['*'] }];
  const rules = [{ subjects: [{ kind: 'ServiceAccount', serviceAccount: account }], resourceRules }];
  await cluster.request('POST', `${API}/flowschemas`, {
    metadata,
    spec: { matchingPrecedence: 100, priorityLevelConfiguration: metadata, rules },
  });
  await eventually(
    async () =>
      (await cluster.request('GET', `${API}/flowschemas/${metadata.name}`)).status.conditions?.[0].status === 'False',
  );
  return metadata.name;
}
