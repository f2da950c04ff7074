import type { Job } from '../../workload/plan.js';
import { collectGarbage } from '../deletion/garbage-collection.js';
import type { Hooks } from '../hooks/hooks.js';
import { JobSteps } from './job-steps.js';
import type { RunMeasurements, Period } from '../run/measurements.js';
import type { Run } from '../run/run.js';

/** Runs a plan's jobs in order, each within its measurements, and leaves out those that a resumed run has finished. */
export class JobOrder {
  private readonly jobs: JobSteps[];
  /** The measurements that a job with metricsAggregate has left open for the next. */
  private carried?: Period;
  private mayHaveBegun: boolean;

  constructor(
    private readonly run: Run,
    private readonly hooks: Hooks,
    private readonly measurements: RunMeasurements,
  ) {
    this.mayHaveBegun = run.env.resume?.stage === 'Loading';
    this.jobs = run.plan.jobs.map((job) => new JobSteps(run, job, hooks, measurements));
  }

  refresh(): void {
    for (const steps of this.jobs) steps.refresh();
  }

  async perform(): Promise<void> {
    const { run } = this;
    try {
      for (const steps of this.jobs) {
        if (!steps.result.endTime) await this.runJob(steps);
        // The run may have been cut short between a job's end and the end of its gc.
        else if (steps.job.gc && run.isLeader) await collectGarbage(run, [steps.job], run.signal);
      }
      if (run.plan.global.waitWhenFinished) await this.waitForAll();
    } catch (error) {
      for (const steps of this.jobs) if (steps.result.phase === 'Running') this.end(steps, false);
      throw error;
    } finally {
      for (const { waiter } of this.jobs) waiter.close();
    }
  }

  private async runJob(steps: JobSteps): Promise<void> {
    const { run, measurements, hooks } = this;
    const { job, report, result } = steps;
    // The status may not yet have shown the start of the job that was interrupted.
    const resumed = result.startTime !== undefined || this.mayHaveBegun;
    this.mayHaveBegun &&= Boolean(run.plan.global.waitWhenFinished);
    const problemsBefore = run.result.problems.length;
    run.report.announce(`job ${job.name}: starting`);
    report.start();
    run.emit('job_start', job.name, { job_name: job.name });
    const group = this.measuredWith(job);
    const period = job.incrementalLoad
      ? undefined
      : (this.carried ?? (await measurements.begin(group, run.env.identity, resumed)));
    await steps.perform(period, resumed);
    const pauseEnd = new Date();
    this.carried = job === group.at(-1) ? undefined : period;
    // With the global wait, objects that are not yet ready are not yet late.
    const isDeferred = run.plan.global.waitWhenFinished;
    if (period && !this.carried && !isDeferred) await measurements.endAndJudge(period);
    const closings = { afterJob: steps.workEnd, afterJobPause: pauseEnd, afterMeasurements: new Date() };
    report.set({ metricsEndTime: closings[job.metricsClosing]?.toISOString() });
    await hooks.awaitBackground();
    if (isDeferred) return;
    steps.waiter.close();
    this.end(steps, run.result.problems.length === problemsBefore);
    if (job.gc || steps !== this.jobs.at(-1)) await run.checkpoint();
    if (job.gc) await steps.collectGarbage();
  }

  private end({ job, report, result }: JobSteps, passed: boolean): void {
    report.end(passed);
    this.run.log.info(`job ${job.name}: ${result.phase}`);
    this.run.emit('job_end', job.name, { job_name: job.name, verdict: result.phase });
  }

  private async waitForAll(): Promise<void> {
    const { run } = this;
    run.report.announce('waiting for the objects of all jobs');
    await Promise.all(this.jobs.map(({ waiter }) => waiter.settle()));
    for (const steps of this.jobs) this.end(steps, !steps.report.hasProblem);
  }

  /** The run of neighbours around a job that metricsAggregate ties together. */
  private measuredWith(job: Job): Job[] {
    const { jobs } = this.run.plan;
    const isTiedToNext = (index: number) =>
      Boolean(
        jobs[index]?.metricsAggregate &&
        jobs[index + 1] &&
        !jobs[index].incrementalLoad &&
        !jobs[index + 1]!.incrementalLoad,
      );
    let [first, last] = [jobs.indexOf(job), jobs.indexOf(job)];
    while (isTiedToNext(first - 1)) first--;
    while (isTiedToNext(last)) last++;
    return jobs.slice(first, last + 1);
  }
}
