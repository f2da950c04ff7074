import type { Log } from '../api/log.js';
import type { SinkCountLimits } from '../api/sink-limits.js';
import type { EventLine } from './event-line.js';
import { bytesOf, GroupCommit } from './group-commit.js';
import { Journal } from './journal.js';
import { Refusal } from './refusal.js';
import { Samples } from './scrape-samples.js';
import { Scrapers } from './scraper-cursors.js';

export interface StoreOptions {
  dataDir?: string;
  limits: SinkCountLimits & { scraperIdleMs: number; scraperGraceMs: number };
  useExplicitTimestamps: boolean;
  log: Log;
  /** The monotonic clock by which scrapers expire. */
  now?: () => number;
}

/** How long a request waits for a scrape that is under way. A scrape that takes longer has stalled. */
const PATIENCE_MS = 1000;

/** One sequence of events, and each scraper's place in it. */
export class EventStore {
  private readonly scrapers: Scrapers;
  private readonly writer: GroupCommit;
  private readonly underWay = new Map<string, Promise<unknown>>();

  private constructor(
    private readonly journal: Journal,
    private readonly options: StoreOptions,
  ) {
    const { limits, log, now = () => performance.now() } = options;
    this.scrapers = new Scrapers(journal.state.scrapers, journal.departed, limits, now);
    this.writer = new GroupCommit(journal, this.scrapers, limits, log);
  }

  static async open(options: StoreOptions): Promise<EventStore> {
    return new EventStore(await Journal.open(options.dataDir), options);
  }

  get fault(): string | undefined {
    return this.writer.fault;
  }

  figures() {
    const [{ head }, { floor }] = [this.journal.state, this.scrapers];
    const { cursors, expired } = this.scrapers.save();
    const backlogs = new Map(cursors.map(([name, { events }]) => [name, head.events - events]));
    const pending = { events: head.events - floor.events, bytes: head.bytes - floor.bytes };
    return { accepted: head.events, pending, backlogs, expired };
  }

  /** Resolves once the events are on disk; to false if their key had been seen, and nothing was added. */
  async post(lines: EventLine[], key?: string): Promise<boolean> {
    let outcome = await this.writer.append(lines, key);
    if (outcome === 'full' || outcome === 'disk full') {
      const { maxPendingEvents, maxPendingBytes } = this.options.limits;
      if (lines.length > maxPendingEvents || bytesOf(lines) > maxPendingBytes)
        throw new Refusal(413, 'these events are more than the sink may hold even when empty');
      await this.settle([...this.underWay.values()]);
      await this.expire();
      outcome = await this.writer.append(lines, key);
    }
    if (outcome === 'full') throw new Refusal(429, 'the sink is full until its scrapers catch up');
    if (outcome === 'disk full') throw new Refusal(429, "the sink's disk is nearly full until its scrapers catch up");
    if (outcome === 'conflict') throw new Refusal(409, 'this Idempotency-Key was used for other events');
    return outcome === 'stored';
  }

  /** What a scrape would get, with nothing consumed and no scraper made known. */
  async peek(name: string): Promise<Samples> {
    await this.settleFor(name);
    return this.fill(this.samplesFor(name));
  }

  /** Hands `deliver` the scraper's next events. Its cursor moves only if that resolves to true. */
  async scrape(name: string, deliver: (samples: Samples) => Promise<boolean>): Promise<void> {
    await this.settleFor(name);
    if (this.underWay.has(name) || this.fault) {
      // No events while an earlier scrape of this name is delivering them, or while no cursor can be saved.
      await deliver(this.samplesFor(name));
      return;
    }
    const scrape = this.serve(name, deliver).finally(() => this.underWay.delete(name));
    this.underWay.set(name, scrape);
    await scrape;
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.underWay.values());
    // A grace period that has run out must not start again with the next process.
    if (this.journal.state.scrapers.graceStart) await this.writer.saveCursors().catch(() => {});
    await this.writer.idle();
    await this.journal.close();
  }

  private async serve(name: string, deliver: (samples: Samples) => Promise<boolean>): Promise<void> {
    // One that comes late keeps its place, if its events are still there.
    if (this.scrapers.has(name)) this.scrapers.move(name);
    await this.expire();
    if (!this.scrapers.has(name)) await this.admit(name);
    const samples = await this.fill(this.samplesFor(name));
    if (!(await deliver(samples)) || samples.count === 0) return;
    this.scrapers.move(name, samples.end);
    await this.writer.saveCursors();
  }

  private async admit(name: string): Promise<void> {
    const { limits, log } = this.options;
    if (this.scrapers.count >= limits.maxScrapers)
      throw new Refusal(429, `the sink tracks its limit of ${limits.maxScrapers} scrapers; one must expire first`);
    const { shared, missed } = this.scrapers.admit(name);
    if (missed === undefined) log.info('a new scraper has come', { scraper: name, eventsThatOthersHad: shared });
    else log.warn('a scraper that had expired is back', { scraper: name, missed });
    await this.writer.saveCursors();
  }

  private async expire(): Promise<void> {
    const gone = this.scrapers.expire(this.underWay);
    for (const { name, missed } of gone) this.options.log.warn('a scraper has expired', { scraper: name, missed });
    if (gone.length > 0) await this.writer.saveCursors();
  }

  private samplesFor(name: string): Samples {
    const { limits, useExplicitTimestamps } = this.options;
    return new Samples(this.scrapers.cursorOf(name), limits, useExplicitTimestamps ? Date.now() : undefined);
  }

  private async fill(samples: Samples): Promise<Samples> {
    for await (const records of this.journal.read(samples.end.events)) {
      samples.add(records);
      if (samples.isFull) break;
    }
    return samples;
  }

  /** Where a new scraper starts depends on every scrape under way; where a known one does, only on its own. */
  private settleFor(name: string): Promise<void> {
    const relevant = [...this.underWay].filter(([other]) => other === name || !this.scrapers.has(name));
    return this.settle(relevant.map(([, scrape]) => scrape));
  }

  private async settle(scrapes: Promise<unknown>[]): Promise<void> {
    if (scrapes.length === 0) return;
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      Promise.allSettled(scrapes),
      new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE_MS))),
    ]);
    clearTimeout(timer);
  }
}
