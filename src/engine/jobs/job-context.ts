import type { ApiResource } from '../../kube/discovery.js';
import type { Identity } from '../../workload/manifests.js';
import type { Job, PlannedObject } from '../../workload/plan.js';
import type { Hooks } from '../hooks/hooks.js';
import type { PacedSender } from '../pacing/paced-sender.js';
import type { JobResultBuilder } from '../run/result-builder.js';
import type { Run } from '../run/run.js';
import type { Share } from '../runners/share.js';
import type { Waiter } from '../waiting/waiter.js';

/** What a job type works with, for one job or one step of it. */
export interface JobContext {
  run: Run;
  job: Job;
  report: JobResultBuilder;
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

export interface JobType {
  perform(work: JobContext): Promise<void>;
  /** The kind that an entry of `objects` selects. A type that selects none has no such method. */
  resourceOf?: (run: Run, object: PlannedObject) => Promise<ApiResource>;
}

export async function beginIteration({ job, hooks, load }: JobContext, iteration: number): Promise<void> {
  const due = job.hooks.filter(({ when }) => when === 'onEachIteration');
  if (due.length === 0) return;
  await hooks.fire(job, 'onEachIteration', { iteration });
  if (due.some(({ background }) => !background)) load.restart();
}

export function reportFailedCalls({ run, job, report }: JobContext): void {
  // kube-burner only logs a repeated name, and configs that turn verification off rely on that.
  const isTolerated = (name: string) => name === 'AlreadyExists' && !(job.verifyObjects && job.errorOnVerify);
  for (const error of report.result.errors ?? []) {
    const message = `job ${job.name}: ${error.count} of its calls failed with ${error.class}: ${error.message}`;
    if (isTolerated(error.class)) run.report.warn(message);
    else report.addProblem({ reason: 'RequestsFailed', message });
  }
}
