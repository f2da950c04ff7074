import { LABEL } from '../../api/labels.js';
import type { ObjectMeta } from '../../api/resource.js';
import { selectorOf, type ApiResource } from '../../kube/discovery.js';
import { isDue } from '../../workload/manifests.js';
import type { Job, PlannedObject } from '../../workload/plan.js';
import { groupOf } from '../checks/permissions.js';
import type { Run } from '../run/run.js';
import { beginIteration, reportFailedCalls, type JobContext, type JobType } from './job-context.js';

/** A job type that acts on the objects that a selector finds. */
export interface Action {
  verb: string;
  /** Its calls change nothing, so they may overlap and there is nothing to wait for between iterations. */
  readOnly?: boolean;
  /** jobIterationDelay also separates the entries of `objects`. */
  pausesBetweenEntries?: boolean;
  resourceOf?: JobType['resourceOf'];
  /** An object of this run's that must be left alone all the same. */
  spares?(metadata: ObjectMeta, kind: string): boolean;
  /** The call to make on each object of one entry in one iteration. */
  prepare(work: JobContext, batch: Batch): Promise<(target: ObjectMeta, signal: AbortSignal) => Promise<unknown>>;
  /** Runs when all those calls are answered. */
  conclude?(work: JobContext, batch: Batch): Promise<void>;
}

export interface Batch {
  object: PlannedObject;
  resource: ApiResource;
  iteration: number;
  targets: ObjectMeta[];
}

/** Lists that a read job has under way, so that waiting for them does not lower its rate. */
const LISTS_AHEAD = 16;

const namedResource = (run: Run, { kind, apiVersion }: PlannedObject) =>
  run.discovery.findKind(kind!, apiVersion && groupOf(apiVersion));

async function select(
  work: JobContext,
  action: Action,
  object: PlannedObject,
  resource: ApiResource,
): Promise<ObjectMeta[]> {
  const { run, share } = work;

  // A selector that names a job of this plan means this run's job, not another BurnerJob's of the same name.
  const namesOwnJob = run.plan.jobs.some(({ name }) => name === object.labelSelector[LABEL.job]);
  const belongsToAnother = (metadata: ObjectMeta) =>
    namesOwnJob &&
    (metadata.labels?.[LABEL.owner] !== run.env.identity.owner || action.spares?.(metadata, resource.kind));
  const targets: ObjectMeta[] = [];
  for await (const metadata of run.list(resource, selectorOf(object.labelSelector))) {
    const { name, namespace, uid } = metadata;
    if (share.hasObject(uid!) && !belongsToAnother(metadata)) targets.push({ name, namespace, uid });
  }
  return targets;
}

/** One entry of `objects` through the iterations. */
class Entry {
  private readonly lists: Promise<ObjectMeta[]>[] = [];
  private lastCount?: number;
  private estimate = 0;

  constructor(
    private readonly work: JobContext,
    private readonly action: Action,
    readonly object: PlannedObject,
    private readonly resource: ApiResource,
  ) {}

  async batch(iteration: number): Promise<Batch> {
    const { work, action, object, resource } = this;
    const { job, report, share, run } = work;
    const turnsLeft = object.runOnce ? 1 : Math.ceil((job.jobIterations - iteration) / object.repeatEveryNIterations);
    const mayListAhead = action.readOnly && !isStepwise(job) && (this.lastCount ?? Infinity) < job.qps;
    while (this.lists.length < (mayListAhead ? Math.min(LISTS_AHEAD, turnsLeft) : 1)) {
      const list = select(work, action, object, resource);
      list.catch(() => {});
      this.lists.push(list);
    }
    const targets = await (job.executionMode === 'parallel' ? this.lists[0]! : this.lists.shift()!);
    if (targets.length === 0 && this.lastCount === undefined && share.isWhole) {
      run.report.warn(`job ${job.name}: no ${resource.kind} has the labels ${selectorOf(object.labelSelector)}`);
    }
    this.lastCount = targets.length;
    report.count('expected', targets.length * turnsLeft - this.estimate);
    this.estimate = targets.length * (turnsLeft - 1);
    return { object, resource, iteration, targets };
  }
}

const isStepwise = (job: Job) => Boolean(job.objectWait || job.objectDelay || job.jobIterationDelay);

async function settle({ load, waiter, run, job }: JobContext): Promise<void> {
  if (waiter.isIdle) return;
  await load.rest();
  run.report.announce(`job ${job.name}: waiting for readiness`);
  await waiter.settle();
}

async function runBatch(work: JobContext, action: Action, batch: Batch): Promise<void> {
  const { run, job, load } = work;
  const call = await action.prepare(work, batch);
  const label = { verb: action.verb, resource: batch.resource.plural };
  for (const target of batch.targets) await load.send(label, (signal) => call(target, signal));

  if (job.executionMode === 'parallel' || (action.readOnly && !isStepwise(job))) return;
  await load.drain();
  await action.conclude?.(work, batch);
  if (job.objectWait) await settle(work);
  // The next entry may select by what this one has done, on any runner.
  if (job.objects.length > 1 && batch.iteration === 0)
    await run.barrier(`entry/${job.name}/${job.objects.indexOf(batch.object)}`);
  await load.pause(job.objectDelay);
}

async function runAction(work: JobContext, action: Action): Promise<void> {
  const { run, job, load, report, hooks } = work;
  const entries: Entry[] = [];
  for (const object of job.objects)
    entries.push(new Entry(work, action, object, await (action.resourceOf ?? namedResource)(run, object)));
  const waits = job.waitWhenFinished && !run.plan.global.waitWhenFinished;
  const isSequential = job.executionMode === 'sequential';
  const first = report.result.completedIterations ?? 0;
  for (let iteration = first; iteration < job.jobIterations; iteration++) {
    run.report.set({ activity: `job ${job.name}: iteration ${iteration + 1} of ${job.jobIterations}` });
    if (iteration > first && isSequential) await load.pause(job.jobIterationDelay);
    await beginIteration(work, iteration);
    for (const entry of entries.filter(({ object }) => isDue(object, iteration))) {
      await runBatch(work, action, await entry.batch(iteration));
      if (action.pausesBetweenEntries && entry !== entries.at(-1)) await load.pause(job.jobIterationDelay);
    }
    if (!isSequential) continue;
    if (waits && !action.readOnly) await settle(work);
    report.set({ completedIterations: iteration + 1 });
  }
  await load.rest();
  if (waits) await settle(work);
  reportFailedCalls(work);
  await run.barrier(`acted/${job.name}`);
  await hooks.fire(job, 'afterJobExecution');
}

export const forEachMatch = (action: Action): JobType => ({
  perform: (work) => runAction(work, action),
  resourceOf: action.resourceOf ?? namedResource,
});
