import { SortedCounts } from './sorted-counts.js';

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
  private readonly counts = new SortedCounts();
  private readonly totals = { count: 0, sum: 0, min: Infinity, max: 0 };

  add(value: number): void {
    const whole = Math.round(value);
    this.counts.add(whole, 1);
    this.addTotals(1, whole, whole, whole);
  }

  merge({ count, sum, min, max, buckets }: Histogram): this {
    if (count === 0) return this;
    for (const [value, times] of buckets) this.counts.add(value, times);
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
    const isLarge = this.counts.sorted().values.length > EXACT_BUCKETS;
    return isLarge ? this.bucketed((value) => rounded(value, round)) : this.exact();
  }

  /** As `percentile` of `exact()`, without building it: a live run asks each second. */
  percentile(percent: number): number {
    const { values, counts } = this.counts.sorted();
    let rank = rankOf(percent, this.totals.count);
    for (let index = 0; index < values.length; index++)
      if ((rank -= counts[index]!) <= 0) return Math.min(values[index]!, this.totals.max);
    return Infinity;
  }

  private bucketed(bucketOf: (value: number) => number): Histogram {
    const { values, counts } = this.counts.sorted();
    const buckets: Histogram['buckets'] = [];
    let last: [number, number] | undefined;
    for (let index = 0; index < values.length; index++) {
      const bucket = bucketOf(values[index]!);
      if (last?.[0] === bucket) last[1] += counts[index]!;
      else buckets.push((last = [bucket, counts[index]!]));
    }
    return { ...this.totals, min: this.isEmpty ? 0 : this.totals.min, buckets };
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
