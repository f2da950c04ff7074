import { closeCallsIn, type JobStatus, type RunResult } from '../../api/run-result.js';
import { controlPlanesOf, findingLines, slosTable, slosText } from './control-plane.js';
import {
  alertsTable,
  callsText,
  capacityText,
  errorsTable,
  jobsTable,
  oneLine,
  plainTable,
  printable,
  rateFindings,
} from './tables.js';
import { quantilesTable, samplesText, stepsTable } from './tables.js';
import { durationText, verdictOf } from './verdict.js';

/** What a RunResult and a BurnerJob's status have in common. */
export type Summarized = Pick<RunResult, 'uuid' | 'startTime' | 'endTime' | 'alerts' | 'capacity' | 'calls'> & {
  jobs: JobStatus[];
  problems: { reason: string; message: string }[];
};

const titled = (title: string, table: string): string => table && `${oneLine(title)}\n${table}`;

const jobBlocks = (job: JobStatus): string[] => [
  titled(`Steps of ${job.name}`, plainTable(stepsTable(job))),
  ...(job.measurements ?? [])
    .filter(({ empty }) => !empty)
    .map((one) =>
      titled(`${one.name} in ${job.name}: ${samplesText(one)}`, plainTable(quantilesTable(one)) || 'no samples'),
    ),
];

/** A run's figures, and its verdict once it has one, for a terminal. */
export function summaryTable(run: Summarized): string {
  const verdict = [
    `${verdictOf(run)} after ${durationText(run)} (run ${run.uuid})`,
    ...run.problems.map(({ reason, message }) => `  ${reason}: ${message}`),
    ...closeCallsIn(run.jobs).map((text) => `  ${text}`),
  ];
  return [
    plainTable(jobsTable(run.jobs)),
    run.jobs.flatMap(rateFindings).map(oneLine).join('\n'),
    ...run.jobs.flatMap(jobBlocks),
    plainTable(errorsTable(run.jobs)),
    plainTable(alertsTable(run.alerts)),
    ...controlPlanesOf(run.jobs).map(([job, one]) =>
      titled(
        `controlPlane in ${job}: ${slosText(one)}`,
        [plainTable(slosTable(one)), ...findingLines(one).map(oneLine)].filter(Boolean).join('\n'),
      ),
    ),
    capacityText(run),
    callsText(run),
    run.endTime && printable(verdict.join('\n')),
  ]
    .filter(Boolean)
    .join('\n\n');
}
