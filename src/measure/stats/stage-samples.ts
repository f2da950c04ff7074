import { HistogramBuilder, type Histogram } from '../../api/histogram.js';
import type { Quantile } from '../../api/measurement-result.js';

type Bounds<T> = { low: T; high: T };

/**
 * The samples of one stage, and the least and the most that each can truly be. A true percentile lies between that of
 * the lows and that of the highs, so a few uncertain samples widen a margin only if they could move the percentile.
 */
export class StageSamples {
  private readonly values = new HistogramBuilder();
  private bounds?: Bounds<HistogramBuilder>;

  get isEmpty(): boolean {
    return this.values.isEmpty;
  }

  add(value: number, bounds?: Bounds<number>): void {
    this.values.add(value);
    if (!bounds) return;
    this.builders().low.add(Math.floor(bounds.low));
    this.builders().high.add(Math.ceil(bounds.high));
  }

  merge(values: Histogram, bounds?: Bounds<Histogram>): void {
    this.values.merge(values);
    if (!bounds) return;
    this.builders().low.merge(bounds.low);
    this.builders().high.merge(bounds.high);
  }

  result(
    quantileName: string,
    exact: boolean,
  ): { quantile: Quantile; histogram: Histogram; bounds?: Bounds<Histogram> } {
    const { values, bounds } = this;
    const histogram = exact ? values.exact() : values.compact();
    const { min, max, sum, count } = histogram;
    const [P50, P95, P99] = [values.percentile(50), values.percentile(95), values.percentile(99)];
    const quantile = { quantileName, P50, P95, P99, min, max, avg: Math.round(sum / count), count };
    if (!bounds) return { quantile, histogram };
    const { low, high } = bounds;
    const marginAt = (percent: number, value: number) =>
      Math.max(value - low.percentile(percent), high.percentile(percent) - value);
    return {
      quantile: { ...quantile, margin: Math.max(marginAt(50, P50), marginAt(95, P95), marginAt(99, P99)) },
      histogram,
      bounds: exact ? { low: low.exact(), high: high.exact() } : { low: low.compact(Math.floor), high: high.compact() },
    };
  }

  private builders(): Bounds<HistogramBuilder> {
    return (this.bounds ??= { low: new HistogramBuilder(), high: new HistogramBuilder() });
  }
}
