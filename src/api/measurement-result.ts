import type { Static } from 'typebox';
import type { ControlPlane } from './control-plane.js';
import type { Histogram } from './histogram.js';
import { flag, integer, list, object, optional, text, textList } from './schema.js';

const quantileSchema = object('The distribution of one stage, in milliseconds unless `unit` says otherwise.', {
  quantileName: text('The stage.'),
  P50: integer('Median, by nearest rank.'),
  P95: integer('95th percentile.'),
  P99: integer('99th percentile.'),
  min: integer('Lowest value.'),
  max: integer('Highest value.'),
  avg: integer('Mean.'),
  count: integer('Number of samples.'),
  margin: optional(
    integer('The true P50, P95 and P99 each lie within this of the figure. Absent where no watch is involved.'),
  ),
});
export type Quantile = Static<typeof quantileSchema>;

const countsByReason = (description: string) =>
  optional(list(description, object('One reason.', { reason: text('The reason.'), count: integer('How often.') })));

export const measurementFigureFields = {
  samples: object('How many objects the figures stand on.', {
    expected: integer('Objects that were to be timed.'),
    measured: integer('Objects that reached their last stage.'),
    unfinished: integer('Objects that did not. In a threshold they rank as slower than all others.'),
    coarse: integer('Measured objects that were timed by whole-second API timestamps.'),
  }),
  quantiles: list('One entry for each stage that was reached, the last stage first.', quantileSchema),
  unit: optional(text('Set when the figures are not milliseconds; a higher figure is then the better one.')),
  slowest: optional(
    list(
      'The slowest few objects, unfinished ones first.',
      object('One object.', {
        name: text('Its name.'),
        namespace: optional(text('Its namespace.')),
        node: optional(text('Its node.')),
        latency: optional(integer('Milliseconds to its last stage; absent if it is unfinished.')),
      }),
    ),
  ),
  slowestNodes: optional(
    list(
      'The few nodes with the highest mean.',
      object('One node.', {
        node: text('Its name.'),
        avg: integer('Mean, in milliseconds.'),
        max: integer('Highest value.'),
        count: integer('Number of samples.'),
      }),
    ),
  ),
  skipped: countsByReason('What was seen but has no sample.'),
  errors: countsByReason('apiLatency: failed calls by class.'),
  probes: optional(integer('Calls that read the revision clock, for all measurements of the job together.')),
  observerLag: optional(integer('The longest that the observer itself was held up, in milliseconds.')),
  clockSkew: optional(
    list(
      "Writers whose clock disagrees with the API server's.",
      object('One writer.', {
        source: text('A node, or else the kind of object.'),
        offset: integer('Milliseconds ahead; negative when behind.'),
      }),
    ),
  ),
  breaches: optional(textList('The thresholds that are not met.')),
  closeCalls: optional(textList('The thresholds that are met, but by less than the margin.')),
  empty: optional(flag('There was no object to time.')),
};

export const measurementStatusSchema = object('The result of one measurement.', {
  name: text('The measurement.'),
  ...measurementFigureFields,
});
export type MeasurementStatus = Static<typeof measurementStatusSchema>;

/** The last stage's latency by when each object began. `at` is in milliseconds since 1970. */
export interface Timeline {
  stepMs: number;
  points: { at: number; count: number; sum: number; max: number }[];
}

/** The status, and what is needed to merge it with others, judge it and chart it. Plain JSON. */
export interface MeasurementResult extends MeasurementStatus {
  /** By quantileName. */
  histograms: Record<string, Histogram>;
  /** By quantileName: the least and the most that each sample can truly be. */
  bounds?: Record<string, { low: Histogram; high: Histogram }>;
  /** By quantileName: the unfinished objects that have not reached that stage. */
  unreached: Record<string, number>;
  timeline: Timeline;
  /** All that the measurement of that name gives. A job shows it beside its other measurements. */
  controlPlane?: ControlPlane;
}

/** How far the truth can be from one figure of a stage; 0 where no margin is known. */
export function marginOfFigure({ quantiles, bounds }: MeasurementResult, stage: string, metric: string): number {
  const quantile = quantiles.find(({ quantileName }) => quantileName === stage);
  if (!quantile || metric.startsWith('P') || !bounds || !Object.hasOwn(bounds, stage)) return quantile?.margin ?? 0;
  const field = metric.toLowerCase() as 'avg' | 'min' | 'max';
  const figureOf = (histogram: Histogram) => (field === 'avg' ? histogram.sum / histogram.count : histogram[field]);
  return Math.ceil(
    Math.max(quantile[field] - figureOf(bounds[stage]!.low), figureOf(bounds[stage]!.high) - quantile[field]),
  );
}
