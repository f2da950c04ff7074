/** Counts of whole values, as plain JSON. Histograms merge without loss, which percentiles do not. */
export interface Histogram {
  count: number;
  sum: number;
  min: number;
  max: number;
  /** [value, count], ascending. Past 1,000 buckets, values are rounded up to three significant digits. */
  buckets: [number, number][];
}

const EXACT_BUCKETS = 1000;

/** Rounding up keeps "above the threshold" exact for every threshold of three significant digits. */
function rounded(value: number, round: (value: number) => number): number {
  let unit = 1;
  while (value / unit >= 1000) unit *= 10;
  return round(value / unit) * unit;
}

const rankOf = (percent: number, count: number) => Math.max(1, Math.ceil((percent * count) / 100));

export class HistogramBuilder {
  private readonly counts = new Map<number, number>();
  private readonly totals = { count: 0, sum: 0, min: Infinity, max: 0 };
  private sorted = new Float64Array();

  add(value: number): void {
    const whole = Math.round(value);
    this.addBucket(whole, 1);
    this.addTotals(1, whole, whole, whole);
  }

  merge({ count, sum, min, max, buckets }: Histogram): this {
    if (count === 0) return this;
    for (const [value, times] of buckets) this.addBucket(value, times);
    this.addTotals(count, sum, min, max);
    return this;
  }

  get isEmpty(): boolean {
    return this.totals.count === 0;
  }

  exact(): Histogram {
    return this.bucketed((value) => value);
  }

  /** Small enough to store: exact up to 1,000 distinct values, and within 1% beyond. */
  compact(round = Math.ceil): Histogram {
    return this.counts.size > EXACT_BUCKETS ? this.bucketed((value) => rounded(value, round)) : this.exact();
  }

  /** As `percentile` of `exact()`, without building it: a live run asks each second. */
  percentile(percent: number): number {
    let rank = rankOf(percent, this.totals.count);
    const value = this.values().find((each) => (rank -= this.counts.get(each)!) <= 0);
    return value === undefined ? Infinity : Math.min(value, this.totals.max);
  }

  private values(): Float64Array {
    if (this.sorted.length < this.counts.size) this.sorted = Float64Array.from(this.counts.keys()).sort();
    return this.sorted;
  }

  private bucketed(bucketOf: (value: number) => number): Histogram {
    const buckets: Histogram['buckets'] = [];
    for (const value of this.values()) {
      const [last, bucket, times] = [buckets.at(-1), bucketOf(value), this.counts.get(value)!];
      if (last?.[0] === bucket) last[1] += times;
      else buckets.push([bucket, times]);
    }
    return { ...this.totals, min: this.isEmpty ? 0 : this.totals.min, buckets };
  }

  private addBucket(value: number, times: number): void {
    this.counts.set(value, (this.counts.get(value) ?? 0) + times);
  }

  private addTotals(count: number, sum: number, min: number, max: number): void {
    const { totals } = this;
    totals.count += count;
    totals.sum += sum;
    totals.min = Math.min(totals.min, min);
    totals.max = Math.max(totals.max, max);
  }
}

export const mergeHistograms = (histograms: Histogram[]): Histogram =>
  histograms.reduce((builder, histogram) => builder.merge(histogram), new HistogramBuilder()).exact();

/** Nearest rank. `slower` more samples rank above all others; Infinity when the rank falls among them, or on nothing. */
export function percentile(histogram: Histogram, percent: number, slower = 0): number {
  let rank = rankOf(percent, histogram.count + slower);
  for (const [value, count] of histogram.buckets) if ((rank -= count) <= 0) return Math.min(value, histogram.max);
  return Infinity;
}
