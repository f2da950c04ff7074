// Installs and runs the operator on the local cluster, under the roles that deploy/ ships.
import { spawnBurner } from '../processes/burner.js';
import { eventually } from '../processes/eventually.js';
import { fromRoot, manifestsIn } from './shipped.js';

const ACCOUNT = { namespace: 'burner-system', name: 'burner-operator' };
const installations = new WeakMap();

export const isAllowed = async (cluster, { namespace, name }, resourceAttributes) => {
  const spec = { user: `system:serviceaccount:${namespace}:${name}`, resourceAttributes };
  return (await cluster.request('POST', '/apis/authorization.k8s.io/v1/subjectaccessreviews', { spec })).status.allowed;
};

/** What the chart's `runner.namespaces` makes: an account with the shipped role, across the cluster. */
export async function addRunnerAccount(cluster, namespace) {
  const name = 'burner-runner';
  await cluster.kubectl(['create', 'serviceaccount', name, '--namespace', namespace]);
  const binding = ['--clusterrole', name, '--serviceaccount', `${namespace}:${name}`];
  await cluster.kubectl(['create', 'clusterrolebinding', `${name}-${namespace}`, ...binding]);
  await eventually(() => isAllowed(cluster, { namespace, name }, { verb: 'create', resource: 'namespaces' }));
}

async function install(cluster) {
  const shipped = [...manifestsIn('deploy/namespace.yaml'), ...manifestsIn('deploy/operator.yaml')];
  await cluster.kubectl(['apply', '--server-side', '-f', fromRoot('crds')]);
  await cluster.apply(shipped.filter((object) => !['Deployment', 'Service'].includes(object.kind)));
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
 * Runs the built operator. Gives the process (`pid`, `stop(signal)`, `exited`, `stderr`) with `logs()`, `logged(text)`,
 * `url` and `metrics()`. With `leading: false` it does not wait for the controllers to run.
 */
export async function spawnOperator(kubeconfig, { args = [], env, leading = true, spawn = spawnBurner } = {}) {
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

/** Installs the operator, and runs it under its own account. */
export const startOperator = async (cluster, options) => spawnOperator(await installOperator(cluster), options);
