import { COMPARED_METRICS, type ComparedMetric, type Tolerance } from '../../api/baseline.js';
import { durationMs } from '../../api/duration.js';
import type { Problem } from '../../api/failure.js';
import { percentile } from '../../api/histogram.js';
import { marginOfFigure, type MeasurementResult } from '../../api/measurement-result.js';
import type { JobResult, RunResult, StepResult } from '../../api/run-result.js';
import { meanTest, percentileTest, type Sample } from './significance.js';

/** The chance that two runs of one distribution are called a regression, shared out among all the rows. */
const FALSE_ALARM_RATE = 0.03;
const DEFAULT_TOLERANCE = { percent: 10, absolute: '10ms' };

export interface ComparisonRow {
  job: string;
  /** The size of the step, in an incremental load. */
  step?: number;
  measurement: string;
  stage: string;
  metric: ComparedMetric;
  /** Milliseconds; null where the rank falls on an object that never got there. */
  baseline: number | null;
  current: number | null;
  verdict: 'regressed' | 'improved' | 'within margin' | 'within noise' | 'within tolerance';
}

export interface Comparison {
  baselineUuid: string;
  rows: ComparisonRow[];
  /** What makes the two runs less than comparable. */
  notes: string[];
}

type Place = Pick<ComparisonRow, 'job' | 'step' | 'measurement' | 'stage'>;

interface Stage extends Sample {
  place: Place;
  part: JobResult | StepResult;
  result: MeasurementResult;
}

export const placeName = ({ job, step, measurement, stage }: Place): string =>
  `${job}${step === undefined ? '' : ` (step ${step})`} ${measurement} ${stage}`;

function stagesOf({ jobs }: RunResult): Map<string, Stage> {
  const parts = jobs.flatMap((job): { job: string; step?: number; part: Stage['part'] }[] =>
    job.steps?.length
      ? job.steps.map((part) => ({ job: job.name, step: part.iterations, part }))
      : [{ job: job.name, part: job }],
  );
  const stages = parts.flatMap(({ part, ...where }) =>
    (part.measurements ?? [])
      .filter(({ unit }) => !unit)
      .flatMap((result) =>
        Object.entries(result.histograms).map(([stage, histogram]) => {
          const place = { ...where, measurement: result.name, stage };
          return { place, part, result, histogram, unreached: result.unreached[stage] ?? 0 };
        }),
      ),
  );
  return new Map(stages.map((stage) => [placeName(stage.place), stage]));
}

const valueOf = ({ histogram, unreached }: Sample, metric: ComparedMetric): number =>
  metric === 'Avg' ? histogram.sum / histogram.count : percentile(histogram, Number(metric.slice(1)), unreached);

const applies = (tolerance: Tolerance, { job, measurement, stage }: Place, metric: ComparedMetric): boolean =>
  (tolerance.job ?? job) === job &&
  (tolerance.measurement ?? measurement) === measurement &&
  (tolerance.conditionType ?? stage) === stage &&
  (tolerance.metric ?? metric) === metric;

function compareMetric(
  before: Stage,
  after: Stage,
  metric: ComparedMetric,
  tolerances: Tolerance[],
  level: number,
): ComparisonRow {
  const matching = tolerances.filter((tolerance) => applies(tolerance, after.place, metric));
  const { percent, absolute } = Object.assign({}, DEFAULT_TOLERANCE, ...matching) as typeof DEFAULT_TOLERANCE;
  const [baseline, current] = [valueOf(before, metric), valueOf(after, metric)];
  const [faster, slower] = current > baseline ? [before, after] : [after, before];
  const allowed = Math.max(durationMs(absolute), (Math.min(baseline, current) * percent) / 100);
  let verdict: ComparisonRow['verdict'] = 'within tolerance';
  if (Math.abs(current - baseline) > allowed) {
    const chance =
      metric === 'Avg' ? meanTest(faster, slower) : percentileTest(faster, slower, Number(metric.slice(1)));
    const direction = current > baseline ? 'regressed' : 'improved';
    const margins = [before, after].reduce(
      (sum, { result, place }) => sum + marginOfFigure(result, place.stage, metric),
      0,
    );
    verdict = chance >= level ? 'within noise' : Math.abs(current - baseline) <= margins ? 'within margin' : direction;
  }
  const shown = (value: number) => (Number.isFinite(value) ? Math.round(value) : null);
  return { ...after.place, metric, baseline: shown(baseline), current: shown(current), verdict };
}

function* differences(before: Stage, after: Stage): Generator<string> {
  const load = ({ part }: Stage) => `${part.objects.expected} objects at ${part.qps.requested}/s`;
  const isCoarse = ({ result: { samples } }: Stage) => samples.coarse > samples.measured / 2;
  const { job, measurement } = after.place;
  if (load(before) !== load(after)) yield `${job} had ${load(before)} in the baseline, and now ${load(after)}`;
  if (isCoarse(before) !== isCoarse(after))
    yield `${job} ${measurement} was timed in whole seconds in only one of the runs`;
}

/** Compares each latency that both runs measured. */
export function compareRuns(baseline: RunResult, current: RunResult, tolerances: Tolerance[] = []): Comparison {
  const [earlier, later] = [stagesOf(baseline), stagesOf(current)];
  const pairs = [...later]
    .filter(([name]) => earlier.has(name))
    .map(([name, after]) => [earlier.get(name)!, after] as const);
  const level = FALSE_ALARM_RATE / (pairs.length * COMPARED_METRICS.length);
  const onlyIn = (which: string, one: typeof earlier, other: typeof earlier) => {
    const names = [...one.keys()].filter((name) => !other.has(name));
    const more = names.length > 5 ? ` and ${names.length - 5} more` : '';
    return names.length > 0 ? [`only ${which} measured ${names.slice(0, 5).join(', ')}${more}`] : [];
  };
  return {
    baselineUuid: baseline.uuid,
    rows: pairs.flatMap(([before, after]) =>
      COMPARED_METRICS.map((metric) => compareMetric(before, after, metric, tolerances, level)),
    ),
    notes: [
      ...new Set(pairs.flatMap(([before, after]) => [...differences(before, after)])),
      ...onlyIn('the baseline', earlier, later),
      ...onlyIn('this run', later, earlier),
    ].slice(0, 20),
  };
}

export const latencyText = (ms: number | null): string => (ms === null ? 'never' : `${ms} ms`);

export function changeText({ baseline, current }: ComparisonRow): string {
  if (!baseline || current === null) return '';
  const percent = Math.round((100 * (current - baseline)) / baseline);
  return `${percent > 0 ? '+' : ''}${percent}%`;
}

/** The Regressed problem, if any row has regressed. */
export function regressionOf({ rows, baselineUuid }: Comparison): Problem | undefined {
  const regressed = rows.filter(({ verdict }) => verdict === 'regressed');
  const [first] = regressed;
  if (!first) return undefined;
  const change = `${latencyText(first.baseline)} to ${latencyText(first.current)}${changeText(first) && ` (${changeText(first)})`}`;
  const more = regressed.length > 1 ? `, and ${regressed.length - 1} more` : '';
  return {
    reason: 'Regressed',
    message: `slower than run ${baselineUuid}: ${placeName(first)} ${first.metric} went from ${change}${more}`,
  };
}
