import type { BurnerJob } from '../../api/burner-job.js';
import { durationMs, formatDuration } from '../../api/duration.js';
import { messageOf, problemOf } from '../../api/failure.js';
import { LABEL } from '../../api/labels.js';
import { LEAST_DELETE_QPS } from '../../engine/deletion/garbage-collection.js';
import { Permissions } from '../../engine/checks/permissions.js';
import { remove } from '../../engine/deletion/delete-by-label.js';
import { withDeadline } from '../../engine/run/deadline.js';
import { sleep } from '../../kube/abort.js';
import type { KubeClient } from '../../kube/client.js';
import { Discovery, selectorOf } from '../../kube/discovery.js';
import type { OperatorContext } from '../runtime/controller.js';

// Deletes what a BurnerJob's runs have created, when the BurnerJob itself is deleted.

const RETRY_MS = 2000;
/** After a restart of the operator the time may be up already. */
const LAST_TRY_MS = 30_000;

async function sweep(context: OperatorContext, client: KubeClient, job: BurnerJob, signal: AbortSignal): Promise<void> {
  const { uid: owner } = job.metadata;
  const cluster = { client, discovery: new Discovery(client), permissions: new Permissions(client) };
  const qps = Math.min(
    Math.max(LEAST_DELETE_QPS, ...(job.spec.jobs ?? []).map((each) => each.qps ?? 0)),
    context.settings.maxQps ?? Infinity,
  );
  const labelSelector = selectorOf({ [LABEL.owner]: owner });
  const options = {
    labelSelector,
    qps,
    signal,
    inventory: job.status?.inventory ?? [],
    strategy: job.spec.global?.deletionStrategy,
  };
  // Until a pass finds nothing: a request of the stopped run may have landed behind the first.
  for (let found = true; found;) {
    found = false;
    try {
      await remove(cluster, { ...options, final: { owner }, onDeleted: () => (found = true) });
    } catch (error) {
      if (signal.aborted || problemOf(error).reason === 'Forbidden') throw error;
      found = true;
      await sleep(RETRY_MS, signal);
    }
  }
}

function reportLeftovers(context: OperatorContext, job: BurnerJob, error: unknown): void {
  const { name, namespace, uid } = job.metadata;
  const kinds = (job.status?.inventory ?? []).map(({ kind }) => kind).join();
  const message =
    `BurnerJob ${namespace}/${name} is deleted, but not all that it created: ${messageOf(error)}. ` +
    `What is left: kubectl get ${kinds} -A -l ${LABEL.owner}=${uid}`;
  context.recorder.record(job, 'Warning', 'ObjectsLeft', message);
  // Its namespace may be going too, and then takes no Events.
  context.recorder.record(
    { apiVersion: 'v1', kind: 'Namespace', metadata: { name: namespace } },
    'Warning',
    'ObjectsLeft',
    message,
  );
}

/** Deletes what a BurnerJob has created, as its account. It gives up, with an Event, when forbidden or out of time. */
export async function removeCreated(context: OperatorContext, job: BurnerJob): Promise<void> {
  if (job.spec.deletionPolicy === 'Orphan' || !job.status?.inventory?.length) return;
  const limitMs = durationMs(job.spec.global?.gcTimeout || '1h');
  const leftMs = Math.max(
    Date.parse(job.metadata.deletionTimestamp!) + limitMs - Date.now(),
    Math.min(limitMs, LAST_TRY_MS),
  );
  const describe = () => `deletion did not end within ${formatDuration(limitMs)} (global.gcTimeout)`;
  const client = context.clientAs(job.metadata.namespace, job.spec.serviceAccountName);
  try {
    await withDeadline(leftMs, context.signal, describe, (signal) => sweep(context, client, job, signal));
  } catch (error) {
    context.signal.throwIfAborted();
    reportLeftovers(context, job, error);
  } finally {
    client.close();
  }
}
