import { sampleValue } from '../../prometheus/client.js';
import { writeBlock, type BlockSeries } from './block.js';
import type { Batch, Indexer } from '../indexer.js';
import { checkWritable } from '../local.js';

const SAMPLES_PER_BLOCK = 300_000;
const SERIES_PER_BLOCK = 30_000;
const NOT_LABELS = ['timestamp', 'metricName', 'metadata'];

type Document = Record<string, unknown>;
type Sample = [labels: Document, value: number];

/** A metric gives one sample; any other document one for each of its numbers, with its strings as labels. */
function samplesOf(document: Document): Sample[] {
  const { value, nonFiniteValue, labels, uuid, jobName } = document;
  const metric = typeof nonFiniteValue === 'string' ? sampleValue(nonFiniteValue) : value;
  if (typeof metric === 'number') return [[{ ...(labels as object), uuid, job_name: jobName }, metric]];
  const fields = Object.entries(document).filter(([key]) => !NOT_LABELS.includes(key));
  const shared = Object.fromEntries(fields);
  return fields.flatMap(([field, number]): Sample[] =>
    typeof number === 'number' ? [[{ ...shared, field }, number]] : [],
  );
}

/** Prometheus blocks, each written once enough samples have gathered. */
export class TsdbIndexer implements Indexer {
  private series = new Map<string, BlockSeries>();
  private sampleCount = 0;

  constructor(readonly target: string) {}

  open(): Promise<void> {
    return checkWritable(this.target);
  }

  async write({ name, documents }: Batch): Promise<void> {
    for (const document of documents as Document[]) {
      const time = new Date(document.timestamp as string).getTime();
      if (Number.isNaN(time)) continue;
      for (const [labels, value] of samplesOf(document)) this.add({ ...labels, __name__: name }, time, value);
      if (this.sampleCount >= SAMPLES_PER_BLOCK || this.series.size >= SERIES_PER_BLOCK) await this.close();
    }
  }

  async close(): Promise<void> {
    const series = [...this.series.values()];
    this.series = new Map();
    this.sampleCount = 0;
    if (series.length > 0) await writeBlock(this.target, series);
  }

  private add(fields: Document, time: number, value: number): void {
    const labels = Object.entries(fields)
      .filter((label): label is [string, string] => typeof label[1] === 'string' && label[0] !== '' && label[1] !== '')
      .sort(([a], [b]) => (a < b ? -1 : 1));
    const key = JSON.stringify(labels);
    if (!this.series.has(key)) this.series.set(key, { labels, samples: new Map() });
    this.series.get(key)!.samples.set(time, value);
    this.sampleCount++;
  }
}
