import { gunzipSync, gzipSync } from 'node:zlib';
import { Failure } from '../../api/failure.js';
import { encodingOf } from '../../api/text-encoding.js';
import type { Histogram } from '../../api/histogram.js';
import type { MeasurementResult } from '../../api/measurement-result.js';
import { jobsAndSteps, type RunResult } from '../../api/run-result.js';
import type { Comparison } from './compare.js';
import { redact, redactText } from '../redact.js';

const VERSION = 1;
/** A ConfigMap holds 1 MiB. */
const MAX_STORED_BYTES = 900 * 1024;
const MAX_JSON_BYTES = 128 * 1024 * 1024;

/** All that a report or a comparison needs to know of a run. */
export interface RunRecord {
  version: number;
  name: string;
  namespace?: string;
  /** The workload as it ran, without secrets. */
  spec?: unknown;
  result: RunResult;
  comparison?: Comparison;
  /** What was dropped to make the record fit. */
  omitted?: string[];
}

export function makeRecord({
  secrets,
  spec,
  result,
  ...rest
}: Omit<RunRecord, 'version'> & { secrets?: string[] }): RunRecord {
  const problems = result.problems.map((problem) => ({ ...problem, message: redactText(problem.message, secrets) }));
  const warnings = result.warnings.map((warning) => redactText(warning, secrets));
  return { version: VERSION, ...rest, spec: redact(spec, secrets), result: { ...result, problems, warnings } };
}

const measurementsOf = ({ result }: RunRecord): MeasurementResult[] =>
  jobsAndSteps(result).flatMap(({ measurements = [] }) => measurements);

function coarsen(histogram: Histogram): void {
  const counts = new Map<number, number>();
  for (const [value, count] of histogram.buckets) {
    const rounded = Number(value.toPrecision(2));
    counts.set(rounded, (counts.get(rounded) ?? 0) + count);
  }
  histogram.buckets = [...counts];
}

/** In the order in which they are given up. */
const SAVINGS: Record<string, (record: RunRecord) => void> = {
  'histograms beyond two significant digits': (record) =>
    measurementsOf(record).forEach((measurement) => {
      // The quantiles keep their margins.
      delete measurement.bounds;
      Object.values(measurement.histograms).forEach(coarsen);
    }),
  'the spec': (record) => delete record.spec,
  timelines: (record) => {
    for (const job of record.result.jobs) delete job.timeline;
    for (const { timeline } of measurementsOf(record)) timeline.points = [];
  },
  histograms: (record) => measurementsOf(record).forEach((measurement) => (measurement.histograms = {})),
  measurements: (record) => {
    delete record.comparison;
    for (const part of jobsAndSteps(record.result)) delete part.measurements;
  },
};

/** Gzipped JSON that fits into a ConfigMap, whatever the size of the run. */
export function encodeRecord(record: RunRecord): Buffer {
  let bytes = gzipSync(JSON.stringify(record));
  let smaller: RunRecord | undefined;
  for (const [what, giveUp] of Object.entries(SAVINGS)) {
    if (bytes.length <= MAX_STORED_BYTES) break;
    smaller ??= JSON.parse(JSON.stringify(record)) as RunRecord;
    giveUp(smaller);
    smaller.omitted = [...(smaller.omitted ?? []), what];
    bytes = gzipSync(JSON.stringify(smaller));
  }
  return bytes;
}

/** Reads what `encodeRecord` gave, or the JSON report. */
export function decodeRecord(bytes: Buffer, source: string): RunRecord {
  const refusal = (why: string) => new Failure('InvalidSpec', `${source}: ${why}`);
  let record: Partial<RunRecord> | null;
  try {
    const json = bytes[0] === 0x1f ? gunzipSync(bytes, { maxOutputLength: MAX_JSON_BYTES }) : bytes;
    record = JSON.parse(new TextDecoder(encodingOf(json)).decode(json)) as typeof record;
  } catch {
    throw refusal('not the JSON report of a run, or damaged');
  }
  if (typeof record?.version === 'number' && record.version > VERSION)
    throw refusal(`its format is version ${record.version}, and this program reads version ${VERSION}: upgrade`);
  const { jobs, problems, warnings } = record?.result ?? {};
  if (record?.version !== VERSION || ![jobs, problems, warnings].every(Array.isArray))
    throw refusal('not the JSON report of a run');
  return record as RunRecord;
}
