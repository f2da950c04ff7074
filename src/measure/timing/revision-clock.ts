// Dates the writes of one resource type by their revisions, however late the watch shows them.
// docs/measurements.md has the picture.

const MOST_STEPS = 8192;

/** Points that rise in both revision and time. A point that says no more than another is left out. */
class Staircase {
  private revisions: number[] = [];
  private times: number[] = [];

  /** Keeps the later time for the lower revision with `keep` 'later', and the earlier for the higher otherwise. */
  constructor(private readonly keep: 'later' | 'earlier') {}

  add(revision: number, time: number): void {
    const { revisions, times } = this;
    let [from, to] = [this.countBelow(revision), this.countBelow(revision + 1)];
    if (this.keep === 'later') {
      if (times[to - 1]! >= time) return;
      while (times[to]! <= time) to++;
    } else {
      if (times[from]! <= time) return;
      while (times[from - 1]! >= time) from--;
    }
    revisions.splice(from, to - from, revision);
    times.splice(from, to - from, time);
    if (revisions.length > MOST_STEPS) this.thin();
  }

  lastBelow(revision: number): number | undefined {
    return this.times[this.countBelow(revision) - 1];
  }

  firstFrom(revision: number): number | undefined {
    return this.times[this.countBelow(revision)];
  }

  private countBelow(revision: number): number {
    let [low, high] = [0, this.revisions.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.revisions[middle]! < revision) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Every other point of the older half goes. That widens old intervals, and never makes one wrong. */
  private thin(): void {
    const stays = (_: number, index: number) => index % 2 === 0 || index > MOST_STEPS / 2;
    [this.revisions, this.times] = [this.revisions.filter(stays), this.times.filter(stays)];
  }
}

export class RevisionClock {
  /** Every write above the revision came after the time. */
  private notYet = new Staircase('later');
  /** Every write up to the revision came before the time. */
  private already = new Staircase('earlier');

  /** A consistent read, sent and answered at these times, showed `revision`. */
  read(revision: number, sentAt: number, answeredAt: number): void {
    this.notYet.add(revision, sentAt);
    this.already.add(revision, answeredAt);
  }

  /** A call that was sent and answered at these times made the write of `revision`. */
  wrote(revision: number, sentAt: number, answeredAt: number): void {
    this.notYet.add(revision - 1, sentAt);
    this.already.add(revision, answeredAt);
  }

  /** Between which times the write lies whose event arrived at `receivedAt`. */
  intervalOf(revision: number, receivedAt: number): { earliest: number; latest: number } {
    const earliest = this.notYet.lastBelow(revision) ?? -Infinity;
    const latest = Math.min(receivedAt, this.already.firstFrom(revision) ?? Infinity);
    if (earliest <= latest) return { earliest, latest };
    // The revisions have started over, as after a restore of etcd.
    [this.notYet, this.already] = [new Staircase('later'), new Staircase('earlier')];
    return { earliest: -Infinity, latest: receivedAt };
  }
}
