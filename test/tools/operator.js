import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { loadAll } from 'js-yaml';
import { spawnBurner } from '../../dev/processes/burner.js';
import { eventually } from '../../dev/processes/eventually.js';

const RBAC = 'rbac.authorization.k8s.io';
const ACCOUNT = { namespace: 'burner-system', name: 'burner-operator' };
const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const installations = new WeakMap();

export const EVERYTHING = [{ apiGroups: ['*'], resources: ['*'], verbs: ['*'] }];

const isAllowed = async (cluster, { namespace, name }, resourceAttributes) => {
  const spec = { user: `system:serviceaccount:${namespace}:${name}`, resourceAttributes };
  return (await cluster.request('POST', '/apis/authorization.k8s.io/v1/subjectaccessreviews', { spec })).status.allowed;
};

async function install(cluster) {
  const read = (path) => loadAll(readFileSync(fromRoot(path), 'utf8'));
  const shipped = [...read('deploy/namespace.yaml'), ...read('deploy/operator.yaml')];
  await cluster.kubectl(['apply', '--server-side', '-f', fromRoot('crds')]);
  await cluster.apply(shipped.filter((object) => object && !['Deployment', 'Service'].includes(object.kind)));
  for (const plural of ['burnerjobs', 'measurements', 'eventsinks']) {
    await eventually(() => cluster.request('GET', `/apis/burner-operator.io/v1alpha1/${plural}`));
  }
  // This also renews kubectl's discovery cache, which a category such as `burner` never does.
  await eventually(
    async () => (await cluster.kubectl(['api-resources', '--categories=burner'])).match(/v1alpha1/g).length === 3,
  );
  return cluster.kubeconfigFor(ACCOUNT);
}

/** Installs the CRDs and the roles of deploy/, once a cluster. Gives a kubeconfig of the operator's account. */
export function installOperator(cluster) {
  if (!installations.has(cluster)) installations.set(cluster, install(cluster));
  return installations.get(cluster);
}

/**
 * Runs the built operator under its shipped role. Gives the process (`pid`, `stop(signal)`, `exited`, `stderr`) with
 * `logs()`, `logged(text)`, `url` and `metrics()`. With `leading: false` it does not wait for the controllers to run.
 */
export async function startOperator(cluster, { args = [], env, leading = true, spawn = spawnBurner } = {}) {
  const kubeconfig = await installOperator(cluster);
  const operator = spawn(['operator', '--kubeconfig', kubeconfig, '--metrics-port', '0', ...args], { env });
  operator.logs = () => (operator.stderr.match(/^\{.*\}(?=\n)/gm) ?? []).map((line) => JSON.parse(line));
  operator.logged = async (text) => {
    const find = () => operator.logs().find(({ msg }) => msg.includes(text));
    await eventually(() => find() !== undefined || !operator.running, { interval: 20 }).catch(() => {});
    if (!find()) throw new Error(`The operator did not log "${text}":\n${operator.stderr}`);
    return find();
  };
  operator.url = `http://127.0.0.1:${(await operator.logged('serving /healthz')).port}`;
  operator.metrics = async () => (await fetch(`${operator.url}/metrics`)).text();
  if (leading) await operator.logged('the controllers are running');
  return operator;
}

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
