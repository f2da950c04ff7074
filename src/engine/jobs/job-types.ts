import { JOB_TYPES } from '../../api/job-types.js';
import type { Job } from '../../workload/plan.js';
import type { JobType } from './job-context.js';

const modules = await Promise.all(
  JOB_TYPES.map((name) => import(`./types/${name}.js`) as Promise<{ jobType: JobType }>),
);

/** The code for a job: that of the file in types/ which has its jobType's name. */
export const typeOf = ({ jobType }: Job): JobType => modules[JOB_TYPES.indexOf(jobType)]!.jobType;
