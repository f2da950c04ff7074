import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { Failure, messageOf } from '../api/failure.js';
import { DiskSpace } from './disk-space.js';
import type { EventLine } from './event-line.js';
import { NO_SCRAPERS, type Departed, type Position, type SavedScrapers } from './scraper-cursors.js';

// What LevelDB holds, in format 1:
//   state        a State, as JSON
//   departed     the scrapers that have expired, as JSON; may be absent
//   events/N     a time in milliseconds, then one event a line; N counts the events up to and including these
//   key/K        the digest of what was posted with the Idempotency-Key K
//   key-order/N  the Nth key, so that the oldest can be forgotten

const FORMAT = 1;
const EVENTS_PER_RECORD = 1000;
const KEYS_FORGOTTEN_AT_ONCE = 1000;
const COMPACTION_PAUSE_MS = 1000;

interface State {
  format: number;
  head: Position;
  keys: { oldest: number; next: number };
  scrapers: SavedScrapers;
}

export interface Commit {
  lines: EventLine[];
  bytes: number;
  time: number;
  keys: Map<string, string>;
}

type Operation = { type: 'put'; key: string; value: string } | { type: 'del'; key: string };

const numbered = (prefix: string, count: number) => `${prefix}/${String(count).padStart(16, '0')}`;
const put = (key: string, value: string): Operation => ({ type: 'put', key, value });

async function openDatabase(directory: string, isDurable: boolean) {
  try {
    await mkdir(directory, { recursive: true, mode: 0o700 });
    const disk = new DiskSpace(directory, isDurable);
    disk.releaseBallastIfShort();
    // LevelDB maps each table that it holds open, and mapped pages count as our memory.
    const database = new ClassicLevel(directory, { maxOpenFiles: 74, cacheSize: 1 << 20 });
    await database.open();
    return { database, disk };
  } catch (error) {
    const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    const why = cause.code === 'LEVEL_LOCKED' ? 'another sink is using it' : messageOf(cause);
    throw new Failure('InvalidSpec', `cannot open the event store in ${directory}: ${why}`);
  }
}

/** The sink's files. One commit is atomic, and only one may be under way. */
export class Journal {
  private prunedUpTo = 0;
  private compacted?: { state: State; prunedUpTo: number; at: number };

  private constructor(
    private readonly database: ClassicLevel,
    private readonly isDurable: boolean,
    private readonly disk: DiskSpace,
    public state: State,
    public departed: readonly Departed[],
  ) {}

  /** Without a directory, events wait in a temporary one, unsynced, which `close` removes. */
  static async open(dataDirectory?: string): Promise<Journal> {
    const directory = dataDirectory ? join(dataDirectory, 'events') : await mkdtemp(join(tmpdir(), 'burner-sink-'));
    const isDurable = Boolean(dataDirectory);
    const { database, disk } = await openDatabase(directory, isDurable);
    const [saved, departed = '[]'] = await database.getMany(['state', 'departed']);
    const state: State = saved
      ? (JSON.parse(saved) as State)
      : { format: FORMAT, head: { events: 0, bytes: 0 }, keys: { oldest: 0, next: 0 }, scrapers: NO_SCRAPERS };
    if (state.format === FORMAT)
      return new Journal(database, isDurable, disk, state, JSON.parse(departed) as Departed[]);
    await database.close();
    throw new Failure('InvalidSpec', `${directory} is in format ${state.format}; this version reads format ${FORMAT}`);
  }

  digestsOf(keys: string[]): Promise<(string | undefined)[]> {
    return this.database.getMany(keys.map((key) => `key/${key}`));
  }

  /** If the disk is short, this first has LevelDB give back the space of what was deleted or overwritten. */
  async hasRoomFor(bytes: number): Promise<boolean> {
    if (this.disk.hasRoomFor(bytes)) return true;
    const { state, prunedUpTo, compacted } = this;
    const isRecent =
      compacted?.state === state || performance.now() - (compacted?.at ?? -Infinity) < COMPACTION_PAUSE_MS;
    if (isRecent && compacted?.prunedUpTo === prunedUpTo) return false;
    this.disk.releaseBallastIfShort();
    // Events that are still needed would only be copied.
    await this.database.compactRange('', prunedUpTo === state.head.events ? '~' : numbered('events', prunedUpTo));
    this.compacted = { state, prunedUpTo, at: performance.now() };
    return this.disk.hasRoomFor(bytes);
  }

  async commit(
    { lines, bytes, time, keys }: Commit,
    scrapers: SavedScrapers,
    departed: readonly Departed[],
    maxKeys: number,
  ): Promise<void> {
    if (lines.length === 0) this.disk.releaseBallastIfShort();
    const { head } = this.state;
    const operations = await this.forgetKeysBeyond(maxKeys);
    const range = { oldest: this.state.keys.oldest + operations.length / 2, next: this.state.keys.next };
    for (let start = 0; start < lines.length; start += EVENTS_PER_RECORD) {
      const part = lines.slice(start, start + EVENTS_PER_RECORD);
      operations.push(put(numbered('events', head.events + start + part.length), `${time}\n${part.join('\n')}`));
    }
    for (const [key, digest] of keys)
      operations.push(put(`key/${key}`, digest), put(numbered('key-order', range.next++), key));
    const moved = { events: head.events + lines.length, bytes: head.bytes + bytes };
    const state = { format: FORMAT, head: moved, keys: range, scrapers };
    operations.push(put('state', JSON.stringify(state)));
    if (departed !== this.departed) operations.push(put('departed', JSON.stringify(departed)));
    await this.database.batch(operations, { sync: this.isDurable });
    [this.state, this.departed] = [state, departed];
  }

  /** The committed events after the first `count`, as they stand at the time of the call. */
  read(count: number): AsyncIterable<{ time: number; lines: EventLine[] }[]> {
    const range = { gt: numbered('events', count), lte: numbered('events', this.state.head.events) };
    const records = this.database.iterator({ ...range, highWaterMarkBytes: 256 << 10 });
    return (async function* () {
      try {
        for (let page; (page = await records.nextv(1000)).length > 0;) {
          yield page.map(([key, record]) => {
            const lines = record.split('\n');
            const unread = Math.min(lines.length - 1, Number(key.slice('events/'.length)) - count);
            return { time: Number(lines[0]), lines: lines.slice(-unread) };
          });
        }
      } finally {
        await records.close();
      }
    })();
  }

  /** Deletes the records that lie wholly within the first `count` events. */
  async prune(count: number): Promise<void> {
    if (count <= this.prunedUpTo) return;
    await this.database.clear({ gt: numbered('events', this.prunedUpTo), lte: numbered('events', count) });
    this.prunedUpTo = count;
  }

  async close(): Promise<void> {
    await this.database.close();
    if (!this.isDurable) await rm(this.database.location, { recursive: true, force: true });
  }

  private async forgetKeysBeyond(maxKeys: number): Promise<Operation[]> {
    const { oldest, next } = this.state.keys;
    const excess = next - oldest - maxKeys;
    if (excess < Math.min(maxKeys, KEYS_FORGOTTEN_AT_ONCE)) return [];
    const limit = Math.min(excess, 10 * KEYS_FORGOTTEN_AT_ONCE);
    const range = { gte: numbered('key-order', oldest), lt: numbered('key-order', oldest + limit) };
    const entries = await this.database.iterator(range).all();
    return entries.flatMap(([order, key]) => [order, `key/${key}`].map((each) => ({ type: 'del', key: each })));
  }
}
