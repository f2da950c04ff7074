// Dates the writes of one resource type by their revisions, however late the watch shows them.
// docs/measurements.md has the picture.

import { Staircase } from './staircase.js';

/** What is known of where one counter of revisions stood when. */
class Readings {
  /** Every write above the revision came after the time. */
  readonly notYet = new Staircase('later');
  /** Every write up to the revision came before the time. */
  readonly already = new Staircase('earlier');
  firstAnsweredAt = Infinity;

  /** The counter was at most `before` at `sentAt`, and at least `after` at `answeredAt`. */
  add(before: number, after: number, sentAt: number, answeredAt: number): void {
    this.notYet.add(before, sentAt);
    this.already.add(after, answeredAt);
    this.firstAnsweredAt = Math.min(this.firstAnsweredAt, answeredAt);
  }

  /** Whether this counter was past the revision before the call, or short of it afterwards. */
  rulesOut(revision: number, sentAt: number, answeredAt: number): boolean {
    return this.already.firstFrom(revision + 1) < sentAt || this.notYet.lastBelow(revision) > answeredAt;
  }
}

export class RevisionClock {
  private own = new Readings();
  /** Readings of another type, until one of them shows that it has a counter of its own. */
  private borrowed: Readings | undefined = new Readings();
  /** A borrowed reading has lain between two of our own, as it must if both types are in one etcd. */
  private isCounterShared = false;

  /** Whether `borrow` is of use now. */
  get canBorrow(): boolean {
    return this.borrowed !== undefined && this.own.firstAnsweredAt < Infinity;
  }

  /** A consistent read, sent and answered at these times, showed `revision`. */
  read(revision: number, sentAt: number, answeredAt: number): void {
    this.own.add(revision, revision, sentAt, answeredAt);
    this.checkBorrowed(revision, sentAt, answeredAt);
  }

  /** A call that was sent and answered at these times made the write of `revision`. */
  wrote(revision: number, sentAt: number, answeredAt: number): void {
    this.own.add(revision - 1, revision, sentAt, answeredAt);
    this.checkBorrowed(revision, sentAt, answeredAt);
  }

  /** As `read`, but of another type, which may or may not be in the same etcd. */
  borrow(revision: number, sentAt: number, answeredAt: number): void {
    if (this.own.rulesOut(revision, sentAt, answeredAt)) this.borrowed = undefined;
    if (this.own.firstAnsweredAt < sentAt) this.borrowed?.add(revision, revision, sentAt, answeredAt);
  }

  /** Between which times the write lies whose event arrived at `receivedAt`. */
  intervalOf(revision: number, receivedAt: number): { earliest: number; latest: number } {
    const { own } = this;
    const other = (this.isCounterShared && this.borrowed) || own;
    const earliest = Math.max(own.notYet.lastBelow(revision), other.notYet.lastBelow(revision));
    const latest = Math.min(receivedAt, own.already.firstFrom(revision), other.already.firstFrom(revision));
    if (earliest <= latest) return { earliest, latest };
    if (other !== own) {
      this.borrowed = undefined;
      return this.intervalOf(revision, receivedAt);
    }
    // The revisions have started over, as after a restore of etcd.
    [this.own, this.borrowed] = [new Readings(), undefined];
    return { earliest: -Infinity, latest: receivedAt };
  }

  private checkBorrowed(revision: number, sentAt: number, answeredAt: number): void {
    if (this.borrowed?.rulesOut(revision, sentAt, answeredAt)) this.borrowed = undefined;
    else if (this.borrowed && this.borrowed.firstAnsweredAt < sentAt) this.isCounterShared = true;
  }
}
