import { randomUUID } from 'node:crypto';
import type { BurnerJob, BurnerJobStatus, RunSummary } from '../../api/burner-job.js';
import type { Problem } from '../../api/failure.js';
import { RUN_ANNOTATION } from '../../api/labels.js';
import type { MeasurementResult, MeasurementStatus } from '../../api/measurement-result.js';
import { closeCallsIn, type JobResult, type JobStatus, type RunResult } from '../../api/run-result.js';
import { statusOf } from '../../measure/stats/merge-results.js';
import { condition, conditionsOf, ready, reconciling, stalled, type ConditionState } from '../runtime/conditions.js';
import { upToDate } from './inputs/up-to-date.js';
import { specHash } from './rerun-triggers.js';

// Turns a run's result into a BurnerJob's status, and back.

const MAX_STATUS_BYTES = 200 * 1024;
const DEFAULT_HISTORY_LIMIT = 10;

function jobStatus({ timeline: _timeline, merged: _merged, measurements, steps, ...job }: JobResult): JobStatus {
  const briefly = (each: MeasurementResult) => brief(statusOf(each));
  return {
    ...job,
    measurements: measurements?.map(statusOf),
    steps: steps?.map((step) => ({ ...step, measurements: step.measurements?.map(briefly) })),
  };
}

const brief = ({
  name,
  samples,
  quantiles,
  unit,
  breaches,
  closeCalls,
  empty,
}: MeasurementStatus): MeasurementStatus => ({
  name,
  samples,
  quantiles,
  unit,
  breaches,
  closeCalls,
  empty,
});

/** What to leave out of a status that is too large, least useful first. The run's record keeps everything. */
const TRIMMINGS: ((job: JobStatus) => JobStatus)[] = [
  (job) => ({ ...job, measurements: job.measurements?.map(brief) }),
  (job) => ({
    ...job,
    steps: job.steps?.map((step) => ({ ...step, measurements: undefined, controlPlane: undefined })),
  }),
  (job) => ({
    ...job,
    errors: job.errors?.slice(0, 1),
    controlPlane: job.controlPlane && {
      ...job.controlPlane,
      slos: job.controlPlane.slos.slice(0, 1),
      findings: job.controlPlane.findings.slice(0, 1),
    },
    measurements: job.measurements?.map((each) => ({ ...each, quantiles: each.quantiles.slice(0, 1) })),
  }),
  (job) => ({ ...job, errors: undefined, measurements: undefined, controlPlane: undefined }),
  (job) => ({ ...job, steps: undefined }),
];

function bounded(status: BurnerJobStatus): BurnerJobStatus {
  for (const trim of TRIMMINGS) {
    if (Buffer.byteLength(JSON.stringify(status)) <= MAX_STATUS_BYTES) break;
    status.jobs = status.jobs?.map(trim);
  }
  return status;
}

function headline({ jobs }: RunResult): Pick<RunSummary, 'progress' | 'p99'> {
  const total = (field: 'succeeded' | 'expected') => jobs.reduce((sum, { objects }) => sum + objects[field], 0);
  const quantiles = jobs.flatMap(({ measurements = [] }) =>
    measurements.flatMap((each) => (each.unit ? [] : each.quantiles)),
  );
  const ofReady = quantiles.filter(({ quantileName }) => quantileName === 'Ready');
  const figures = (ofReady.length > 0 ? ofReady : quantiles).map(({ P99 }) => P99);
  return {
    progress: `${total('succeeded')}/${total('expected')}`,
    p99: figures.length > 0 ? Math.max(...figures) : undefined,
  };
}

export function withResult(status: BurnerJobStatus, result: RunResult): BurnerJobStatus {
  const { timedOut: _timedOut, runners: _runners, jobs, problems, warnings, ...fields } = result;
  const orNone = <T>(list: T[]) => (list.length > 0 ? list : undefined);
  return bounded({
    ...status,
    ...fields,
    ...headline(result),
    jobs: jobs.map(jobStatus),
    problems: orNone(problems),
    warnings: orNone(warnings),
  });
}

