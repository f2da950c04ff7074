import type { MeasurementStatus } from '../../api/measurement-result.js';
import type { JobStatus, RunResult } from '../../api/run-result.js';
import { changeText, latencyText, type Comparison } from '../history/compare.js';

// The tables that the terminal, Markdown and HTML all show. Each cell is plain text.

export interface Table {
  /** A heading that starts with `>` is that of a column of figures, set flush right. */
  headings: string[];
  rows: string[][];
}

export const isFigures = (heading: string): boolean => heading.startsWith('>');
export const titleOf = (heading: string): string => heading.replace(/^>/, '');

/** With thousands separators. toLocaleString would load ICU's data, for 50 ms of every run. */
export const count = (number: number): string =>
  String(Number(number.toFixed(3))).replace(/(?<!\.\d*)\B(?=(\d{3})+(?!\d))/g, ',');
export const rate = (perSecond?: number): string =>
  perSecond === undefined ? '-' : count(Number(perSecond.toFixed(1)));

export const jobsTable = (jobs: JobStatus[]): Table => ({
  headings: ['Job', 'Type', 'Phase', '>Done', '>Failed', '>Rate asked', '>Rate achieved', '>Accepted'],
  rows: jobs.map(({ name, jobType, phase, objects, qps }) => [
    name,
    jobType,
    phase,
    `${count(objects.succeeded)}/${count(objects.expected)}`,
    count(objects.failed),
    rate(qps.requested),
    rate(qps.achieved),
    rate(qps.accepted),
  ]),
});

const LIMITS = {
  cpu: "this process's CPU held the rate back; share the job among runners",
  memory: 'the memory for unanswered calls held the rate back; share the job among runners',
  server: 'the job had to wait for answers of the API server, which held the rate back',
};

/** What kept a job's calls from being sent, or accepted, at the rate that was asked for. */
export const rateFindings = ({ name, qps, throttling = [] }: JobStatus): string[] => [
  ...(qps.limitedBy ? [`In job ${name}, ${LIMITS[qps.limitedBy]}.`] : []),
  ...throttling.map(
    ({ priorityLevel, flowSchema, refused }) =>
      `In job ${name}, ${priorityLevel ? `priority level ${priorityLevel} (flow schema ${flowSchema})` : 'the API server'} refused ${count(refused)} attempts with 429.`,
  ),
];

export const quantilesTable = ({ quantiles, unit = 'ms' }: MeasurementStatus): Table => ({
  headings: [`Stage (${unit})`, '>P50', '>P95', '>P99', '>Min', '>Mean', '>Max', '>Samples', '>Margin'],
  rows: quantiles.map((one) => [
    one.quantileName,
    ...[one.P50, one.P95, one.P99, one.min, one.avg, one.max, one.count].map(count),
    one.margin === undefined ? '-' : `±${count(one.margin)}`,
  ]),
});

export const samplesText = ({ samples: { expected, measured, unfinished, coarse } }: MeasurementStatus): string =>
  [
    `${count(measured)} of ${count(expected)} measured`,
    unfinished > 0 && `${count(unfinished)} unfinished`,
    coarse > 0 && `${count(coarse)} coarse`,
  ]
    .filter(Boolean)
    .join(', ');

export const stepsTable = ({ steps = [] }: JobStatus): Table => ({
  headings: ['>Iterations', 'Thresholds', '>Objects', '>Rate achieved', '>P99 (ms)'],
  rows: steps.map(({ iterations, passed, objects, qps, measurements }) => {
    const lastStage = measurements?.find(({ unit }) => !unit)?.quantiles[0];
    return [
      count(iterations),
      passed ? 'met' : 'missed',
      count(objects.succeeded),
      rate(qps.achieved),
      lastStage ? count(lastStage.P99) : '-',
    ];
  }),
});

export const errorsTable = (jobs: JobStatus[]): Table => ({
  headings: ['Job', 'Error', '>Calls', 'First message'],
  rows: jobs.flatMap(({ name, errors = [] }) =>
    errors.map((error) => [name, error.class, count(error.count), error.message]),
  ),
});

export const alertsTable = (alerts: RunResult['alerts'] = []): Table => ({
  headings: ['Alert', 'Job', 'Time', 'Description'],
  rows: alerts.map(({ severity, job = '', timestamp = '', description }) => [severity, job, timestamp, description]),
});

export const comparisonTable = ({ rows }: Pick<Comparison, 'rows'>): Table => ({
  headings: ['Job', 'Measurement', 'Stage', 'Figure', '>Baseline', '>Current', '>Change', 'Verdict'],
  rows: rows.map((row) => [
    row.step === undefined ? row.job : `${row.job} (step ${row.step})`,
    row.measurement,
    row.stage,
    row.metric,
    latencyText(row.baseline),
    latencyText(row.current),
    changeText(row),
    row.verdict,
  ]),
});

export function callsText({ calls }: Pick<RunResult, 'calls'>): string | undefined {
  if (!calls) return undefined;
  const text = (side: typeof calls.own) => `${count(side.count)} calls with ${(side.bytes / 1e6).toFixed(1)} MB`;
  return `The workload made ${text(calls.workload)}; checking, waiting, measuring and deleting took ${text(calls.own)}.`;
}

export function capacityText({ capacity }: Pick<RunResult, 'capacity'>): string | undefined {
  if (!capacity) return undefined;
  const limit =
    capacity.breachedAt === undefined
      ? 'no step missed a threshold'
      : `${count(capacity.breachedAt)} missed a threshold`;
  return `Capacity of ${capacity.job}: ${count(capacity.iterations)} iterations held; ${limit}.`;
}

/** Without control characters, which could steer a terminal and are not allowed in XML. */
export const printable = (text: string): string => text.toWellFormed().replace(/(?!\n)[\p{Cc}\ufffe\uffff]/gu, ' ');

export const oneLine = (text: string): string => printable(text).replaceAll('\n', ' ');

/** Aligned columns for a terminal; nothing if the table has no rows. */
export function plainTable({ headings, rows }: Table): string {
  if (rows.length === 0) return '';
  const lines = [headings.map((heading) => titleOf(heading).toUpperCase()), ...rows.map((row) => row.map(oneLine))];
  const widths = headings.map((_, column) => lines.reduce((most, line) => Math.max(most, line[column]!.length), 0));
  const padded = (cell: string, column: number) =>
    isFigures(headings[column]!) ? cell.padStart(widths[column]!) : cell.padEnd(widths[column]!);
  return lines.map((line) => line.map(padded).join('  ').trimEnd()).join('\n');
}
