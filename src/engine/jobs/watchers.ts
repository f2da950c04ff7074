import { problemOf } from '../../api/failure.js';
import { onAbort } from '../../kube/abort.js';
import { KubeClient } from '../../kube/client.js';
import { selectorOf } from '../../kube/discovery.js';
import { watch } from '../../kube/watch.js';
import type { Job } from '../../workload/plan.js';
import { Pacer } from '../pacing/pacer.js';
import { groupOf } from '../checks/permissions.js';
import type { Run } from '../run/run.js';

/** Holds a job's `watchers` open, on connections of their own, until `signal` aborts. */
export async function openWatchers(run: Run, job: Job, signal: AbortSignal): Promise<void> {
  if (job.watchers.length === 0) return;
  const { connection, impersonate, fence } = run.env;
  const { workload } = run.calls;
  const client = new KubeClient(connection, { impersonate, fence, counts: { workload, own: workload } });
  onAbort(signal, () => client.close());
  const pacer = new Pacer({ qps: job.qps / run.runnerGroup.count, burst: job.burst });
  const opening: Promise<void>[] = [];
  for (const { kind, apiVersion, labelSelector = {}, replicas = 1 } of job.watchers) {
    const resource = await run.discovery.findKind(kind, apiVersion && groupOf(apiVersion));
    const options = {
      labelSelector: selectorOf(labelSelector),
      fallbackNamespaces: await run.placesOf(resource),
      signal,
    };
    for (let replica = run.runnerGroup.index; replica < replicas; replica += run.runnerGroup.count) {
      await pacer.turn(signal);
      const { synced, done } = watch(client, resource, { ...options, onEvent() {} });
      done.catch((error: unknown) => run.report.job(job).addProblem(problemOf(error)));
      opening.push(synced);
    }
  }
  await Promise.all(opening);
}
