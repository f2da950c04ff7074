import { isDeepStrictEqual } from 'node:util';
import { createsObjects } from '../../api/job-types.js';
import { LABEL } from '../../api/labels.js';
import type { MeasurementResult } from '../../api/measurement-result.js';
import { addCalls } from '../../kube/call-counts.js';
import { PODS, selectorOf } from '../../kube/discovery.js';
import { Observer, type SessionHandle } from '../../measure/thread/observer.js';
import { mergeResults, shownApart, type Verdict } from '../../measure/stats/merge-results.js';
import { thresholdsWithoutSamples } from '../../measure/stats/thresholds.js';
import type { ResultCollector } from '../../results/collector.js';
import { Manifests, namespaceOf, ownerLabels, runnerLabels, type Identity } from '../../workload/manifests.js';
import type { Job } from '../../workload/plan.js';
import { jobsBeside } from '../../workload/waves.js';
import type { JobResultBuilder } from './result-builder.js';
import type { Run } from './run.js';
import { CATALOG } from '../../measure/catalog.js';
import type { MeasurementConfig } from '../../api/measurement-config.js';

const SKIP_POLICIES_LABEL = 'kube-burner.io/skip-networkpolicy-latency';
const FRESH_MS_PER_SAMPLE = 3;
const LONGEST_FRESH_MS = 10_000;

/** The measurements of a job or a step, and of the jobs that are aggregated with it. */
export interface Period {
  job: Job;
  report: JobResultBuilder;
  runId: string;
  session: SessionHandle;
  /** Until when the figures in the report will do. */
  freshUntil: number;
}

function hasStages(config: MeasurementConfig): boolean {
  const stages = CATALOG[config.name].stages(config);
  return !Array.isArray(stages) || stages.length > 0;
}

/** Selects what `jobs` make, or cause by acting on the objects of earlier jobs, and nothing of the jobs beside them. */
function apartFrom(beside: string[], jobs: Job[]): string {
  const actedOn = jobs
    .flatMap((job) => (createsObjects(job) ? [] : job.objects))
    .map(({ labelSelector }) => labelSelector[LABEL.job]);
  if (actedOn.includes(undefined)) return `${LABEL.job} notin (${beside.join()})`;
  const names = [...jobs.map(({ name }) => name), ...actedOn.filter((name) => !beside.includes(name!))];
  return `${LABEL.job} in (${names.join()})`;
}

function plannedPolicies(jobs: Job[], identity: Identity, iterations?: number) {
  const makers = jobs.filter((job) => createsObjects(job) && !job.namespaceLabels?.[SKIP_POLICIES_LABEL]);
  return makers.flatMap((job) => {
    const manifests = new Manifests(job, identity);
    return Array.from({ length: iterations ?? job.jobIterations }, (_, iteration) =>
      [...manifests.ofIteration(job.objects, iteration)]
        .filter(({ body }) => body.kind === 'NetworkPolicy')
        .map(({ body }) => ({ ...body, metadata: { namespace: namespaceOf(job, iteration), ...body.metadata } })),
    ).flat();
  });
}

/** Opens and closes a run's measurements, judges them, and hands their documents to the indexers. */
export class RunMeasurements {
  private readonly observer: Observer;
  private readonly open = new Set<Period>();

  constructor(
    private readonly run: Run,
    private readonly collector: ResultCollector | undefined,
    metadata: Record<string, unknown> | undefined,
  ) {
    const { connection, impersonate, fence, access, log, emitLine, identity } = run.env;
    this.observer = Observer.start({
      connection,
      impersonate,
      fence,
      access,
      log,
      emitLine,
      metadata,
      uuid: identity.uuid,
    });
  }

  /** `jobs` are measured as one, under the name of the first. */
  async begin(jobs: Job[], identity: Identity, resumed: boolean, iterations?: number): Promise<Period> {
    const { run } = this;
    const job = jobs[0]!;
    const configs = job.measurements;
    let labelSelector = selectorOf({ [LABEL.runId]: identity.runId, ...runnerLabels(identity) });
    const beside = jobs.flatMap((each) => jobsBeside(run.plan, each)).map(({ name }) => name);
    // Normally a job's objects are those that appear while it runs; in these cases only the label tells.
    if (resumed || run.plan.global.waitWhenFinished)
      labelSelector += `,${LABEL.job} in (${jobs.map(({ name }) => name).join()})`;
    else if (beside.length > 0) labelSelector += `,${apartFrom(beside, jobs)}`;
    const session = await this.observer.open({
      jobName: job.name,
      configs,
      labelSelector,
      resumed,
      hasOtherWriters: beside.length > 0 || run.plan.jobs.some(({ hooks }) => hooks.length > 0),
      earlier: resumed ? this.beforeInterruption(job) : undefined,
      namespaces: configs.length > 0 ? await this.namespaces() : [],
      ownerLabels: ownerLabels(identity),
      runOnce: run.isLeader,
      plannedPolicies: configs.some(({ name }) => name === 'netpolLatency')
        ? plannedPolicies(jobs, identity, iterations)
        : undefined,
      signal: run.signal,
    });
    const period = { job, report: run.report.job(job), runId: identity.runId, session, freshUntil: 0 };
    period.report.setMeasurements(period.report.result);
    this.open.add(period);
    return period;
  }

