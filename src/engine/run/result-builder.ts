import type { Problem } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { Inventory, JobResult, RunResult, StepResult } from '../../api/run-result.js';
import { countAt, emptyTimeline } from '../pacing/rate-timeline.js';
import { countServerWarning, isServerWarning } from './server-warnings.js';

// The one place where a run's result changes. The parts of a run report here, and see the result read-only.

const MAX_NOTES = 20;
const MAX_MESSAGE = 2000;
const MAX_ERROR_CLASSES = 10;

export type Frozen<T> = T extends unknown[]
  ? { [Key in keyof T]: Frozen<T[Key]> }
  : { readonly [Key in keyof T]: Frozen<T[Key]> };
/** Fields that one part of the run knows whole, so that the latest report stands. */
type RunFacts = Pick<
  RunResult,
  'stage' | 'activity' | 'elapsedSeconds' | 'timedOut' | 'dryRun' | 'capacity' | 'alerts'
>;
type JobFacts = Pick<
  JobResult,
  'completedIterations' | 'completedSeconds' | 'completedGroups' | 'metricsEndTime' | 'churn' | 'throttling'
>;
type Measurements = Pick<JobResult, 'measurements' | 'controlPlane'>;

export const timeNow = () => new Date().toISOString();

export class RunResultBuilder {
  readonly result: Frozen<RunResult>;
  private readonly jobs = new Map<string, JobResultBuilder>();

  constructor(
    private readonly state: RunResult,
    private readonly log: Log,
  ) {
    this.result = state;
  }

  job({ name }: { name: string }): JobResultBuilder {
    const state = this.state.jobs.find((job) => job.name === name)!;
    if (this.jobs.get(name)?.result !== state) this.jobs.set(name, new JobResultBuilder(state, this));
    return this.jobs.get(name)!;
  }

  set(facts: RunFacts): void {
    Object.assign(this.state, facts);
  }

  announce(activity: string): void {
    this.set({ activity });
    this.log.info(activity);
  }

  addProblem({ reason, message, trace }: Problem): void {
    const { problems } = this.state;
    const problem = { reason, message: message.slice(0, MAX_MESSAGE) };
    if (problems.length >= MAX_NOTES || problems.some((known) => known.message === problem.message)) return;
    problems.push(problem);
    this.log.error(trace ?? message, { reason });
  }

  warn(message: string): void {
    const { warnings } = this.state;
    if (warnings.includes(message.slice(0, MAX_MESSAGE))) return;
    if (warnings.length < MAX_NOTES) warnings.push(message.slice(0, MAX_MESSAGE));
    this.log.warn(message);
  }

  /** It is logged when the run ends, with its count. */
  countServerWarning(text: string): void {
    countServerWarning(this.state.warnings, text);
  }

  /** True if the kind is new. */
  addToInventory({ apiVersion, kind, namespaces }: Inventory[number]): boolean {
    const inventory = (this.state.inventory ??= []);
    const entry = inventory.find((known) => known.apiVersion === apiVersion && known.kind === kind);
    if (!entry) inventory.push({ apiVersion, kind, namespaces });
    else if (namespaces) entry.namespaces = [...new Set([...(entry.namespaces ?? []), ...namespaces])];
    return !entry;
  }

  /** Takes over what runner pods have done between them. */
  adopt(merged: RunResult, runners: number): void {
    const { state } = this;
    const { jobs, problems, warnings, activity, capacity, calls, inventory = state.inventory } = merged;
    Object.assign(state, { jobs, problems, warnings, activity, capacity, calls, inventory, runners });
    state.timedOut ||= merged.timedOut;
    state.interruptions = Math.max(merged.interruptions ?? 0, state.interruptions ?? 0) || undefined;
  }

  failRunningJobs(): void {
    for (const job of this.state.jobs) if (job.phase === 'Running') this.job(job).end(false);
  }

  end(): RunResult {
    for (const warning of this.state.warnings.filter(isServerWarning)) this.log.warn(warning);
    return Object.assign(this.state, {
      endTime: this.state.endTime ?? timeNow(),
      activity: undefined,
      stage: undefined,
    });
  }
}

export class JobResultBuilder {
  readonly result: Frozen<JobResult>;
  hasProblem = false;

  constructor(
    private readonly state: JobResult,
    private readonly run: RunResultBuilder,
  ) {
    this.result = state;
  }

  set(facts: JobFacts): void {
    Object.assign(this.state, facts);
  }

  start(): void {
    Object.assign(this.state, { phase: 'Running', startTime: this.state.startTime ?? timeNow() });
  }

  /** A resumed create job counts anew from what it finds; only its finished steps stand. */
  recount(expected: number): void {
    const objects = { expected, succeeded: this.ofSteps('succeeded'), failed: this.ofSteps('failed') };
    Object.assign(this.state, { objects, errors: undefined });
  }

  count(field: keyof JobResult['objects'], added = 1): void {
    this.state.objects[field] += added;
  }

  /** `ms` is since the job's start. */
  countInTimeline(series: 'offered' | 'succeeded' | 'failed', ms: number): void {
    countAt((this.state.timeline ??= emptyTimeline()), series, ms);
  }

  countFailedCall(errorClass: string, message: string): void {
    this.count('failed');
    const errors = (this.state.errors ??= []);
    const known = errors.find((entry) => entry.class === errorClass) ?? errors[MAX_ERROR_CLASSES - 1];
    if (known) known.count++;
    else errors.push({ class: errorClass, count: 1, message: message.slice(0, 500) });
  }

  /** A resumed job that has nothing left to send keeps the rates that it had. */
  setRates(rates: Omit<JobResult['qps'], 'requested'>): void {
    if (rates.achieved ?? rates.accepted) Object.assign(this.state.qps, rates);
  }

  /** `merged`: they are those of all runners. */
  setMeasurements({ measurements, controlPlane }: Frozen<Measurements>, merged?: true): void {
    Object.assign(this.state, { measurements, controlPlane, merged });
  }

  addStep(step: StepResult): void {
    (this.state.steps ??= []).push(step);
    this.state.completedGroups = undefined;
  }

  /** An incremental load that stops early expects no more than the steps that it took. */
  endSteps(): void {
    this.state.objects.expected = this.ofSteps('expected');
  }

  addProblem(problem: Problem): void {
    this.hasProblem = true;
    this.run.addProblem(problem);
    if (this.state.phase === 'Succeeded') this.state.phase = 'Failed';
  }

  end(passed: boolean): void {
    Object.assign(this.state, { phase: passed ? 'Succeeded' : 'Failed', endTime: timeNow() });
  }

  private ofSteps(field: keyof JobResult['objects']): number {
    return (this.state.steps ?? []).reduce((sum, step) => sum + step.objects[field], 0);
  }
}
