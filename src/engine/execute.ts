import { formatDuration } from '../api/duration.js';
import { Failure, failureOf, isTimeout, problemOf } from '../api/failure.js';
import { traitsOf } from '../api/job-types.js';
import type { RunResult } from '../api/run-result.js';
import type { HookStage } from '../api/workload.js';
import { childController } from '../kube/abort.js';
import type { Job, Plan } from '../workload/plan.js';
import { armGuards } from './checks/abort-on.js';
import { collectGarbage, deleteEarlierRuns } from './deletion/garbage-collection.js';
import { dryRun } from './checks/dry-run.js';
import type { Environment } from './environment.js';
import { checkHealth } from './checks/health.js';
import { Hooks } from './hooks/hooks.js';
import { withDeadline } from './run/deadline.js';
import { RunMeasurements } from './run/measurements.js';
import { preflight, type Preflight } from './checks/preflight.js';
import { preload } from './jobs/create/preload.js';
import { MetricsCollection } from './run/metrics-collection.js';
import { Run } from './run/run.js';
import { JobOrder } from './jobs/job-order.js';

const PROGRESS_MS = 1000;
const NOTHING_CHECKED: Preflight = { samples: new Map(), missingPermissions: [], kinds: [] };

/** A run from its preparation to its gc, once the plan is known to be sound. */
class Execution {
  private readonly hooks: Hooks;
  private readonly measurements: RunMeasurements;
  private readonly jobOrder: JobOrder;
  private readonly jobsToClean: Job[];

  constructor(
    private readonly run: Run,
    private readonly checked: Preflight,
    private readonly metrics: MetricsCollection,
  ) {
    this.hooks = new Hooks(run);
    this.measurements = new RunMeasurements(run, metrics.collector, metrics.metadata);
    this.jobOrder = new JobOrder(run, this.hooks, this.measurements);
    this.jobsToClean = run.plan.jobs.filter((job) => traitsOf(job).leavesObjects);
  }

  async refresh(isUrgent: boolean): Promise<void> {
    await this.measurements.refresh(isUrgent);
    this.jobOrder.refresh();
  }

  async perform(): Promise<void> {
    const { run } = this;
    if (run.result.stage !== 'Finishing') await this.load();
    await this.finish();
  }

  private async load(): Promise<void> {
    const { run } = this;
    const guards = childController(run.signal);
    try {
      if (run.result.stage === 'Preparing')
        for (const resource of this.checked.kinds) await run.addToInventory(resource);
      if (run.env.delegate) {
        run.report.set({ stage: 'Loading' });
        await run.checkpoint();
        return await run.env.delegate(run);
      }
      await armGuards(run, guards.signal);
      if (run.result.stage === 'Preparing') await this.prepare();
      await this.jobOrder.perform();
      await this.measurements.endAll();
      this.measurements.demandSamples();
    } catch (error) {
      // When the run times out, a wait's own Timeout is the better message: it names what was not ready.
      const problem = problemOf(run.signal.aborted && !isTimeout(error) ? run.signal.reason : error);
      run.report.addProblem(problem);
      // Background hooks and probes must not outlast the load.
      run.abort(failureOf(problem));
      await run.attempt(() => run.runnerGroup.stopAll(run.result));
      await this.measurements.endAll();
    } finally {
      guards.abort();
    }
  }

  private async prepare(): Promise<void> {
    const { run, checked } = this;
    if (run.isLeader) {
      if (run.plan.global.clusterHealth) await checkHealth(run.client, run.signal);
      await preload(run, checked.samples);
      const stale = this.jobsToClean.filter(({ cleanup }) => cleanup);
      await this.fireAll(stale, 'beforeGC', run.signal);
      run.report.announce('removing what earlier runs left');
      if (stale.length > 0) await deleteEarlierRuns(run, stale);
      await this.fireAll(stale, 'afterGC', run.signal);
    }
    await run.barrier('prepared');
    run.report.set({ stage: 'Loading' });
    await run.checkpoint();
  }

