import type { JobResult } from '../../api/run-result.js';
import type { Identity } from '../../workload/manifests.js';
import type { Job } from '../../workload/plan.js';
import type { Hooks } from '../hooks/hooks.js';
import type { PacedSender } from '../pacing/paced-sender.js';
import type { Run } from '../run/run.js';
import type { Share } from '../runners/share.js';
import type { Waiter } from '../waiting/waiter.js';

/** What a job type works with, for one job or one step of it. */
export interface JobContext {
  run: Run;
  job: Job;
  result: JobResult;
  /** A step has a run id of its own. */
  identity: Identity;
  iterations: number;
  share: Share;
  load: PacedSender;
  waiter: Waiter;
  hooks: Hooks;
  /** Part of the work may be in the cluster already. */
  resumed: boolean;
  setChurning(churning: boolean): void;
}

export async function beginIteration({ job, hooks, load }: JobContext, iteration: number): Promise<void> {
  const due = job.hooks.filter(({ when }) => when === 'onEachIteration');
  if (due.length === 0) return;
  await hooks.fire(job, 'onEachIteration', { iteration });
  if (due.some(({ background }) => !background)) load.restart();
}

export function reportFailedCalls({ run, job, result }: JobContext): void {
  // Without verification, kube-burner configs count on a name that repeats being let pass.
  const isTolerated = (name: string) => name === 'AlreadyExists' && !(job.verifyObjects && job.errorOnVerify);
  for (const error of result.errors ?? []) {
    const message = `job ${job.name}: ${error.count} of its calls failed with ${error.class}: ${error.message}`;
    if (isTolerated(error.class)) run.warn(message);
    else run.addProblem({ reason: 'RequestsFailed', message });
  }
}
