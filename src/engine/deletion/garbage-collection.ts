import { formatDuration } from '../../api/duration.js';
import { LABEL } from '../../api/labels.js';
import { selectorOf } from '../../kube/discovery.js';
import type { Job } from '../../workload/plan.js';
import { withDeadline } from '../run/deadline.js';
import { remove, type DeletionOptions } from './delete-by-label.js';
import type { Run } from '../run/run.js';

// Decides what gc and cleanup delete: which labels, and so whose objects. delete-by-label.ts does the deleting.

/** Deletion is never slower than this, however slow the job was. */
export const LEAST_DELETE_QPS = 50;

type Choice = Pick<DeletionOptions, 'labelSelector'> & Partial<DeletionOptions>;

/** Deletes part of what the run made, within gcTimeout. Without a `signal`, a cancelled run does not stop it. */
export function deleteFromRun(run: Run, jobs: Job[], choice: Choice): Promise<void> {
  const { gcTimeout, deletionStrategy: strategy } = run.plan.global;
  const qps = Math.min(Math.max(LEAST_DELETE_QPS, ...jobs.map((job) => job.qps)), run.env.limits?.maxQps ?? Infinity);
  const describe = () => `deletion did not end within ${formatDuration(gcTimeout)} (global.gcTimeout)`;
  return withDeadline(gcTimeout, choice.signal, describe, (signal) =>
    remove(run, { inventory: run.result.inventory ?? [], strategy, qps, ...choice, signal }),
  );
}

function deleteJobs(run: Run, jobs: Job[], withoutOwner: string, signal?: AbortSignal): Promise<void> {
  const { owner } = run.env.identity;
  const names = jobs.map(({ name }) => name);
  const labelSelector = `${LABEL.job} in (${names.join()}),${owner ? selectorOf({ [LABEL.owner]: owner }) : withoutOwner}`;
  return deleteFromRun(run, jobs, { labelSelector, signal, final: { owner, jobs: names } });
}

/** What earlier runs of these jobs left: those of the same BurnerJob, or for the command line those of no BurnerJob. */
export const deleteEarlierRuns = (run: Run, jobs: Job[]) => deleteJobs(run, jobs, `!${LABEL.owner}`, run.signal);

/** What these jobs made. The command line goes by uuid, so as to spare a run of the same config beside it. */
export const collectGarbage = (run: Run, jobs: Job[], signal?: AbortSignal) =>
  deleteJobs(run, jobs, `!${LABEL.owner},${selectorOf({ [LABEL.uuid]: run.env.identity.uuid })}`, signal);

export const deleteStep = (run: Run, job: Job, runId: string) =>
  deleteFromRun(run, [job], { labelSelector: selectorOf({ [LABEL.runId]: runId }), signal: run.signal, final: {} });
