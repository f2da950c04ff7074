/** A place in the sink's one sequence of events: how many lie before it, and their bytes. */
export interface Position {
  events: number;
  bytes: number;
}

export interface Cursor extends Position {
  /** The newest explicit timestamp delivered. Later samples are stamped after it, or Prometheus would drop them. */
  time: number;
}

/** An expired scraper: how far it had read, and up to where its loss has been counted. */
export type Departed = [name: string, read: number, counted: number];

export interface SavedScrapers {
  frontier: Cursor;
  cursors: [name: string, cursor: Cursor][];
  expired: { scrapers: number; events: number };
  /** Set during a grace period: where its first new scraper started. */
  graceStart?: Cursor;
}

export const NO_SCRAPERS: SavedScrapers = {
  frontier: { events: 0, bytes: 0, time: 0 },
  cursors: [],
  expired: { scrapers: 0, events: 0 },
};

const DEPARTED_REMEMBERED = 1024;

/** How far each scraper has read. */
export class Scrapers {
  readonly expired: SavedScrapers['expired'];
  /** No scraper has received anything beyond it. Outside a grace period, a new scraper starts here. */
  private frontier: Cursor;
  private grace?: { start: Cursor; since: number };
  private readonly known: Map<string, { cursor: Cursor; seenAt: number }>;

  /** The time that the sink was down does not count against a scraper. */
  constructor(
    saved: SavedScrapers,
    /** Replaced on each change, so that the journal can tell when to save it. */
    public departed: readonly Departed[],
    private readonly limits: { scraperIdleMs: number; scraperGraceMs: number },
    private readonly now: () => number,
  ) {
    this.frontier = saved.frontier;
    this.expired = { ...saved.expired };
    this.grace = saved.graceStart && { start: saved.graceStart, since: now() };
    this.known = new Map(saved.cursors.map(([name, cursor]) => [name, { cursor, seenAt: now() }]));
  }

  get count(): number {
    return this.known.size;
  }

  /** The place of the slowest scraper. */
  get floor(): Position {
    let floor = this.frontier;
    for (const { cursor } of this.known.values()) if (cursor.events < floor.events) floor = cursor;
    return floor;
  }

  /** Events before it can be deleted: no known scraper needs them, and no new one would get them. */
  get oldestNeeded(): Position {
    const { floor, graceStart } = this;
    return graceStart && graceStart.events < floor.events ? graceStart : floor;
  }

  private get graceStart(): Cursor | undefined {
    if (this.grace && this.now() - this.grace.since >= this.limits.scraperGraceMs) this.grace = undefined;
    return this.grace?.start;
  }

  /** Tells whether that has set any events free. */
  endGrace(): boolean {
    const wasHolding = this.oldestNeeded.events < this.floor.events;
    if (wasHolding) this.grace = undefined;
    return wasHolding;
  }

  has(name: string): boolean {
    return this.known.has(name);
  }

  cursorOf(name: string): Cursor {
    const known = this.known.get(name);
    if (known) return known.cursor;
    // One that comes back must not start before what it has had, or what has been counted as lost to it.
    const [, , counted = 0] = this.departed.find(([each]) => each === name) ?? [];
    const { graceStart } = this;
    return graceStart && graceStart.events >= counted ? graceStart : this.frontier;
  }

  /** Makes a scraper known. `shared` events it gets although others have had them; `missed` is set if it had expired. */
  admit(name: string): { shared: number; missed?: number } {
    const start = this.cursorOf(name);
    if (!this.graceStart) this.grace = { start, since: this.now() };
    this.move(name, start);
    const shared = this.frontier.events - start.events;
    const earlier = this.departed.find(([each]) => each === name);
    if (!earlier) return { shared };
    this.departed = this.departed.filter((each) => each !== earlier);
    this.expired.events += start.events - earlier[2];
    return { shared, missed: start.events - earlier[1] };
  }

  /** Notes that the scraper was here, and has read up to `cursor`. */
  move(name: string, cursor = this.cursorOf(name)): void {
    this.known.set(name, { cursor, seenAt: this.now() });
    const furthest = cursor.events > this.frontier.events ? cursor : this.frontier;
    this.frontier = { ...furthest, time: Math.max(cursor.time, this.frontier.time) };
  }

  /** Forgets the places of the silent ones, and gives for each how many events it will now never get. */
  expire(busy: { has(name: string): boolean }): { name: string; missed: number }[] {
    const gone = [];
    for (const [name, { cursor, seenAt }] of this.known) {
      if (this.now() - seenAt <= this.limits.scraperIdleMs || busy.has(name)) continue;
      const missed = this.frontier.events - cursor.events;
      this.known.delete(name);
      this.departed = [...this.departed.slice(1 - DEPARTED_REMEMBERED), [name, cursor.events, this.frontier.events]];
      this.expired.scrapers++;
      this.expired.events += missed;
      gone.push({ name, missed });
    }
    return gone;
  }

  save(): SavedScrapers {
    const cursors = [...this.known].map(([name, { cursor }]): [string, Cursor] => [name, cursor]);
    return { frontier: this.frontier, cursors, expired: this.expired, graceStart: this.graceStart };
  }
}
