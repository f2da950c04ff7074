/** A place in the sink's one sequence of events: how many lie before it, and their bytes. */
export interface Position {
  events: number;
  bytes: number;
}

export interface Cursor extends Position {
  /** The newest explicit timestamp delivered. Later samples are stamped after it, or Prometheus would drop them. */
  time: number;
}

export interface SavedScrapers {
  frontier: Cursor;
  cursors: [name: string, cursor: Cursor][];
  expired: { scrapers: number; events: number };
}

export const NO_SCRAPERS: SavedScrapers = {
  frontier: { events: 0, bytes: 0, time: 0 },
  cursors: [],
  expired: { scrapers: 0, events: 0 },
};

/** How far each scraper has read. */
export class Scrapers {
  readonly expired: SavedScrapers['expired'];
  /** No scraper has received anything beyond it. A new scraper starts here. */
  private frontier: Cursor;
  private readonly known: Map<string, { cursor: Cursor; seenAt: number }>;

  /** The time that the sink was down does not count against a scraper. */
  constructor(
    saved: SavedScrapers,
    private readonly now: () => number,
  ) {
    this.frontier = saved.frontier;
    this.expired = { ...saved.expired };
    this.known = new Map(saved.cursors.map(([name, cursor]) => [name, { cursor, seenAt: now() }]));
  }

  get count(): number {
    return this.known.size;
  }

  /** The place of the slowest scraper. Events before it can be deleted. */
  get floor(): Position {
    let floor = this.frontier;
    for (const { cursor } of this.known.values()) if (cursor.events < floor.events) floor = cursor;
    return floor;
  }

  has(name: string): boolean {
    return this.known.has(name);
  }

  cursorOf(name: string): Cursor {
    return this.known.get(name)?.cursor ?? this.frontier;
  }

  /** Notes that the scraper was here, and has read up to `cursor`. */
  move(name: string, cursor = this.cursorOf(name)): void {
    this.known.set(name, { cursor, seenAt: this.now() });
    const furthest = cursor.events > this.frontier.events ? cursor : this.frontier;
    this.frontier = { ...furthest, time: Math.max(cursor.time, this.frontier.time) };
  }

  /** Forgets the silent ones, and gives for each how many events it will now never get. */
  expire(idleMs: number, busy: { has(name: string): boolean }): { name: string; missed: number }[] {
    const gone = [];
    for (const [name, { cursor, seenAt }] of this.known) {
      if (this.now() - seenAt <= idleMs || busy.has(name)) continue;
      const missed = this.frontier.events - cursor.events;
      this.known.delete(name);
      this.expired.scrapers++;
      this.expired.events += missed;
      gone.push({ name, missed });
    }
    return gone;
  }

  save(): SavedScrapers {
    const cursors = [...this.known].map(([name, { cursor }]): [string, Cursor] => [name, cursor]);
    return { frontier: this.frontier, cursors, expired: this.expired };
  }
}