  /** Figures that stand on many samples are costly to fetch, so unless `isUrgent` they may be some seconds old. */
  async refresh(isUrgent: boolean): Promise<void> {
    for (const period of this.open) {
      if (!isUrgent && performance.now() < period.freshUntil) continue;
      const results = await period.session.peek().catch(() => []);
      const samples = Math.max(0, ...results.map((each) => each.samples.expected));
      period.freshUntil = performance.now() + Math.min(samples * FRESH_MS_PER_SAMPLE, LONGEST_FRESH_MS);
      if (this.open.has(period) && results.length > 0) period.report.setMeasurements(shownApart(results));
    }
  }

  /** Resolves to the results of all runners and the thresholds that they miss; other problems are the run's at once. */
  async end(period: Period): Promise<Verdict> {
    const { run } = this;
    const { job, report, session } = period;
    this.open.delete(period);
    try {
      const own = await session.finish(run.signal);
      addCalls(run.calls, session.ownCalls);
      for (const problem of own.problems) if (problem.reason !== 'ThresholdExceeded') report.addProblem(problem);
      if (own.results.length === 0) return { results: [], problems: [] };
      report.setMeasurements(shownApart(own.results));
      const parts = await run.runnerGroup
        .exchange(`measured/${job.name}/${period.runId}`, own.results, run.signal)
        .catch(() => undefined);
      const verdict = parts ? mergeResults(parts, job.measurements) : { results: own.results, problems: [] };
      if (parts) report.setMeasurements(shownApart(verdict.results), true);
      await this.index(period, parts && run.isLeader ? verdict.results : []);
      for (const [position, { message }] of verdict.problems.entries()) {
        run.emit('threshold_breach', `${job.name}/${period.runId}/${position}`, { job_name: job.name, message });
      }
      return {
        ...verdict,
        problems: verdict.problems.map((problem) => ({ ...problem, message: `job ${job.name}: ${problem.message}` })),
      };
    } finally {
      await session.close();
    }
  }

  async endAndJudge(period: Period): Promise<void> {
    const { problems } = await this.end(period);
    for (const problem of problems) period.report.addProblem(problem);
  }

  /** Ends whatever a failure or a deferred wait has left open. */
  async endAll(): Promise<void> {
    for (const period of this.open) await this.run.attempt(() => this.endAndJudge(period));
    await this.observer.close();
  }

  /** A global threshold needs samples from some job; a job's own needs them from that job. Without one, a warning. */
  demandSamples(): void {
    const { run } = this;
    const resultsOf = (jobs: Job[]): MeasurementResult[] =>
      jobs.flatMap((job) => run.report.job(job).result.measurements ?? []);
    const configs = new Set(run.plan.jobs.flatMap((job) => job.measurements));
    for (const config of configs) {
      const jobs = run.plan.jobs.filter((job) => job.measurements.includes(config));
      const steps = jobs.flatMap((job) => run.report.job(job).result.steps ?? []);
      const results = [...resultsOf(jobs), ...steps.flatMap(({ measurements = [] }) => measurements)];
      if (hasStages(config) && !results.some(({ name, quantiles }) => name === config.name && quantiles.length > 0)) {
        const where =
          jobs.length === run.plan.jobs.length ? 'the run' : `job ${jobs.map(({ name }) => name).join(', ')}`;
        run.report.warn(`${config.name} has no sample: nothing that it times happened in ${where}`);
      }
      for (const [position, problem] of thresholdsWithoutSamples(resultsOf(jobs), [config]).entries()) {
        run.report.addProblem(problem);
        run.emit('threshold_breach', `no-samples/${jobs[0]!.name}/${config.name}/${position}`, {
          message: problem.message,
        });
      }
    }
  }

  /** The figures that the job, or the step that it was in, had when it was interrupted. */
  private beforeInterruption(job: Job): MeasurementResult[] | undefined {
    const { measurements, steps, merged } = this.run.report.job(job).result;
    const quantilesOf = (results?: MeasurementResult[]) => results?.map(({ quantiles }) => quantiles);
    const isOfLastStep = isDeepStrictEqual(quantilesOf(measurements), quantilesOf(steps?.at(-1)?.measurements));
    return isOfLastStep || (merged && !this.run.isLeader) ? undefined : measurements;
  }

  private async namespaces(): Promise<string[]> {
    const places = await this.run.placesOf(PODS);
    const inventoried = (this.run.result.inventory ?? []).flatMap(({ namespaces = [] }) => namespaces);
    return places?.length ? places : [...new Set(inventoried)];
  }

  private async index({ job, session }: Period, quantilesOf: MeasurementResult[]): Promise<void> {
    if (!this.collector?.hasIndexers || job.skipIndexing) return;
    for await (const set of session.documents(quantilesOf)) await this.collector.store({ ...set, jobName: job.name });
  }
}
