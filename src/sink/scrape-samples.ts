import type { SinkCountLimits } from '../api/sink-limits.js';
import { REPEAT_LABEL, type EventLine } from './event-line.js';
import { RepeatNumbers } from './repeat-numbers.js';
import type { Cursor } from './scraper-cursors.js';

/** Prometheus refuses a sample that is an hour older than its newest. */
const OLDEST_TIMESTAMP_MS = 30 * 60_000;

/** The events of one response, in Prometheus' text format, with no series twice. */
export class Samples {
  /** Where the scraper stands once it has them. */
  readonly end: Cursor;
  readonly text: Buffer[] = [];
  private readonly repeats = new RepeatNumbers();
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
    const earlier = this.repeats.next(labels);
    if (earlier > 0) labels += `${labels && ','}${REPEAT_LABEL}="${earlier}"`;
    const sample = `events_to_metrics${labels && `{${labels}}`} ${line.slice(0, gap)}`;
    if (this.now === undefined) return `${sample}\n`;
    const stamp = Math.max(time, this.earliest);
    this.end.time = Math.max(this.end.time, stamp);
    return `${sample} ${stamp}\n`;
  }
}
