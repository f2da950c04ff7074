const MOST_RECENT = 1024;

/** How often each number has occurred. Arrays take a third of a Map's memory, and a large run has many numbers. */
export class SortedCounts {
  private values = new Float64Array();
  private counts = new Float64Array();
  private size = 0;
  /** What has not been sorted in yet. */
  private readonly recent = new Map<number, number>();

  add(value: number, times: number): void {
    this.recent.set(value, (this.recent.get(value) ?? 0) + times);
    if (this.recent.size >= MOST_RECENT) this.sortIn();
  }

  /** Ascending, and valid until the next `add`. */
  sorted(): { values: Float64Array; counts: Float64Array } {
    if (this.recent.size > 0) this.sortIn();
    return { values: this.values.subarray(0, this.size), counts: this.counts.subarray(0, this.size) };
  }

  private sortIn(): void {
    const { recent } = this;
    const fresh: number[] = [];
    for (const value of Float64Array.from(recent.keys()).sort()) {
      const place = this.countBelow(value);
      if (place < this.size && this.values[place] === value) this.counts[place]! += recent.get(value)!;
      else fresh.push(value);
    }
    const size = this.size + fresh.length;
    if (size > this.values.length) [this.values, this.counts] = [grown(this.values, size), grown(this.counts, size)];
    // From the top down, so that each old value moves only once.
    for (let index = fresh.length - 1; index >= 0; index--) {
      const value = fresh[index]!;
      const place = this.countBelow(value);
      this.values.copyWithin(place + index + 1, place, this.size)[place + index] = value;
      this.counts.copyWithin(place + index + 1, place, this.size)[place + index] = recent.get(value)!;
      this.size = place;
    }
    this.size = size;
    recent.clear();
  }

  private countBelow(value: number): number {
    let [low, high] = [0, this.size];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.values[middle]! < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

function grown(numbers: Float64Array, size: number): Float64Array<ArrayBuffer> {
  const larger = new Float64Array(Math.ceil(size * 1.25));
  larger.set(numbers);
  return larger;
}
