import type { RunRecord } from '../history/run-record.js';
import { controlPlanesOf, findingLines, slosTable, slosText } from './control-plane.js';
import {
  alertsTable,
  callsText,
  capacityText,
  comparisonTable,
  errorsTable,
  isFigures,
  jobsTable,
  oneLine,
} from './tables.js';
import { quantilesTable, samplesText, stepsTable, titleOf, type Table } from './tables.js';
import { durationText, measurementsOf, reasonsOf, trustNotes, verdictOf } from './verdict.js';

const escaped = (text: string): string =>
  oneLine(text)
    .replace(/[\\`*_[\]|~]/g, '\\$&')
    .replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);

const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;

const bullets = (items: string[]): string => items.map((item) => `- ${escaped(item)}`).join('\n');

function table({ headings, rows }: Table): string {
  if (rows.length === 0) return '';
  const rule = headings.map((heading) => (isFigures(heading) ? '---:' : '---'));
  return [headings.map(titleOf).map(escaped), rule, ...rows.map((row) => row.map(escaped))].map(line).join('\n');
}

const section = (title: string, ...blocks: string[]): string[] =>
  blocks.some(Boolean) ? [`### ${escaped(title)}`, ...blocks] : [];

/** For a pull request or a CI job's summary. */
export function markdownReport(record: RunRecord): string {
  const { name, result, comparison } = record;
  const blocks = [
    `## ${escaped(name)}: ${verdictOf(result)}`,
    escaped(
      `Run ${result.uuid}, started ${result.startTime}, took ${durationText(result)}. ${capacityText(result) ?? ''}`.trim(),
    ),
    bullets(reasonsOf(record)),
    table(jobsTable(result.jobs)),
    callsText(result) ?? '',
    ...controlPlanesOf(result.jobs).flatMap(([job, one]) =>
      section(`controlPlane in ${job}: ${slosText(one)}`, ...findingLines(one).map(escaped), table(slosTable(one))),
    ),
    ...result.jobs.flatMap((job) => [
      ...section(`Steps of ${job.name}`, table(stepsTable(job))),
      ...measurementsOf(job).flatMap((one) =>
        section(`${one.name} in ${job.name}: ${samplesText(one)}`, table(quantilesTable(one))),
      ),
    ]),
    ...section('API errors', table(errorsTable(result.jobs))),
    ...section('Alerts', table(alertsTable(result.alerts))),
    ...(comparison
      ? section(`Against run ${comparison.baselineUuid}`, table(comparisonTable(comparison)), bullets(comparison.notes))
      : []),
    ...section(
      'How far to trust this',
      bullets(trustNotes(record).map(({ caution, text }) => (caution ? `Caution: ${text}` : text))),
    ),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
