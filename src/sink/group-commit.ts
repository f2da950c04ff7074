import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../api/failure.js';
import type { SinkCountLimits } from '../api/sink-limits.js';
import type { EventLine } from './event-line.js';
import type { Commit, Journal } from './journal.js';
import { Refusal } from './refusal.js';
import type { Scrapers } from './scraper-cursors.js';

export type Outcome = 'stored' | 'duplicate' | 'full' | 'conflict';

interface Entry {
  lines: EventLine[];
  key?: string;
  resolve: (outcome: Outcome) => void;
  reject: (error: unknown) => void;
}

/** The journal's one writer. What arrives during a write shares the next one, and its fsync. */
export class GroupCommit {
  /** Why the last write failed. LevelDB takes no more writes after that, until it is opened again. */
  fault?: string;
  private waiting: Entry[] = [];
  private writing?: Promise<void>;
  private cursorsMoved = false;

  constructor(
    private readonly journal: Journal,
    private readonly scrapers: Scrapers,
    private readonly limits: SinkCountLimits,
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
    const { floor } = this.scrapers;
    const commit: Commit = { lines: [], bytes: 0, time: Date.now(), keys: new Map(), scrapers: this.scrapers.save() };
    const room = {
      events: this.limits.maxPendingEvents - (this.journal.state.head.events - floor.events),
      bytes: this.limits.maxPendingBytes - (this.journal.state.head.bytes - floor.bytes),
    };
    const outcomes = entries.map((entry) => admit(entry, commit, stored, room));
    const mustWrite = this.cursorsMoved || commit.lines.length > 0 || commit.keys.size > 0;
    this.cursorsMoved = false;
    if (mustWrite) await this.journal.commit(commit, this.limits.maxIdempotencyKeys);
    entries.forEach(({ resolve }, index) => resolve(outcomes[index]!));
    if (mustWrite) await this.journal.prune(floor.events);
  }
}

export const bytesOf = (lines: EventLine[]): number => lines.reduce((sum, line) => sum + Buffer.byteLength(line), 0);

function admit(
  { lines, key }: Entry,
  commit: Commit,
  stored: Map<string, string | undefined>,
  room: { events: number; bytes: number },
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