  private async fireAll(jobs: Job[], stage: HookStage, signal: AbortSignal): Promise<void> {
    for (const job of jobs) await this.hooks.fire(job, stage, { signal });
  }

  private async finish(): Promise<void> {
    const { run } = this;
    await this.hooks.awaitBackground();
    const hasLoaded = run.result.stage !== 'Preparing';
    const hasGc = run.plan.global.gc || this.jobsToClean.some(({ gc }) => gc);
    if (hasLoaded && !run.env.runnerGroup && (hasGc || this.metrics.collector)) {
      run.report.set({ stage: 'Finishing' });
      await run.checkpoint();
      await this.collectGarbage();
    }
    await this.metrics.finish();
  }

  /** The global gc, and that of a job which a failure kept from reaching its own. Neither heeds a cancel. */
  private async collectGarbage(): Promise<void> {
    const { run } = this;
    const { gc, gcMetrics, gcTimeout } = run.plan.global;
    const jobs = this.jobsToClean.filter((job) => gc || (job.gc && run.result.problems.length > 0));
    if (jobs.length === 0) return;
    const start = new Date();
    const describe = () => `hooks did not end within ${formatDuration(gcTimeout)} (global.gcTimeout)`;
    await withDeadline(gcTimeout, undefined, describe, async (signal) => {
      await run.attempt(() => this.fireAll(jobs, 'beforeGC', signal));
      run.report.announce('deleting what the run created');
      await run.attempt(() => collectGarbage(run, jobs));
      await run.attempt(() => this.fireAll(jobs, 'afterGC', signal));
      await run.attempt(() =>
        this.fireAll(
          jobs.filter((job) => !job.gc),
          'afterCleanup',
          signal,
        ),
      );
      await this.hooks.awaitBackground();
    });
    const name = 'garbage-collection';
    if (gcMetrics) this.metrics.extraWindows.push({ name, start, end: new Date(), jobConfig: { name } });
  }
}

/** Runs a plan. It never rejects: what went wrong is in the result's problems. */
export async function execute(plan: Plan, env: Environment): Promise<RunResult> {
  const run = new Run(plan, env);
  const { result } = run;
  const { timeout } = plan.global;
  const startedAt = performance.now() - (result.elapsedSeconds ?? 0) * 1000;
  const elapsedSeconds = () => Math.round((performance.now() - startedAt) / 100) / 10;
  let execution: Execution | undefined;
  const deadline = setTimeout(
    () => {
      if (result.stage === 'Finishing' || run.signal.aborted) return;
      run.report.set({ timedOut: true });
      run.abort(new Failure('Timeout', `the run did not end within ${formatDuration(timeout)} (global.timeout)`));
    },
    Math.max(0, timeout - elapsedSeconds() * 1000),
  );
  const report = async (isUrgent = false) => {
    await execution?.refresh(isUrgent);
    if (result.endTime) return;
    run.report.set({ elapsedSeconds: elapsedSeconds() });
    env.onProgress?.(run.saved);
  };
  env.onStart?.(() => report(true).then(() => result));
  const progress = setInterval(() => void report(), PROGRESS_MS);
  await run.attempt(async () => {
    run.report.announce('checking the plan');
    // A run that resumes at its gc skips the checks: a template that killed its thread would do so again.
    const checked = result.stage === 'Finishing' ? NOTHING_CHECKED : await preflight(run);
    const metrics = await MetricsCollection.open(run);
    if (env.dryRun) return dryRun(run, checked);
    if (checked.missingPermissions.length > 0) throw run.lacking(checked.missingPermissions);
    execution = new Execution(run, checked, metrics);
    await execution.perform();
  });
  if (!execution) await run.attempt(() => run.runnerGroup.stopAll(result));
  clearTimeout(deadline);
  clearInterval(progress);
  run.abort(new Failure('Cancelled', 'the run has ended'));
  run.client.close();
  run.report.set({ elapsedSeconds: elapsedSeconds() });
  return run.report.end();
}
