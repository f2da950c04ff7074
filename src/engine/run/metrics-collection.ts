import type { Problem } from '../../api/failure.js';
import { indexersOf } from '../../api/measurement-config.js';
import type { JobConfig } from '../../api/workload.js';
import { NODES } from '../../kube/discovery.js';
import { listPages } from '../../kube/list.js';
import type { JobWindow, ResultCollector } from '../../results/collector.js';
import type { Job } from '../../workload/plan.js';
import type { Run } from './run.js';

const MAX_ALERTS = 50;

/** What kube-burner puts into every document's metadata; an account that may not see it does without. */
export async function clusterFacts({
  client,
  signal,
}: Pick<Run, 'client' | 'signal'>): Promise<Record<string, unknown>> {
  const facts: Record<string, unknown> = {};
  try {
    facts.k8sVersion = (await client.get<{ gitVersion: string }>('/version', { signal })).gitVersion;
    let totalNodes = 0;
    for await (const page of listPages(client, NODES, { metadataOnly: true, signal })) totalNodes += page.length;
    facts.totalNodes = totalNodes;
  } catch {
    signal.throwIfAborted();
  }
  return facts;
}

/** Equal messages count once, but each runner's losses are its own. */
const signed = ({ env: { runnerGroup } }: Run, problem: Problem): Problem =>
  runnerGroup ? { ...problem, message: `runner ${runnerGroup.index}: ${problem.message}` } : problem;

/** A run's way to Prometheus and the indexers. */
export class MetricsCollection {
  readonly extraWindows: JobWindow[] = [];

  private constructor(
    private readonly run: Run,
    readonly collector?: ResultCollector,
    readonly metadata?: Record<string, unknown>,
  ) {}

  static async open(run: Run): Promise<MetricsCollection> {
    const { plan, env } = run;
    const configured = plan.config.metricsEndpoints ?? [];
    // A runner only stores documents, so it need not reach Prometheus.
    const endpoints = env.runnerGroup ? configured.map(({ alias, indexer }) => ({ alias, indexer })) : configured;
    if (endpoints.length === 0) return new MetricsCollection(run);
    const { ResultCollector } = await import('../../results/collector.js');
    const metadata = { ...(await clusterFacts(run)), ...env.metadata };
    const usedAliases = indexersOf(plan.jobs.flatMap((job) => job.measurements));
    const { access, log, secrets } = env;
    // A resumed run has load in the cluster, and must not end just because Prometheus is away now.
    const offline = env.dryRun || run.result.stage !== 'Preparing';
    const options = { endpoints, metadata, usedAliases, access, log, secrets, offline, uuid: run.result.uuid };
    const collector = await ResultCollector.open({ ...options, keepUndelivered: !env.runnerGroup });
    run.openProblems = () => collector.losses.map((problem) => signed(run, problem));
    return new MetricsCollection(run, collector, metadata);
  }

  async finish(): Promise<void> {
    const { run } = this;
    if (!this.collector) return;
    run.report.announce('collecting metrics');
    const jobs = run.env.runnerGroup
      ? []
      : [...run.plan.jobs.flatMap((job) => this.windowsOf(job)), ...this.extraWindows];
    const judge = async (found: Problem[]) =>
      run.env.judge?.({ ...run.result, problems: [...run.result.problems, ...found] });
    const { alerts, problems, warnings } = await this.collector.finish({ jobs, problems: run.result.problems, judge });
    run.openProblems = undefined;
    for (const warning of warnings) run.report.warn(warning);
    for (const problem of problems) run.report.addProblem(signed(run, problem));
    const shown = alerts.slice(0, MAX_ALERTS).map(({ severity, description, job, timestamp }) => ({
      severity,
      description: description.slice(0, 500),
      job,
      timestamp,
    }));
    if (shown.length > 0) run.report.set({ alerts: shown });
    for (const [index, { severity, description, job = '' }] of shown.entries()) {
      run.emit('alert', String(index), { job_name: job, severity, message: description });
    }
  }

  private windowsOf(job: Job): JobWindow[] {
    const { startTime, endTime, metricsEndTime, churn, steps = [] } = this.run.report.job(job).result;
    if (!startTime) return [];
    const { name } = job;
    const { objects: _objects, requests: _requests, healthCheck: _healthCheck, ...settings } = job;
    const jobConfig: JobConfig = settings;
    const end = new Date(metricsEndTime ?? endTime ?? Date.now());
    const churnWindow = churn && {
      start: new Date(churn.startTime),
      end: churn.endTime ? new Date(churn.endTime) : end,
    };
    const ofSteps = steps.map((step) => ({
      name,
      start: new Date(step.startTime),
      end: new Date(step.endTime),
      jobConfig: { ...jobConfig, jobIterations: step.iterations },
      incrementalLoadUUID: step.runId,
    }));
    return ofSteps.length > 0 ? ofSteps : [{ name, start: new Date(startTime), end, churn: churnWindow, jobConfig }];
  }
}
