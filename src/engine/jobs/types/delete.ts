import { formatDuration } from '../../../api/duration.js';
import { NAMESPACES, selectorOf } from '../../../kube/discovery.js';
import { guestsOf } from '../../deletion/namespace-sharing.js';
import { untilGone } from '../../deletion/wait-until-gone.js';
import { deleteListed } from '../../deletion/delete-by-label.js';
import { withDeadline } from '../../run/deadline.js';
import { forEachMatch } from '../for-each-match.js';

export const jobType = forEachMatch({
  verb: 'delete',
  pausesBetweenEntries: true,
  spares: (metadata, kind) => kind === NAMESPACES.kind && guestsOf(metadata).length > 0,

  prepare: ({ run }, { resource }) =>
    Promise.resolve((target, signal) => deleteListed(run.client, resource, target, signal)),

  async conclude({ run, job, load, report }, { object, resource, targets }) {
    // What could not be deleted will not go.
    if (!job.waitForDeletion || report.result.objects.failed > 0) return;
    load.restart();
    run.report.announce(`job ${job.name}: waiting for deletion`);
    const where = { labelSelector: selectorOf(object.labelSelector), fallbackNamespaces: await run.placesOf(resource) };
    const describe = () => `not deleted after ${formatDuration(job.maxWaitTimeout)} (maxWaitTimeout)`;
    const uids = new Set(targets.map(({ uid }) => uid!));
    await withDeadline(job.maxWaitTimeout, run.signal, describe, (signal) =>
      untilGone(run.client, resource, uids, { ...where, signal }),
    );
  },
});
