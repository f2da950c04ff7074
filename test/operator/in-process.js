import { logTo } from '#src/api/log.js';
import { loadConnection } from '#src/kube/connection.js';
import { createFence } from '#src/kube/fence.js';
import { OperatorMetrics } from '#src/operator/runtime/metrics.js';
import { Operator } from '#src/operator/runtime/operator.js';
import { installOperator } from '../tools/operator.js';

export const sinkPath = (namespace, name = '') =>
  `/apis/burner-operator.io/v1alpha1/namespaces/${namespace}/eventsinks${name && `/${name}`}`;

export const eventSink = (namespace, name, spec = {}) => ({
  apiVersion: 'burner-operator.io/v1alpha1',
  kind: 'EventSink',
  metadata: { namespace, name },
  spec,
});

export const tokenSecret = (namespace, name, stringData) => ({
  apiVersion: 'v1',
  kind: 'Secret',
  metadata: { namespace, name },
  stringData,
});

/** An operator inside the test's process, under its shipped role, so that a test can call what controllers call. */
export async function operatorWith(cluster, controllers, settings = {}) {
  const connection = await loadConnection({ kubeconfig: await installOperator(cluster) });
  const logged = [];
  const log = logTo((_, message) => logged.push(message));
  const parts = { connection, settings, controllers, log, fence: createFence(), metrics: new OperatorMetrics() };
  const operator = new Operator(parts);
  await operator.start();
  return Object.assign(operator, { logged });
}
