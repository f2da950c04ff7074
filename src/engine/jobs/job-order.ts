import { failureOf, isTimeout, problemOf } from '../../api/failure.js';
import type { Job } from '../../workload/plan.js';
import { wavesOf } from '../../workload/waves.js';
import { collectGarbage } from '../deletion/garbage-collection.js';
import type { Hooks } from '../hooks/hooks.js';
import { JobSteps } from './job-steps.js';
import type { RunMeasurements, Period } from '../run/measurements.js';
import type { Run } from '../run/run.js';

/** Runs a plan's jobs wave by wave, each within its measurements, and leaves out those that a resumed run has finished. */
export class JobOrder {
  private readonly jobs: JobSteps[];
  /** The measurements that a job with metricsAggregate has left open, by the next job. */
  private readonly carried = new Map<Job, Period>();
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
      for (const wave of wavesOf(run.plan)) await this.runWave(this.jobs.filter(({ job }) => wave.includes(job)));
      if (run.plan.global.waitWhenFinished) await this.waitForAll();
    } catch (error) {
      for (const steps of this.jobs) if (steps.result.phase === 'Running') this.end(steps, false);
      throw error;
    } finally {
      for (const { waiter } of this.jobs) waiter.close();
    }
  }

  private async runWave(wave: JobSteps[]): Promise<void> {
    const { run } = this;
    const open = wave.filter(({ result }) => !result.endTime);
    // The status may not yet have shown the start of the jobs that were interrupted.
    const { mayHaveBegun } = this;
    if (open.length > 0) this.mayHaveBegun &&= Boolean(run.plan.global.waitWhenFinished);
    await this.sideBySide(open, (steps) => this.runJob(steps, mayHaveBegun || steps.result.startTime !== undefined));
    // Only now: the jobs of a wave may share a namespace, or read each other's objects.
    for (const steps of wave.filter(({ job }) => job.gc)) {
      await run.barrier(`gc/${steps.job.name}`);
      if (open.length > 0) await steps.collectGarbage();
      // The run may have been cut short between a job's end and the end of its gc.
      else if (run.isLeader) await collectGarbage(run, [steps.job], run.signal);
    }
  }

  /** What stops one job stops the others, and is thrown once they have all stopped. */
  private async sideBySide(wave: JobSteps[], perform: (steps: JobSteps) => Promise<void>): Promise<void> {
    const errors: unknown[] = [];
    const stop = (error: unknown) => {
      errors.push(error);
      if (wave.length > 1) this.run.abort(failureOf(problemOf(error)));
    };
    await Promise.all(wave.map((steps) => perform(steps).catch(stop)));
    // At the run's timeout, a wait's own Timeout says the most.
    const ofWait = errors.find((error) => isTimeout(error) && error !== this.run.signal.reason);
    if (errors.length > 0) throw (this.run.result.timedOut && ofWait) || errors[0];
  }

  private async runJob(steps: JobSteps, resumed: boolean): Promise<void> {
    const { run, measurements, hooks } = this;
    const { job, report } = steps;
    run.report.announce(`job ${job.name}: starting`);
    report.start();
    run.emit('job_start', job.name, { job_name: job.name });
    const group = this.measuredWith(job);
    const period = job.incrementalLoad
      ? undefined
      : (this.carried.get(job) ?? (await measurements.begin(group, run.env.identity, resumed)));
    await steps.perform(period, resumed);
    const pauseEnd = new Date();
    const next = group[group.indexOf(job) + 1];
    if (next) this.carried.set(next, period!);
    // With the global wait, objects that are not yet ready are not yet late.
    const isDeferred = run.plan.global.waitWhenFinished;
    if (period && !next && !isDeferred) await measurements.endAndJudge(period);
    const closings = { afterJob: steps.workEnd, afterJobPause: pauseEnd, afterMeasurements: new Date() };
    report.set({ metricsEndTime: closings[job.metricsClosing]?.toISOString() });
    await hooks.awaitBackground(job);
    if (isDeferred) return;
    steps.waiter.close();
    this.end(steps, !report.hasProblem && !(period && !next && period.report.hasProblem));
    if (job.gc || job.concurrent || steps !== this.jobs.at(-1)) await run.checkpoint();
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
