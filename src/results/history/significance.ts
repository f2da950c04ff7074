import { percentile, mergeHistograms, type Histogram } from '../../api/histogram.js';

// One-sided tests of "the second run is slower". Each gives the chance of so large a difference between two samples
// of one distribution. None assumes that the latencies are normal.

export interface Sample {
  histogram: Histogram;
  /** Objects that never reached the stage, which rank above all others. */
  unreached: number;
}

const sizeOf = ({ histogram, unreached }: Sample): number => histogram.count + unreached;

const countAbove = ({ histogram, unreached }: Sample, cut: number): number =>
  histogram.buckets.reduce((sum, [value, count]) => (value > cut ? sum + count : sum), unreached);

function logFactorial(n: number): number {
  if (n < 20) return n < 2 ? 0 : Math.log(n) + logFactorial(n - 1);
  return n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n) - 1 / (360 * n ** 3);
}

const logChoose = (n: number, k: number): number => logFactorial(n) - logFactorial(k) - logFactorial(n - k);

/** Fisher's exact test: the chance that at least `observed` of the `marked` fall among `drawn` out of `total`. */
export function hypergeometricTail(observed: number, marked: number, drawn: number, total: number): number {
  const all = logChoose(total, drawn);
  let chance = 0;
  for (let count = observed; count <= Math.min(marked, drawn); count++)
    chance += Math.exp(logChoose(marked, count) + logChoose(total - marked, drawn - count) - all);
  return Math.min(1, chance);
}

/** Cuts both runs at their joint percentile, and asks whether the second has more than its share above the cut. */
export function percentileTest(before: Sample, after: Sample, percent: number): number {
  const joint = mergeHistograms([before.histogram, after.histogram]);
  const atPercentile = percentile(joint, percent, before.unreached + after.unreached);
  // With coarse samples the cut can land on the highest value, above which there is nothing to count.
  const highest = before.unreached + after.unreached > 0 ? Infinity : joint.max;
  const cut = atPercentile < highest ? atPercentile : Math.min(highest - 0.5, Number.MAX_VALUE);
  const [earlier, later] = [countAbove(before, cut), countAbove(after, cut)];
  return hypergeometricTail(later, earlier + later, sizeOf(after), sizeOf(before) + sizeOf(after));
}

function variance({ buckets, count }: Histogram): number {
  const mean = buckets.reduce((sum, [value, times]) => sum + value * times, 0) / count;
  return buckets.reduce((sum, [value, times]) => sum + times * (value - mean) ** 2, 0) / (count - 1);
}

/** The normal distribution's upper tail for z >= 0, within 1% (Börjesson and Sundberg's approximation). */
const normalTail = (z: number): number =>
  Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI) / (0.661 * z + 0.339 * Math.sqrt(z * z + 5.51));

/** A z-test on the larger of the pooled and Welch's variance: on skewed samples each is too small where the other is not. */
export function meanTest({ histogram: before }: Sample, { histogram: after }: Sample): number {
  const difference = after.sum / after.count - before.sum / before.count;
  if (before.count < 2 || after.count < 2 || difference <= 0) return 1;
  const welch = variance(before) / before.count + variance(after) / after.count;
  const pooled = variance(mergeHistograms([before, after])) * (1 / before.count + 1 / after.count);
  const spread = Math.sqrt(Math.max(welch, pooled));
  return spread > 0 ? normalTail(difference / spread) : 1;
}
