import type { JobResult } from '../../api/run-result.js';
import type { RunRecord } from '../history/run-record.js';
import { controlPlanesOf, findingLines, slosTable } from './control-plane.js';
import { markup } from './markup.js';
import { jobsTable, plainTable, quantilesTable, samplesText } from './tables.js';
import { measurementsOf, millisOf, reasonsOf, verdictOf } from './verdict.js';

interface TestCase {
  group: string;
  name: string;
  ms?: number;
  failure?: { type: string; messages: string[] };
  skipped?: boolean;
  output?: string;
}

const seconds = (ms = 0): string => (ms / 1000).toFixed(3);

/** A breach in a run that passed is where a search for capacity ended, and no failure. */
function jobCases(job: JobResult, runFailed: boolean): TestCase[] {
  const group = job.name;
  const messages = job.errors?.length ? job.errors.map(({ message }) => message) : ['the job failed; see the verdict'];
  return [
    {
      group,
      name: job.jobType,
      ms: millisOf(job),
      failure: job.phase === 'Failed' ? { type: 'JobFailed', messages } : undefined,
      skipped: job.phase === 'Pending' || job.phase === 'Running',
      output: plainTable(jobsTable([job])),
    },
    ...measurementsOf(job).map((one) => ({
      group,
      name: one.name,
      failure: runFailed && one.breaches?.length ? { type: 'ThresholdExceeded', messages: one.breaches } : undefined,
      output: `${samplesText(one)}\n${plainTable(quantilesTable(one))}`,
    })),
    ...controlPlanesOf([job]).map(([, one]) => ({
      group,
      name: 'controlPlane',
      output: [plainTable(slosTable(one)), ...findingLines(one)].join('\n'),
    })),
  ];
}

const caseElement = ({ group, name, ms, failure, skipped, output }: TestCase) =>
  markup`    <testcase classname="${group}" name="${name}" time="${seconds(ms)}">${[
    failure &&
      markup`<failure type="${failure.type}" message="${failure.messages[0]}">${failure.messages.join('\n')}</failure>`,
    skipped && markup`<skipped/>`,
    output && markup`<system-out>${output}</system-out>`,
  ]}</testcase>\n`;

/** A test case for the verdict, for each job and for each measurement. */
export function junitReport(record: RunRecord): string {
  const { name, result } = record;
  const failed = verdictOf(result) !== 'Passed';
  const failure = failed
    ? { type: result.problems[0]?.reason ?? 'Unfinished', messages: reasonsOf(record) }
    : undefined;
  const cases: TestCase[] = [
    { group: name, name: 'verdict', failure },
    ...result.jobs.flatMap((job) => jobCases(job, failed)),
  ];
  const failures = cases.filter((one) => one.failure).length;
  const totals = markup`name="${name}" tests="${cases.length}" failures="${failures}" errors="0" time="${seconds(millisOf(result))}"`;
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites ${totals}>
  <testsuite ${totals} skipped="${cases.filter((one) => one.skipped).length}" timestamp="${result.startTime.slice(0, 19)}">
    <properties><property name="uuid" value="${result.uuid}"/></properties>
${cases.map(caseElement)}  </testsuite>
</testsuites>
`.text;
}
