import { missedSlos } from '../../api/control-plane.js';
import { durationMs } from '../../api/duration.js';
import type { Problem } from '../../api/failure.js';
import { percentile } from '../../api/histogram.js';
import type { MeasurementConfig, Threshold } from '../../api/measurement-config.js';
import { marginOfFigure, type MeasurementResult } from '../../api/measurement-result.js';

/** Names that some versions of kube-burner use. */
const OTHER_SPELLINGS = new Map([
  ['LoadBalancer', 'IPAssigned'],
  ['minReady', 'MinReady'],
  ['Resized', 'Resize'],
]);

const FIELDS = { P50: 'P50', P95: 'P95', P99: 'P99', Avg: 'avg', Max: 'max', Min: 'min' } as const;

export const stageOf = ({ conditionType }: Threshold): string => OTHER_SPELLINGS.get(conditionType) ?? conditionType;

/** Undefined without samples; Infinity when unfinished objects decide the figure. */
function figureFor(result: MeasurementResult, threshold: Threshold): number | undefined {
  const [stage, { metric }] = [stageOf(threshold), threshold];
  const quantile = result.quantiles.find(({ quantileName }) => quantileName === stage);
  const unreached = Object.hasOwn(result.unreached, stage) ? result.unreached[stage]! : 0;
  if (unreached === 0) return quantile?.[FIELDS[metric]];
  if (!quantile || metric === 'Avg' || metric === 'Max') return Infinity;
  return metric === 'Min' ? quantile.min : percentile(result.histograms[stage]!, Number(metric.slice(1)), unreached);
}

/** Words for a threshold that lies within the margin of its figure; otherwise ''. */
function doubtOf(result: MeasurementResult, threshold: Threshold, figure: number): string {
  const margin = marginOfFigure(result, stageOf(threshold), threshold.metric);
  const isClose = margin > 0 && Math.abs(figure - durationMs(threshold.threshold)) <= margin;
  return isClose
    ? `, which is too close to call with a margin of ${margin}${result.unit ? ` ${result.unit}` : 'ms'}`
    : '';
}

function breachOf(result: MeasurementResult, threshold: Threshold): string | undefined {
  const [figure, limit, stage] = [figureFor(result, threshold), durationMs(threshold.threshold), stageOf(threshold)];
  const what = `${threshold.metric} ${stage}`;
  if (figure === undefined) return undefined;
  const doubt = doubtOf(result, threshold, figure);
  if (result.unit)
    return figure < limit ? `${what} is ${figure} ${result.unit}, below the threshold of ${limit}${doubt}` : undefined;
  if (figure <= limit) return undefined;
  if (figure < Infinity) return `${what} is ${figure}ms, above the threshold of ${limit}ms${doubt}`;
  const first = result.slowest?.find(({ latency }) => latency === undefined);
  const example = first ? `; unfinished: ${[first.namespace, first.name].filter(Boolean).join('/')}` : '';
  const { unfinished, expected } = result.samples;
  const share = `${Math.min(result.unreached[stage]!, unfinished)} of ${expected}`;
  return `${what} misses the threshold of ${limit}ms: ${share} ${result.name === 'apiLatency' ? 'calls failed' : `objects never reached ${stage}`}${example}`;
}

/** The thresholds that this result's samples do not meet. */
export const breachesOf = (result: MeasurementResult, config: MeasurementConfig): string[] =>
  config.enforce && result.controlPlane
    ? missedSlos(result.controlPlane)
    : (config.thresholds ?? []).flatMap((threshold) => breachOf(result, threshold) ?? []);

/** The thresholds that the figures meet, but the truth may not. */
export const closeCallsOf = (result: MeasurementResult, config: MeasurementConfig): string[] =>
  (config.thresholds ?? []).flatMap((threshold) => {
    const figure = figureFor(result, threshold);
    const doubt = figure === undefined || breachOf(result, threshold) ? '' : doubtOf(result, threshold, figure);
    const unit = result.unit ? ` ${result.unit}` : 'ms';
    return doubt
      ? `${threshold.metric} ${stageOf(threshold)} is ${figure}${unit} against a threshold of ${durationMs(threshold.threshold)}${unit}${doubt}`
      : [];
  });

/**
 * A threshold with no samples fails. A global measurement also covers jobs that make no such object, so this is
 * asked once, with the results of all the jobs of a run.
 */
export function thresholdsWithoutSamples(results: MeasurementResult[], configs: MeasurementConfig[]): Problem[] {
  const messages = configs.flatMap(({ name, thresholds = [] }) =>
    thresholds
      .filter((each) => !results.some((result) => result.name === name && figureFor(result, each) !== undefined))
      .map((each) => `${name}: the threshold on ${each.metric} ${stageOf(each)} has no samples`),
  );
  return [...new Set(messages)].map((message) => ({ reason: 'ThresholdExceeded', message }));
}
