import { formatDuration } from '../../../api/duration.js';
import { LABEL } from '../../../api/labels.js';
import { CLAIMS, NAMESPACES, selectorOf, STATEFUL_SETS } from '../../../kube/discovery.js';
import { hasChildren } from '../../../workload/stamp.js';
import { deleteListed } from '../../deletion/delete-by-label.js';
import { deleteFromRun } from '../../deletion/garbage-collection.js';
import { claimsOf, originOf } from '../../deletion/left-claims.js';
import { guestsOf } from '../../deletion/namespace-sharing.js';
import { untilGone } from '../../deletion/wait-until-gone.js';
import { withDeadline } from '../../run/deadline.js';
import { forEachMatch, type Batch } from '../for-each-match.js';
import type { JobContext } from '../job-context.js';

const originsOfClaims = new WeakMap<Batch, Set<string>>();

const claimsInventory = ({ run }: JobContext) => run.result.inventory?.filter(({ kind }) => kind === CLAIMS.kind) ?? [];

async function deleteClaims(work: JobContext, origins: Set<string> | undefined): Promise<void> {
  const { run, job, load } = work;
  if (!origins?.size) return;
  load.restart();
  await deleteFromRun(run, [job], {
    labelSelector: selectorOf({ [LABEL.uuid]: run.env.identity.uuid }),
    inventory: claimsInventory(work),
    accepts: (metadata, kind) => kind === CLAIMS.kind && origins.has(originOf(metadata)),
    wait: job.waitForDeletion,
    signal: run.signal,
  });
}

async function awaitDeletion({ run, job, load }: JobContext, { object, resource, targets }: Batch): Promise<void> {
  load.restart();
  run.report.announce(`job ${job.name}: waiting for deletion`);
  const where = { labelSelector: selectorOf(object.labelSelector), fallbackNamespaces: await run.placesOf(resource) };
  const describe = () => `not deleted after ${formatDuration(job.maxWaitTimeout)} (maxWaitTimeout)`;
  const uids = new Set(targets.map(({ uid }) => uid!));
  await withDeadline(job.maxWaitTimeout, run.signal, describe, (signal) =>
    untilGone(run.client, resource, uids, { ...where, signal }),
  );
}

export const jobType = forEachMatch({
  verb: 'delete',
  pausesBetweenEntries: true,
  spares: (metadata, kind) => kind === NAMESPACES.kind && guestsOf(metadata).length > 0,

  async prepare(work, batch) {
    const { run, job } = work;
    const { resource, targets } = batch;
    if (resource.kind === STATEFUL_SETS.kind && claimsInventory(work).length > 0)
      originsOfClaims.set(batch, await claimsOf(run, targets));
    // Left to itself, the server orphans the pods of a Job or a ReplicationController.
    const policy = job.waitForDeletion && hasChildren(resource.kind) ? 'Foreground' : 'Background';
    return (target, signal) => deleteListed(run.client, resource, target, signal, policy);
  },

  async conclude(work, batch) {
    // What could not be deleted will not go.
    if (work.report.result.objects.failed > 0) return;
    if (work.job.waitForDeletion) await awaitDeletion(work, batch);
    await deleteClaims(work, originsOfClaims.get(batch));
  },
});
