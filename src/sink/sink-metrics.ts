import { Counter, Gauge, Registry } from 'prom-client';
import type { EventStore } from './event-store.js';
import type { Samples } from './scrape-samples.js';

const EVENTS_HEADER = Buffer.from(
  '# HELP events_to_metrics One sample for each event, shown once to each scraper.\n# TYPE events_to_metrics gauge\n',
);

/** The body of a scrape: the events, and the sink's own figures. */
export class SinkMetrics {
  private readonly registry = new Registry();
  readonly refused = new Counter(this.describe('refused_requests_total', 'Requests turned down, by status.', 'code'));
  readonly duplicates = new Counter(this.describe('duplicate_requests_total', 'POSTs whose key had been seen.'));
  readonly ignored = new Counter(
    this.describe('partly_ignored_requests_total', 'POSTs of which a part made no label.'),
  );
  readonly shared = new Counter(this.describe('shared_scrapes_total', 'Scrapes under a name that seems to be shared.'));
  private readonly backlogs = new Gauge(this.describe('scraper_counts', 'Events yet to be scraped.', 'scraper'));
  private readonly pendingEvents = new Gauge(this.describe('pending_events', 'Events held for scrapers.'));
  private readonly pendingBytes = new Gauge(this.describe('pending_bytes', 'Bytes of events held for scrapers.'));
  // The store keeps these three across restarts.
  private readonly accepted = new Counter(this.describe('event_count', 'Events accepted.'));
  private readonly expiredScrapers = new Counter(this.describe('expired_scrapers_total', 'Scrapers that fell silent.'));
  private readonly expiredEvents = new Counter(this.describe('expired_events_total', 'Events that they never got.'));

  constructor(private readonly store: EventStore) {}

  get contentType(): string {
    return this.registry.contentType;
  }

  /** `receiver` is the scraper whose backlog these samples shorten. */
  async exposition(samples: Samples, receiver?: string): Promise<Buffer[]> {
    const { accepted, pending, backlogs, expired } = this.store.figures();
    for (const metric of [this.backlogs, this.accepted, this.expiredScrapers, this.expiredEvents]) metric.reset();
    for (const [scraper, count] of backlogs)
      this.backlogs.set({ scraper }, scraper === receiver ? count - samples.count : count);
    this.pendingEvents.set(pending.events);
    this.pendingBytes.set(pending.bytes);
    this.accepted.inc(accepted);
    this.expiredScrapers.inc(expired.scrapers);
    this.expiredEvents.inc(expired.events);
    const own = Buffer.from(await this.registry.metrics());
    return samples.count > 0 ? [EVENTS_HEADER, ...samples.text, own] : [own];
  }

  private describe(name: string, help: string, ...labelNames: string[]) {
    return { name: `events_to_metrics_${name}`, help, labelNames, registers: [this.registry] };
  }
}