/** The run as its status has it. `saved` is its record, which also has the histograms up to its last checkpoint or halt. */
export function resultIn(status: BurnerJobStatus, saved?: RunResult): RunResult {
  const unabridged = (each: MeasurementStatus): MeasurementResult => ({
    ...each,
    histograms: {},
    unreached: {},
    timeline: { stepMs: 1000, points: [] },
  });
  const jobs = (status.jobs ?? []).map((job): JobResult => {
    const whole = saved?.jobs.find(({ name }) => name === job.name);
    if (whole?.endTime) return whole;
    const steps = job.steps?.map((step) => ({ ...step, measurements: step.measurements?.map(unabridged) }));
    const measurements = job.measurements?.map((each, index) => {
      const kept = whole?.measurements?.[index];
      return kept && kept.samples.expected >= each.samples.expected ? kept : unabridged(each);
    });
    return {
      ...job,
      measurements,
      timeline: whole?.timeline,
      steps: (whole?.steps?.length ?? -1) >= (steps?.length ?? 0) ? whole!.steps : steps,
    };
  });
  const {
    uuid,
    startTime,
    stage = 'Preparing',
    elapsedSeconds,
    inventory,
    sizing,
    capacity,
    calls,
    interruptions,
    warnings = [],
  } = status;
  const problems = (status.problems ?? []) as Problem[];
  return {
    uuid: uuid!,
    startTime: startTime!,
    stage,
    elapsedSeconds,
    inventory,
    sizing,
    capacity,
    calls,
    interruptions,
    jobs,
    problems,
    warnings,
  };
}

/** The status of a run that has an identity and nothing else yet. */
export const newRun = (
  { metadata, spec }: BurnerJob,
  { history, inventory, lastHandledRun }: BurnerJobStatus,
): BurnerJobStatus => ({
  uuid: randomUUID(),
  specHash: specHash(spec),
  lastHandledRun: metadata.annotations?.[RUN_ANNOTATION] ?? lastHandledRun,
  history,
  inventory,
});

export function verdictOf({ problems = [], dryRun, capacity, progress, jobs = [] }: BurnerJobStatus): {
  passed: boolean;
  reason: string;
  message: string;
} {
  const [first] = problems;
  if (first) return { passed: false, reason: first.reason, message: problems.map(({ message }) => message).join('; ') };
  if (dryRun)
    return { passed: true, reason: 'DryRun', message: 'nothing stands in the way of a run; see status.dryRun' };
  const held = capacity ? `; job ${capacity.job} held ${capacity.iterations} iterations` : '';
  return {
    passed: true,
    reason: 'Succeeded',
    message: [`the run passed, with ${progress} objects${held}`, ...closeCallsIn(jobs)].join('; '),
  };
}

/** Puts the ended run at the head of the history. The last one that passed stays, as it may be a baseline. */
export function withHistory({ spec }: BurnerJob, status: BurnerJobStatus): BurnerJobStatus {
  const { uuid, startTime, endTime, progress, p99 } = status;
  const { passed, reason, message } = verdictOf(status);
  const summary: RunSummary = {
    uuid: uuid!,
    phase: passed ? 'Succeeded' : 'Failed',
    reason,
    message: message.slice(0, 200).toWellFormed(),
    startTime: startTime!,
    endTime: endTime!,
    progress,
    p99,
  };
  const all = [summary, ...(status.history ?? []).filter((each) => each.uuid !== uuid)];
  const lastPassed = all.find((each) => each.reason === 'Succeeded');
  return {
    ...status,
    history: all.filter((each, index) => index < (spec.historyLimit ?? DEFAULT_HISTORY_LIMIT) || each === lastPassed),
  };
}

export type Waiting = { reason: string; message: string };

function stateOf(
  { spec }: BurnerJob,
  status: BurnerJobStatus,
  waiting?: Waiting,
): [BurnerJobStatus['phase'], ConditionState[]] {
  if (status.endTime) {
    const { passed, reason, message } = verdictOf(status);
    return [
      passed ? 'Succeeded' : 'Failed',
      [...(passed ? ready : stalled)(reason, message), condition('Finished', true, reason, message)],
    ];
  }
  const unfinished = condition('Finished', false, 'InProgress', 'the run has not ended');
  if (waiting) return ['Pending', [...reconciling(waiting.reason, waiting.message), unfinished]];
  if (spec.suspend)
    return ['Suspended', [condition('Ready', 'Unknown', 'Suspended', 'spec.suspend is set'), unfinished]];
  return ['Running', [...reconciling('Running', status.activity ?? 'starting'), unfinished]];
}

/** Adds the phase and the conditions that follow from the rest. */
export function presented(job: BurnerJob, status: BurnerJobStatus, waiting?: Waiting): BurnerJobStatus {
  const [phase, states] = stateOf(job, status, waiting);
  if (status.startTime) states.push(upToDate(job, status));
  return { ...status, phase, observedGeneration: job.metadata.generation, conditions: conditionsOf(job, states) };
}
