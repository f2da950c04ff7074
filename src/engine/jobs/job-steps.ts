import { createHash } from 'node:crypto';
import { durationMs } from '../../api/duration.js';
import { isTimeout, type Failure } from '../../api/failure.js';
import { createsObjects } from '../../api/job-types.js';
import type { JobResult, StepResult } from '../../api/run-result.js';
import { childController, sleep } from '../../kube/abort.js';
import { shownApart } from '../../measure/stats/merge-results.js';
import { Manifests, type Identity } from '../../workload/manifests.js';
import type { Job } from '../../workload/plan.js';
import { stepSizes } from '../../workload/steps.js';
import { collectGarbage, deleteStep } from '../deletion/garbage-collection.js';
import { checkHealth } from '../checks/health.js';
import type { Hooks } from '../hooks/hooks.js';
import { timeNow, type Frozen, type JobResultBuilder } from '../run/result-builder.js';
import { typeOf } from './job-types.js';
import { PacedSender } from '../pacing/paced-sender.js';
import type { RunMeasurements, Period } from '../run/measurements.js';
import { plannedObjects } from '../checks/preflight.js';
import type { Run } from '../run/run.js';
import { Share } from '../runners/share.js';
import { Waiter } from '../waiting/waiter.js';
import { openWatchers } from './watchers.js';

const SHELL = ['sh', '-c', 'exec "$(command -v bash || echo sh)" -c "$1"', 'sh'];

/** A UUID that follows from `parts`, so that a resumed run and every runner arrive at the same one. */
export function derivedId(...parts: (string | number)[]): string {
  const hex = createHash('sha256').update(parts.join('/')).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}

/** Does the work of one job: once, or in steps of growing size. */
export class JobSteps {
  readonly report: JobResultBuilder;
  readonly result: Frozen<JobResult>;
  readonly waiter: Waiter;
  /** When the work was done, before jobPause. */
  workEnd?: Date;
  private readonly manifests?: Manifests;
  private load?: PacedSender;

  constructor(
    private readonly run: Run,
    readonly job: Job,
    private readonly hooks: Hooks,
    private readonly measurements: RunMeasurements,
  ) {
    this.report = run.report.job(job);
    this.result = this.report.result;
    this.waiter = new Waiter(run, job);
    if (!createsObjects(job)) return;
    const manifests = (this.manifests = new Manifests(job, run.env.identity));
    if (this.result.endTime) return;

    const expected = stepSizes(job).reduce(
      (sum, size) => sum + plannedObjects(job, manifests, size, run.runnerGroup),
      0,
    );
    this.report.recount(expected);
  }

  refresh(): void {
    this.load?.refresh();
  }

  /** `period` is missing for an incremental load, whose steps are measured one by one. */
  async perform(period: Period | undefined, resumed: boolean): Promise<void> {
    const { run, job, hooks } = this;
    const lifetime = childController(run.signal);
    try {
      await openWatchers(run, job, lifetime.signal);
      await hooks.fire(job, 'beforeJobExecution');
      if (period) await this.work(run.env.identity, job.jobIterations, period, resumed);
      else await this.workInSteps(resumed);
      await hooks.fire(job, 'beforeCleanup');
      this.workEnd = new Date();
      if (job.jobPause > 0) run.report.announce(`job ${job.name}: pausing`);
      await sleep(job.jobPause, run.signal);
    } finally {
      lifetime.abort();
    }
  }

  async collectGarbage(): Promise<void> {
    const { run, job, hooks } = this;
    await hooks.fire(job, 'beforeGC');
    run.report.announce(`job ${job.name}: deleting its objects`);
    if (run.isLeader) await collectGarbage(run, [job], run.signal);
    await hooks.fire(job, 'afterGC');
    await hooks.fire(job, 'afterCleanup');
  }

