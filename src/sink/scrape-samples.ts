import type { SinkCountLimits } from '../api/sink-limits.js';
import { REPEAT_LABEL, type EventLine } from './event-line.js';
import type { Cursor } from './scraper-cursors.js';

/** Prometheus refuses a sample that is an hour older than its newest. */
const OLDEST_TIMESTAMP_MS = 30 * 60_000;
const ONE_LABEL = /\w+="[^"\\]*(?:\\.[^"\\]*)*"/g;

/** Prometheus renames a label that its target has too, `job` to `exported_job`, so the two may end as one series. */
function seriesOf(labels: string): string {
  if (!labels.includes('exported_')) return labels;
  const plain = labels.match(ONE_LABEL)!.map((label) => label.replace(/^(exported_)+/, ''));
  const nameOf = (label: string) => label.slice(0, label.indexOf('='));
  return plain.sort((one, other) => (`${nameOf(one)} ${one}` < `${nameOf(other)} ${other}` ? -1 : 1)).join(',');
}

/** The events of one response, in Prometheus' text format, with no series twice. */
export class Samples {
  /** Where the scraper stands once it has them. */
  readonly end: Cursor;
  readonly text: Buffer[] = [];
  private readonly seen = new Map<string, number>();
  private readonly earliest: number;

  /** `now` turns explicit timestamps on. */
  constructor(
    private readonly start: Cursor,
    private readonly limits: Pick<SinkCountLimits, 'maxEventsPerScrape' | 'maxBytesPerScrape'>,
    private readonly now?: number,
  ) {
    this.end = { ...start };
    this.earliest = Math.max(start.time + 1, (now ?? 0) - OLDEST_TIMESTAMP_MS);
  }

  get count(): number {
    return this.end.events - this.start.events;
  }

  get isFull(): boolean {
    const { maxEventsPerScrape, maxBytesPerScrape } = this.limits;
    return this.count >= maxEventsPerScrape || this.end.bytes - this.start.bytes >= maxBytesPerScrape;
  }

  /** Takes as many of the events as fit. */
  add(records: { time: number; lines: EventLine[] }[]): void {
    let text = '';
    for (const { time, lines } of records) {
      for (let index = 0; index < lines.length && !this.isFull; index++) text += this.sample(lines[index]!, time);
    }
    this.text.push(Buffer.from(text));
  }

  private sample(line: EventLine, time: number): string {
    this.end.events++;
    this.end.bytes += Buffer.byteLength(line);
    const gap = line.indexOf(' ');
    let labels = line.slice(gap + 1);
    const series = seriesOf(labels);
    const earlier = this.seen.get(series) ?? 0;
    this.seen.set(series, earlier + 1);
    if (earlier > 0) labels += `${labels && ','}${REPEAT_LABEL}="${earlier}"`;
    const sample = `events_to_metrics${labels && `{${labels}}`} ${line.slice(0, gap)}`;
    if (this.now === undefined) return `${sample}\n`;
    const stamp = Math.max(time, this.earliest);
    this.end.time = Math.max(this.end.time, stamp);
    return `${sample} ${stamp}\n`;
  }
}
