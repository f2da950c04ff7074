import type { Job } from '../../workload/plan.js';
import { collectGarbage } from '../deletion/garbage-collection.js';
import type { Hooks } from '../hooks/hooks.js';
import { JobSteps } from './job-steps.js';
import type { RunMeasurements, Period } from '../run/measurements.js';
import { timeNow, type Run } from '../run/run.js';

/** Runs a plan's jobs in order, each within its measurements, and leaves out those that a resumed run has finished. */
export class JobOrder {
  private readonly runners: JobSteps[];
  /** The measurements that a job with metricsAggregate has left open for the next. */
  private carried?: Period;
  private mayHaveBegun: boolean;

  constructor(
    private readonly run: Run,
    private readonly hooks: Hooks,
    private readonly measurements: RunMeasurements,
  ) {
    this.mayHaveBegun = run.env.resume?.stage === 'Loading';
    this.runners = run.plan.jobs.map((job) => new JobSteps(run, job, hooks, measurements));
  }

  refresh(): void {
    for (const runner of this.runners) runner.refresh();
  }

  async perform(): Promise<void> {
    const { run } = this;
    try {
      for (const runner of this.runners) {
        if (!runner.result.endTime) await this.runJob(runner);
        // The run may have been cut short between a job's end and the end of its gc.
        else if (runner.job.gc && run.isLeader) await collectGarbage(run, [runner.job], run.signal);
      }
      if (run.plan.global.waitWhenFinished) await this.waitForAll();
    } catch (error) {
      for (const runner of this.runners) if (runner.result.phase === 'Running') this.end(runner, false);
      throw error;
    } finally {
      for (const { waiter } of this.runners) waiter.close();
    }
  }

  private async runJob(runner: JobSteps): Promise<void> {
    const { run, measurements, hooks } = this;
    const { job, result } = runner;
    // The status may not yet have shown the start of the job that was interrupted.
    const resumed = result.startTime !== undefined || this.mayHaveBegun;
    this.mayHaveBegun &&= Boolean(run.plan.global.waitWhenFinished);
    const problemsBefore = run.result.problems.length;
    run.announce(`job ${job.name}: starting`);
    Object.assign(result, { phase: 'Running', startTime: result.startTime ?? timeNow() });
    run.emit('job_start', job.name, { job_name: job.name });
    const group = this.measuredWith(job);
    const period = job.incrementalLoad
      ? undefined
      : (this.carried ?? (await measurements.begin(group, run.env.identity, resumed)));
    await runner.perform(period, resumed);
    const pauseEnd = new Date();
    this.carried = job === group.at(-1) ? undefined : period;
    // With the global wait, objects that are not yet ready are not yet late.
    const isDeferred = run.plan.global.waitWhenFinished;
    if (period && !this.carried && !isDeferred) await measurements.endAndJudge(period);
    const closings = { afterJob: runner.workEnd, afterJobPause: pauseEnd, afterMeasurements: new Date() };
    result.metricsEndTime = closings[job.metricsClosing]?.toISOString();
    await hooks.awaitBackground();
    if (isDeferred) return;
    runner.waiter.close();
    this.end(runner, run.result.problems.length === problemsBefore);
    if (job.gc || runner !== this.runners.at(-1)) await run.checkpoint();
    if (job.gc) await runner.collectGarbage();
  }

  private end({ job, result }: JobSteps, passed: boolean): void {
    Object.assign(result, { phase: passed ? 'Succeeded' : 'Failed', endTime: timeNow() });
    this.run.log.info(`job ${job.name}: ${result.phase}`);
    this.run.emit('job_end', job.name, { job_name: job.name, verdict: result.phase });
  }

  private async waitForAll(): Promise<void> {
    const { run } = this;
    run.announce('waiting for the objects of all jobs');
    await Promise.all(this.runners.map(({ waiter }) => waiter.settle()));
    for (const runner of this.runners) {
      this.end(runner, !run.result.problems.some(({ message }) => message.startsWith(`job ${runner.job.name}:`)));
    }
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