  private async work(identity: Identity, iterations: number, { session }: Period, resumed: boolean): Promise<void> {
    const { run, job, report, waiter, hooks, manifests } = this;
    const part = manifests
      ? plannedObjects(job, manifests, iterations, run.runnerGroup) / plannedObjects(job, manifests, iterations) || 1
      : 1 / run.runnerGroup.count;
    const pace = {
      qps: job.qps * part,
      burst: Math.ceil(job.burst * part),
      arrival: job.arrival,
      maxWaitMs: job.maxWaitTimeout,
    };
    const load = new PacedSender(pace, run, report, session);
    const { expected, succeeded, failed } = report.result.objects;
    // What an interrupted job still expected is estimated anew from its lists.
    if (!manifests) report.count('expected', succeeded + failed - expected);
    const setChurning = (churning: boolean) => session.setChurning(churning);
    await run.barrier(`start/${job.name}/${identity.runId}`);
    this.load = load;
    waiter.session = session;
    try {
      await typeOf(job).perform({
        run,
        job,
        report,
        identity,
        iterations,
        load,
        waiter,
        hooks,
        resumed,
        setChurning,
        share: new Share(job, run.runnerGroup),
      });
    } finally {
      await load.end();
    }
  }

  private async workInSteps(resumed: boolean): Promise<void> {
    const { run, job, report, result } = this;
    const { stepDelay = 0, stopOnBreach } = job.incrementalLoad!;
    const steps = [...(result.steps ?? [])];
    const sizes = stepSizes(job);
    const done = steps.length;
    if (done > 0) await this.deleteStep(steps.at(-1)!);
    for (const size of sizes.slice(done)) {
      if (stopOnBreach && steps.at(-1)?.passed === false) break;
      if (steps.length > 0) await sleep(durationMs(stepDelay), run.signal);
      const step = await this.step(size, resumed && steps.length === done);
      steps.push(step);
      report.addStep(step);
      if (stopOnBreach) this.reportCapacity(steps);
      await run.checkpoint();
      if (step.passed || !stopOnBreach) await this.checkHealth();
      await this.deleteStep(step);
    }
    report.endSteps();
    const held = stopOnBreach && steps.findLast(({ passed }) => passed);
    if (held) report.setMeasurements(held, result.merged || undefined);
  }

  private async step(iterations: number, resumed: boolean): Promise<StepResult> {
    const { run, job, result, measurements } = this;
    const { stopOnBreach } = job.incrementalLoad!;
    const identity = { ...run.env.identity, runId: derivedId(run.env.identity.runId, job.name, iterations) };
    const [startTime, before] = [timeNow(), { ...result.objects }];
    run.log.info(`job ${job.name}: step of ${iterations} iterations`);
    const period = await measurements.begin([job], identity, resumed, iterations);
    let timeout: Failure | undefined;
    await this.work(identity, iterations, period, resumed).catch((error: unknown) => {
      // In a search for capacity a wait that times out is a breach, not an error.
      if (!stopOnBreach || !isTimeout(error) || run.signal.aborted || run.runnerGroup.count > 1) throw error;
      timeout = error;
    });
    const { results, problems } = await measurements.end(period);
    if (timeout) problems.push(timeout);
    if (!stopOnBreach || !result.steps?.length) for (const problem of problems) this.report.addProblem(problem);
    const objects = {
      expected:
        plannedObjects(job, this.manifests!, iterations, run.runnerGroup) + result.objects.expected - before.expected,
      succeeded: result.objects.succeeded - before.succeeded,
      failed: result.objects.failed - before.failed,
    };
    const qps = { requested: job.qps, ...this.load?.rates };
    return {
      iterations,
      runId: identity.runId,
      startTime,
      endTime: timeNow(),
      passed: problems.length === 0,
      objects,
      qps,
      ...shownApart(results),
    };
  }

  private reportCapacity(steps: StepResult[]): void {
    const iterations = steps.findLast(({ passed }) => passed)?.iterations ?? 0;
    const breachedAt = steps.find(({ passed }) => !passed)?.iterations;
    this.run.report.set({ capacity: { job: this.job.name, iterations, breachedAt } });
  }

  private async checkHealth(): Promise<void> {
    const { run, job } = this;
    if (!run.isLeader) return;
    if (job.healthCheck === undefined) await checkHealth(run.client, run.signal);
    else await this.hooks.execute(job, 'healthCheckScript', [...SHELL, job.healthCheck]);
  }

  private async deleteStep({ runId, iterations }: StepResult): Promise<void> {
    const { run, job } = this;
    await run.barrier(`stepped/${job.name}/${runId}`);
    run.report.announce(`job ${job.name}: deleting the step of ${iterations} iterations`);
    if (run.isLeader) await deleteStep(run, job, runId);
  }
}
