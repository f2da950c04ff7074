import type { Job } from '../../workload/plan.js';
import { runAction } from './actions/for-each-match.js';
import { runCreateJob } from './create/create.js';
import { deleteAction } from './actions/delete.js';
import type { JobContext } from './job-context.js';
import { kubevirtAction } from './actions/kubevirt.js';
import { patchAction } from './actions/patch.js';
import { readAction } from './actions/read.js';

export const JOB_TYPES: Record<Job['jobType'], (work: JobContext) => Promise<void>> = {
  create: runCreateJob,
  delete: (work) => runAction(work, deleteAction),
  read: (work) => runAction(work, readAction),
  patch: (work) => runAction(work, patchAction),
  kubevirt: (work) => runAction(work, kubevirtAction),
};
