const MOST_STEPS = 8192;

/** Points that rise in both revision and time. A point that says no more than another is left out. */
export class Staircase {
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

  lastBelow(revision: number): number {
    return this.times[this.countBelow(revision) - 1] ?? -Infinity;
  }

  firstFrom(revision: number): number {
    return this.times[this.countBelow(revision)] ?? Infinity;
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
