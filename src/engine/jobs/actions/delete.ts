import { formatDuration } from '../../../api/duration.js';
import { selectorOf } from '../../../kube/discovery.js';
import { untilGone } from '../../deletion/wait-until-gone.js';
import { deleteListed } from '../../deletion/delete-by-label.js';
import { withDeadline } from '../../run/run.js';
import type { Action } from './for-each-match.js';

export const deleteAction: Action = {
  verb: 'delete',

  prepare: ({ run }, { resource }) =>
    Promise.resolve((target, signal) => deleteListed(run.client, resource, target, signal)),

  async conclude({ run, job, load, result }, { object, resource, targets }) {
    // What could not be deleted will not go.
    if (!job.waitForDeletion || result.objects.failed > 0) return;
    load.restart();
    run.announce(`job ${job.name}: waiting for deletion`);
    const where = { labelSelector: selectorOf(object.labelSelector), fallbackNamespaces: await run.placesOf(resource) };
    const describe = () => `not deleted after ${formatDuration(job.maxWaitTimeout)} (maxWaitTimeout)`;
    const uids = new Set(targets.map(({ uid }) => uid!));
    await withDeadline(job.maxWaitTimeout, run.signal, describe, (signal) =>
      untilGone(run.client, resource, uids, { ...where, signal }),
    );
  },
};
