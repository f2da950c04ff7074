import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../api/failure.js';
import type { Log } from '../api/log.js';
import type { SinkCountLimits } from '../api/sink-limits.js';
import type { EventLine } from './event-line.js';
import type { Commit, Journal } from './journal.js';
import { Refusal } from './refusal.js';
import type { Position, Scrapers } from './scraper-cursors.js';

export type Outcome = 'stored' | 'duplicate' | 'full' | 'disk full' | 'conflict';

interface Entry {
  lines: EventLine[];
  key?: string;
  resolve: (outcome: Outcome) => void;
  reject: (error: unknown) => void;
}

/** What a key takes on disk, beyond its own length twice. */
const BYTES_PER_KEY = 64;

/** The journal's one writer. What arrives during a write shares the next one, and its fsync. */
export class GroupCommit {
  /** Why the last write failed. LevelDB takes no more writes after that, until it is opened again. */
  fault?: string;
  private waiting: Entry[] = [];
  private writing?: Promise<void>;
  private cursorsMoved = false;
  private diskIsFull = false;
  private savedOldest = 0;

  constructor(
    private readonly journal: Journal,
    private readonly scrapers: Scrapers,
    private readonly limits: SinkCountLimits,
    private readonly log: Log,
  ) {}

  append(lines: EventLine[], key?: string): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ lines, key, resolve, reject });
      this.writing ??= this.writeAll();
    });
  }

  async saveCursors(): Promise<void> {
    this.cursorsMoved = true;
    await this.append([]);
  }

  async idle(): Promise<void> {
    await this.writing;
  }

  private async writeAll(): Promise<void> {
    do {
      // Lets in every request that has reached the socket by now.
      await nextTurn();
      const entries = this.waiting.splice(0);
      try {
        await this.write(entries);
      } catch (error) {
        this.fault = `the event store cannot write: ${messageOf(error)}`;
        const refusal = new Refusal(503, this.fault);
        for (const { reject } of entries) reject(refusal);
      }
    } while (this.waiting.length > 0);
    this.writing = undefined;
  }

  private async write(entries: Entry[]): Promise<void> {
    const keys = entries.flatMap(({ key }) => key ?? []);
    const digests = keys.length > 0 ? await this.journal.digestsOf(keys) : [];
    const stored = new Map(keys.map((key, index) => [key, digests[index]]));
    const commit = this.emptyCommit();
    const room = this.roomAfter(this.scrapers.floor);
    const outcomes = entries.map((entry) => admit(entry, commit, stored, room));
    if ((commit.lines.length > 0 || commit.keys.size > 0) && !(await this.makeRoomFor(commit))) {
      Object.assign(commit, this.emptyCommit());
      for (const [index, { lines, key }] of entries.entries())
        if (key ? !stored.get(key) : lines.length > 0) outcomes[index] = 'disk full';
    }
    const mustWrite = this.cursorsMoved || commit.lines.length > 0 || commit.keys.size > 0;
    if (mustWrite) await this.save(commit, this.limits.maxIdempotencyKeys);
    entries.forEach(({ resolve }, index) => resolve(outcomes[index]!));
    if (mustWrite) await this.journal.prune(this.savedOldest);
  }

  private emptyCommit(): Commit {
    return { lines: [], bytes: 0, time: Date.now(), keys: new Map() };
  }

  private roomAfter(place: Position): Position {
    const { head } = this.journal.state;
    const { maxPendingEvents, maxPendingBytes } = this.limits;
    return {
      events: maxPendingEvents - (head.events - place.events),
      bytes: maxPendingBytes - (head.bytes - place.bytes),
    };
  }

  /** Commits with the cursors as they are now. Only events before those saved cursors may then be deleted. */
  private async save(commit: Commit, maxKeys: number): Promise<void> {
    const { scrapers } = this;
    const oldest = scrapers.oldestNeeded.events;
    this.cursorsMoved = false;
    await this.journal.commit(commit, scrapers.save(), scrapers.departed, maxKeys);
    this.savedOldest = oldest;
  }

  /** What is only kept in case it is wanted gives way to new events: the grace period's backlog, and then old keys. */
  private async makeRoomFor({ lines, bytes, keys }: Commit): Promise<boolean> {
    const { journal, log } = this;
    const room = this.roomAfter(this.scrapers.oldestNeeded);
    if (room.events < lines.length || room.bytes < bytes) this.endGrace();
    const size = [...keys.keys()].reduce((sum, key) => sum + 2 * key.length + BYTES_PER_KEY, bytes + lines.length);
    let hasRoom = await journal.hasRoomFor(size);
    if (!hasRoom && (this.endGrace() || this.savedOldest < this.scrapers.oldestNeeded.events)) {
      await this.save(this.emptyCommit(), this.limits.maxIdempotencyKeys);
      await journal.prune(this.savedOldest);
      hasRoom = await journal.hasRoomFor(size);
    }
    const { head, keys: kept } = journal.state;
    if (!hasRoom && this.savedOldest === head.events && kept.next - kept.oldest > 1) {
      log.warn('the disk is short though no event is pending: the oldest idempotency keys are forgotten');
      await this.save(this.emptyCommit(), Math.floor((kept.next - kept.oldest) / 2));
    }
    if (!hasRoom && !this.diskIsFull) log.warn('the disk is nearly full: events are refused until there is room');
    this.diskIsFull = !hasRoom;
    return hasRoom;
  }

  private endGrace(): boolean {
    const hasEnded = this.scrapers.endGrace();
    if (hasEnded)
      this.log.warn('the sink is full, so the grace period ends: a new scraper gets only what none has had');
    return hasEnded;
  }
}

export const bytesOf = (lines: EventLine[]): number => lines.reduce((sum, line) => sum + Buffer.byteLength(line), 0);

function admit(
  { lines, key }: Entry,
  commit: Commit,
  stored: Map<string, string | undefined>,
  room: Position,
): Outcome {
  const digest = key && createHash('sha256').update(lines.join('\n')).digest('base64').slice(0, 16);
  const earlier = key && (stored.get(key) ?? commit.keys.get(key));
  if (earlier) return earlier === digest ? 'duplicate' : 'conflict';
  const bytes = bytesOf(lines);
  if (commit.lines.length + lines.length > room.events || commit.bytes + bytes > room.bytes) return 'full';
  for (const line of lines) commit.lines.push(line);
  commit.bytes += bytes;
  if (key) commit.keys.set(key, digest!);
  return 'stored';
}
