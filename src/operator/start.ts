import type { Log } from '../api/log.js';
import { onAbort, sleep } from '../kube/abort.js';
import { KubeClient } from '../kube/client.js';
import { loadConnection } from '../kube/connection.js';
import { closeFence, createFence } from '../kube/fence.js';
import { listen } from '../sink/listen.js';
import { CONTROLLERS } from './controllers.js';
import { LeaderElection } from './runtime/leader-election.js';
import { OperatorMetrics } from './runtime/metrics.js';
import { Operator } from './runtime/operator.js';
import { healthServer } from './runtime/health-server.js';
import { settingsOf, type OperatorFlags } from './settings.js';
import { ownImage } from './own-image.js';

/** Well inside a pod's 30 s of grace, so that the lease is still released. */
const SHUTDOWN_PATIENCE_MS = 10_000;

/** Runs the controllers until `signal` aborts. Rejects if the leader lease is lost. */
export async function runOperator(flags: OperatorFlags, log: Log, signal: AbortSignal): Promise<void> {
  const { kubeconfig, kubeContext: context, observerGroup, imageOfPod } = flags;
  const connection = { ...(await loadConnection({ kubeconfig, context })), observerGroup };
  const image = flags.image ?? (imageOfPod && (await ownImage(connection, imageOfPod)));
  const settings = settingsOf({ ...flags, image }, connection);
  const [metrics, fence] = [new OperatorMetrics(), createFence()];
  const operator = new Operator({ connection, settings, fence, metrics, log, controllers: CONTROLLERS });
  const election = settings.leaderElect
    ? new LeaderElection(new KubeClient(connection, { onAttempt: metrics.apiCall }), settings, fence, log)
    : undefined;

  // A standby counts as ready: a rolling update waits for it before it ends the old leader.
  let isStarting = !election;
  const notReady = () =>
    election?.fault ?? [...operator.watchFaults.values()][0] ?? (isStarting ? 'the watches are starting' : undefined);
  if (settings.metricsPort !== undefined) {
    const host = connection.inCluster ? undefined : '127.0.0.1';
    const port = await listen(healthServer(metrics.registry, notReady), settings.metricsPort, host);
    log.info('serving /healthz, /readyz and /metrics', { port });
  }

  async function lead(): Promise<void> {
    if (signal.aborted) return;
    metrics.leader.set(1);
    isStarting = true;
    const stopped = new Promise<void>((resolve) => onAbort(signal, resolve));
    await Promise.race([operator.start(), stopped]);
    isStarting = false;
    if (!signal.aborted) log.info('the controllers are running', { server: connection.server, sinks: settings.sinks });
    await stopped;
    log.info('stopping');
    await Promise.race([operator.shutDown(), sleep(SHUTDOWN_PATIENCE_MS)]);
  }

  await election?.acquire(signal);
  const leading = new AbortController();
  await Promise.all([lead().finally(() => leading.abort()), election?.hold(leading.signal)]);
  closeFence(fence);
  await election?.release();
}
