import type { KubeObject } from '../../api/resource.js';
import { conditionStage, placeInJob, type Conditioned, type Source } from '../timing/stages.js';

export const JOB: Source<KubeObject<unknown, Conditioned & { startTime?: string }>> = {
  apiVersion: 'batch/v1',
  kind: 'Job',
  last: 'Complete',
  stages: [
    { name: 'StartTime', field: 'startTimeLatency', reached: ({ status }) => status?.startTime },
    conditionStage('Complete', 'completionLatency'),
  ],
  describe: (job) => ({ ...placeInJob(job), k8sJobName: job.metadata.name }),
};
