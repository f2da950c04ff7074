// Keeps the event store's disk from filling. LevelDB needs free space to open, to save a cursor, and even to delete.

import { existsSync, readdirSync, rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const KIB = 1024;
/** A compaction writes its output before it deletes its input, which is the whole store or at most about this. */
const LARGEST_COMPACTION_BYTES = 64 * KIB * KIB;
const CURSOR_ROOM_BYTES = 128 * KIB;
/** As large as LevelDB's log, which it copies into a table when it opens. */
const BALLAST_BYTES = 4 * KIB * KIB;

export class DiskSpace {
  /** A file that holds some room, and is given up when something else has filled the disk. */
  private readonly ballast: string;
  private readonly ballastBytes: number;
  private hasBallast: boolean;

  constructor(
    private readonly directory: string,
    isDurable: boolean,
  ) {
    const { blocks, bsize } = statfsSync(directory);
    this.ballast = join(directory, 'ballast');
    this.ballastBytes = isDurable ? Math.min(BALLAST_BYTES, Math.floor((blocks * bsize) / 4)) : 0;
    this.hasBallast = existsSync(this.ballast);
  }

  /** Whether events of this size can be stored, and still leave room for all that must follow. */
  hasRoomFor(bytes: number): boolean {
    const spare = this.freeBytes() - 2 * bytes - CURSOR_ROOM_BYTES - (this.hasBallast ? 0 : this.ballastBytes);
    if (spare < LARGEST_COMPACTION_BYTES && spare < this.storeBytes()) return false;
    if (!this.hasBallast) this.holdBallast();
    return true;
  }

  /** To be called before writes that cannot be refused. */
  releaseBallastIfShort(): void {
    if (!this.hasBallast || this.ballastBytes === 0) return;
    const free = this.freeBytes();
    if (free >= BALLAST_BYTES + CURSOR_ROOM_BYTES || free >= this.storeBytes() + CURSOR_ROOM_BYTES) return;
    rmSync(this.ballast, { force: true });
    this.hasBallast = false;
  }

  private holdBallast(): void {
    this.hasBallast = true;
    try {
      if (this.ballastBytes > 0) writeFileSync(this.ballast, Buffer.alloc(this.ballastBytes));
    } catch {
      // The store works without it, and its own writes report what is wrong with the disk.
    }
  }

  private freeBytes(): number {
    const { bavail, blocks, bsize } = statfsSync(this.directory);
    // Some network file systems report no size at all.
    return blocks === 0 ? Infinity : bavail * bsize;
  }

  private storeBytes(): number {
    const files = readdirSync(this.directory).filter((name) => name !== 'ballast');
    return files.reduce(
      (sum, name) => sum + (statSync(join(this.directory, name), { throwIfNoEntry: false })?.size ?? 0),
      0,
    );
  }
}
