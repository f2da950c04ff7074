import type { ControlPlane } from '../../api/control-plane.js';
import type { MeasurementResult } from '../../api/measurement-result.js';
import type { JobResult } from '../../api/run-result.js';
import type { Comparison } from '../history/compare.js';
import { VERSION } from '../indexers/job-summary.js';
import type { RunRecord } from '../history/run-record.js';
import {
  distributionChart,
  latency,
  latencyChart,
  nodesChart,
  rateChart,
  startUpChart,
  waitingChart,
} from './charts.js';
import { controlPlanesOf, slosTable, slosText } from './control-plane.js';
import { markup, type Content, type Markup } from './markup.js';
import { HALF_WIDTH } from './plot.js';
import { STYLE } from './style.js';
import {
  alertsTable,
  callsText,
  capacityText,
  comparisonTable,
  count,
  errorsTable,
  isFigures,
  jobsTable,
} from './tables.js';
import { quantilesTable, rate, samplesText, stepsTable, titleOf, type Table } from './tables.js';
import { durationText, measurementsOf, reasonsOf, total, trustNotes, verdictOf, type TrustNote } from './verdict.js';

function table({ headings, rows }: Table): Content {
  const alignment = (column: number) => isFigures(headings[column]!) && markup` class="figure"`;
  const head = headings.map((heading, column) => markup`<th${alignment(column)}>${titleOf(heading)}</th>`);
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell, column) => markup`<td${alignment(column)}>${cell}</td>`)}</tr>`,
  );
  return rows.length > 0 && markup`<div class="scroll"><table><tr>${head}</tr>${body}</table></div>`;
}

const section = (title: Content, content: Content): Content =>
  content && markup`<section><h2>${title}</h2>${content}</section>\n`;

const folded = (title: string, content: Content): Content =>
  content && markup`<details><summary>${title}</summary>${content}</details>`;

const noteList = (notes: TrustNote[]): Content =>
  notes.length > 0 &&
  markup`<ul>${notes.map(({ caution, text }) => markup`<li class="${caution ? 'warm' : 'good'}">${text}</li>`)}</ul>`;

/** The figures at the top: totals, the rate of the largest job, and the slowest pod start-up or else the slowest anything. */
function headlines({ result }: RunRecord): [string, string][] {
  const { jobs } = result;
  const largest = jobs.toSorted((a, b) => b.objects.expected - a.objects.expected)[0];
  const lastStages = jobs.flatMap(measurementsOf).flatMap(({ unit, quantiles }) => (unit ? [] : quantiles.slice(0, 1)));
  const ready = lastStages.filter(({ quantileName }) => quantileName === 'Ready');
  const [worst] = (ready.length > 0 ? ready : lastStages).sort((a, b) => b.P99 - a.P99);
  const figures = {
    'Requests succeeded': `${count(total(jobs, 'succeeded'))} of ${count(total(jobs, 'expected'))}`,
    ...(largest?.qps.achieved !== undefined && {
      [`Rate, of ${rate(largest.qps.requested)}/s asked`]: `${rate(largest.qps.achieved)}/s`,
    }),
    ...(worst && {
      [`${worst.quantileName}, median`]: latency(worst.P50),
      [`${worst.quantileName}, P99`]: latency(worst.P99),
    }),
    ...(result.capacity && { 'Capacity, iterations': count(result.capacity.iterations) }),
    Duration: durationText(result),
  };
  return Object.entries(figures);
}

function header(record: RunRecord): Markup {
  const { name, namespace, result } = record;
  const verdict = verdictOf(result);
  const facts = [
    namespace && `Namespace ${namespace}`,
    `Started ${result.startTime.slice(0, 19).replace('T', ' ')} UTC`,
    `Run ${result.uuid}`,
  ];
  return markup`<header class="${verdict}"><h1>${name}<span>${verdict}</span></h1>
