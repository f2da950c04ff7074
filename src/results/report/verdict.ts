// The words that explain why a run passed or failed, and how far its figures can be trusted.

import { formatDuration } from '../../api/duration.js';
import type { MeasurementResult } from '../../api/measurement-result.js';
import { closeCallsIn, type JobResult, type RunResult } from '../../api/run-result.js';
import type { JobConfig, Workload } from '../../api/workload.js';
import type { RunRecord } from '../history/run-record.js';
import { count, rate, rateFindings } from './tables.js';

type Ending = Pick<RunResult, 'startTime' | 'endTime'> & { problems: unknown[] };

export function verdictOf({ endTime, problems }: Ending): 'Passed' | 'Failed' | 'Unfinished' {
  if (problems.length > 0) return 'Failed';
  return endTime ? 'Passed' : 'Unfinished';
}

export const millisOf = ({ startTime, endTime }: { startTime?: string; endTime?: string }): number | undefined =>
  startTime && endTime ? Date.parse(endTime) - Date.parse(startTime) : undefined;

export const durationText = (span: Parameters<typeof millisOf>[0]): string => {
  const ms = millisOf(span);
  return ms === undefined ? '-' : formatDuration(ms);
};

/** A job's own measurements or, in an incremental load without any, those of its last step. */
export const measurementsOf = (job: JobResult): MeasurementResult[] =>
  (job.measurements?.length ? job.measurements : job.steps?.at(-1)?.measurements) ?? [];

export const total = (jobs: JobResult[], field: keyof JobResult['objects']): number =>
  jobs.reduce((sum, { objects }) => sum + objects[field], 0);

/** The thresholds written in the workload itself, where a job's measurement replaces a global one of its name. */
function thresholdsIn(spec: unknown): string[] {
  const { global, jobs = [{}] } = (spec ?? {}) as Pick<Workload, 'global'> & { jobs?: Partial<JobConfig>[] };
  const inForce = jobs.flatMap(({ measurements = [] }) => [
    ...new Map([...(global?.measurements ?? []), ...measurements].map((one) => [one.name, one])).values(),
  ]);
  const texts = inForce.flatMap(({ name, thresholds = [] }) =>
    thresholds.map(
      ({ conditionType, metric, threshold }) =>
        `${name} ${conditionType} ${metric} ${name === 'schedulingThroughput' ? '≥' : '≤'} ${threshold}`,
    ),
  );
  return [...new Set(texts)];
}

/** Why the run has its verdict. */
export function reasonsOf({ result, comparison, spec }: RunRecord): string[] {
  if (result.problems.length > 0) return result.problems.map(({ reason, message }) => `${reason}: ${message}`);
  if (!result.endTime) return ['The run had not ended when these figures were stored.'];
  if (result.dryRun) return ['This was a dry run: nothing was created.'];
  const done = `${count(total(result.jobs, 'succeeded'))} of ${count(total(result.jobs, 'expected'))} requests succeeded`;
  const held = result.capacity ? [] : thresholdsIn(spec);
  return [
    `${done}, and no check failed.${comparison ? ' Nothing regressed against the baseline.' : ''}`,
    ...(held.length > 0 ? [`Thresholds that held: ${held.join('; ')}.`] : []),
    ...closeCallsIn(result.jobs).map((text) => `But in ${text}.`),
  ];
}

export interface TrustNote {
  /** Whether it limits what the figures say. */
  caution: boolean;
  text: string;
}

const caution = (text: string): TrustNote => ({ caution: true, text });
const assurance = (text: string): TrustNote => ({ caution: false, text });

const SAMPLES_FOR_P99 = 100;
const NOTICEABLE_LAG_SHARE = 0.1;
const NOTICEABLE_MARGIN_SHARE = 0.25;

function* measurementNotes(job: string, measurement: MeasurementResult): Generator<TrustNote> {
  const { name, samples, quantiles, observerLag, probes, clockSkew = [], skipped = [], unit } = measurement;
  const { expected, measured, unfinished, coarse } = samples;
  const subject = `${name} in ${job}`;
  if (unit || measurement.empty) return;
  if (unfinished > 0)
    yield caution(
      `${subject}: ${count(unfinished)} of ${count(expected)} ${name === 'apiLatency' ? 'calls failed' : 'objects never finished'}. The figures leave them out.`,
    );
  if (coarse > 0)
    yield caution(`${subject}: ${count(coarse)} of ${count(measured)} samples come from whole-second API timestamps.`);
  if (unfinished + coarse === 0)
    yield assurance(
      `${subject}: ${count(measured)} of ${count(expected)} timed${quantiles[0]?.margin === undefined ? ', all to the millisecond' : ''}.`,
    );
  const [last] = quantiles;
  if (last?.margin !== undefined) {
    const cost = probes ? ` Dating the writes took ${count(probes)} calls.` : '';
    const text = `${subject}: the true percentiles of ${last.quantileName} lie within ${count(last.margin)} ms of those shown.${cost}`;
    yield { caution: last.margin > last.P50 * NOTICEABLE_MARGIN_SHARE, text };
  }
  if (measured > 0 && measured < SAMPLES_FOR_P99)
    yield caution(`${subject}: with fewer than ${SAMPLES_FOR_P99} samples, P99 is just the slowest one.`);
  if (observerLag !== undefined && quantiles[0]) {
    const text = `${subject}: the observer was held up for at most ${count(observerLag)} ms, beside a median of ${count(quantiles[0].P50)} ms.`;
    yield { caution: observerLag > quantiles[0].P50 * NOTICEABLE_LAG_SHARE, text };
  }
  for (const { source, offset } of clockSkew)
    yield caution(
      `${subject}: the clock of ${source} is ${formatDuration(Math.abs(offset))} ${offset > 0 ? 'ahead' : 'behind'}.`,
    );
  for (const entry of skipped) yield caution(`${subject}: ${count(entry.count)} left out (${entry.reason}).`);
}

function* jobNotes(job: JobResult): Generator<TrustNote> {
  const { requested, achieved } = job.qps;
  if (achieved !== undefined) {
    const text = `${job.name} sent ${rate(achieved)} requests a second of the ${rate(requested)} asked for.`;
    yield achieved < requested * 0.9 ? caution(`${text} The cluster met less load than planned.`) : assurance(text);
  }
  yield* rateFindings(job).map(caution);
  for (const measurement of measurementsOf(job)) yield* measurementNotes(job.name, measurement);
}

/** How far the figures can be trusted, the cautions first. */
export function trustNotes({ result, omitted }: RunRecord): TrustNote[] {
  return [
    ...(result.interruptions ? [caution(`The run was interrupted and resumed ${result.interruptions} time(s).`)] : []),
    ...(omitted ? [caution(`To fit its ConfigMap, the record leaves out: ${omitted.join(', ')}.`)] : []),
    ...result.jobs.flatMap((job) => [...jobNotes(job)]),
    ...result.warnings.map(caution),
  ].sort((a, b) => Number(b.caution) - Number(a.caution));
}
