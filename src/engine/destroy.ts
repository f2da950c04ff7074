import { LABEL } from '../api/labels.js';
import { CLAIMS, isStored, selectorOf } from '../kube/discovery.js';
import type { Plan } from '../workload/plan.js';
import { survey } from '../workload/survey.js';
import { deleteEarlierRuns, deleteFromRun } from './deletion/garbage-collection.js';
import type { Environment } from './environment.js';
import { Run } from './run/run.js';
import { leavesClaims, mayDeleteClaims } from './deletion/left-claims.js';

/** Deletes what runs of a plan's jobs have left, or what the run with `uuid` has; never what a BurnerJob owns. */
export async function destroy(plan: Plan, env: Environment, uuid?: string): Promise<void> {
  const run = new Run(plan, env);
  try {
    for (const { job, body } of plan.jobs.flatMap((job) =>
      survey(job, env.identity).map(({ body }) => ({ job, body })),
    )) {
      if (body.metadata.namespace) run.knownNamespaces.add(body.metadata.namespace);
      for (const { namespace } of plan.jobs) if (namespace) run.knownNamespaces.add(namespace);
      const resource = await run.discovery.resolveIfKnown(body.apiVersion, body.kind);
      if (resource && isStored(resource)) await run.addToInventory(resource);
      if (leavesClaims(body) && (await mayDeleteClaims(run, body.metadata.namespace ?? job.namespace)))
        await run.addToInventory(CLAIMS);
    }
    if (!uuid) return await deleteEarlierRuns(run, plan.jobs);
    const labelSelector = `${selectorOf({ [LABEL.uuid]: uuid })},!${LABEL.owner}`;
    await deleteFromRun(run, plan.jobs, { labelSelector, signal: run.signal, final: {} });
  } finally {
    run.client.close();
  }
}