<small>${facts.filter(Boolean).join(' · ')}</small>
${[...reasonsOf(record), capacityText(result), callsText(result)].map((reason) => reason && markup`<p>${reason}</p>`)}
<dl>${headlines(record).map(([label, value]) => markup`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl></header>\n`;
}

const slowestTable = ({ slowest = [] }: MeasurementResult): Table => ({
  headings: ['Object', 'Node', '>Latency'],
  rows: slowest.map((one) => [
    [one.namespace, one.name].filter(Boolean).join('/'),
    one.node ?? '',
    one.latency === undefined ? 'unfinished' : latency(one.latency),
  ]),
});

const grid = (...figures: Content[]): Content => figures.some(Boolean) && markup`<div class="grid2">${figures}</div>`;

const measurementBlock = (one: MeasurementResult, job: JobResult): Markup =>
  markup`<h3>${one.name}<small>${samplesText(one)}</small></h3>${[
    one.breaches?.map((breach) => markup`<p class="bad">${breach}</p>`),
    grid(latencyChart(one, job), distributionChart(one), startUpChart(one), nodesChart(one)),
    table(quantilesTable(one)),
    folded('Slowest objects', table(slowestTable(one))),
  ]}`;

function jobSection(job: JobResult): Content {
  const { name, jobType, phase, objects, churn } = job;
  const facts = [
    jobType,
    phase,
    `${count(objects.succeeded)} of ${count(objects.expected)} requests`,
    durationText(job),
  ];
  if (churn) facts.push(`${count(churn.objects)} objects churned in ${churn.cycles} cycles`);
  const measurements = measurementsOf(job).filter(({ empty }) => !empty);
  return (
    phase !== 'Pending' &&
    section(markup`Job ${name}<small>${facts.join(' · ')}</small>`, [
      grid(rateChart(job, 2.1 * HALF_WIDTH)),
      table(stepsTable(job)),
      measurements.map((one) => measurementBlock(one, job)),
    ])
  );
}

const controlPlaneSection = ([job, one]: [string, ControlPlane]): Content =>
  section(markup`Control plane in ${job}<small>${slosText(one)}</small>`, [
    grid(
      markup`<div>${[
        noteList(one.findings.map(({ message }) => ({ caution: true, text: message }))),
        one.notes.map((note) => markup`<p>${note}</p>`),
      ]}</div>`,
      waitingChart(one),
    ),
    table(slosTable(one)),
  ]);

function comparisonSection({ baselineUuid, rows, notes }: Comparison): Content {
  const changed = rows.filter(({ verdict }) => verdict === 'regressed' || verdict === 'improved');
  return section(markup`Against the baseline<small>Run ${baselineUuid}</small>`, [
    table(comparisonTable({ rows: changed })) ||
      markup`<p>No figure moved beyond both its tolerance and sampling noise.</p>`,
    noteList(notes.map((text) => ({ caution: true, text }))),
    folded(`All ${rows.length} figures`, table(comparisonTable({ rows }))),
  ]);
}

/** One page with no script, and nothing to fetch. */
export function htmlReport(record: RunRecord): string {
  const { name, result, comparison, spec } = record;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${name}: ${verdictOf(result)}</title><style>${STYLE}</style></head>
<body>${[
    header(record),
    controlPlanesOf(result.jobs).map(controlPlaneSection),
    comparison && comparisonSection(comparison),
    section('Alerts', table(alertsTable(result.alerts))),
    result.jobs.length > 1 && section('Jobs', table(jobsTable(result.jobs))),
    result.jobs.map(jobSection),
    section('API errors', table(errorsTable(result.jobs)) || markup`<small>No request failed.</small>`),
    section('How far these figures can be trusted', noteList(trustNotes(record))),
    spec !== undefined &&
      section('Workload', folded('As it ran, without secrets', markup`<pre>${JSON.stringify(spec, null, 2)}</pre>`)),
  ]}<footer>burner-operator ${VERSION}</footer></body></html>
`.text;
}
