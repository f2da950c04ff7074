import type { ControlPlane } from '../../api/control-plane.js';
import type { Problem } from '../../api/failure.js';
import type { MeasurementConfig } from '../../api/measurement-config.js';
import type { MeasurementResult, MeasurementStatus } from '../../api/measurement-result.js';
import { ResultBuilder } from './result-builder.js';
import { breachesOf, closeCallsOf } from './thresholds.js';

export interface Verdict {
  /** One for each config, in the same order. */
  results: MeasurementResult[];
  problems: Problem[];
}

/** Merges the runners' histograms, and judges the whole by the thresholds. */
export function mergeResults(perRunner: MeasurementResult[][], configs: MeasurementConfig[]): Verdict {
  const results = configs.map((config, index): MeasurementResult => {
    const parts = perRunner.flatMap((each) => each[index] ?? []);
    // A lone result keeps its quantiles, which came from the exact samples.
    const {
      breaches: _breaches,
      closeCalls: _closeCalls,
      ...merged
    } = parts.length === 1
      ? parts[0]!
      : parts.reduce((all, part) => all.merge(part), new ResultBuilder(config.name)).result();
    const [breaches, closeCalls] = [breachesOf(merged, config), closeCallsOf(merged, config)];
    return { ...merged, ...(breaches.length > 0 && { breaches }), ...(closeCalls.length > 0 && { closeCalls }) };
  });
  const problems = results.flatMap(({ name, breaches = [] }) =>
    breaches.map((breach): Problem => ({ reason: 'ThresholdExceeded', message: `${name}: ${breach}` })),
  );
  return { results, problems };
}

/** A job, or a step, shows the control plane beside its latencies, not among them. */
export const shownApart = (results: MeasurementResult[]) => ({
  measurements: results.filter(({ name }) => name !== 'controlPlane'),
  controlPlane: results.find(({ controlPlane }) => controlPlane)?.controlPlane,
});

/** The result, judged, that `shownApart` took a control plane from. */
export const controlPlaneResult = (controlPlane: ControlPlane, config: MeasurementConfig): MeasurementResult =>
  mergeResults([[{ ...new ResultBuilder(config.name).result(), empty: undefined, controlPlane }]], [config])
    .results[0]!;

/** The part of a result that goes into a status. */
export function statusOf(result: MeasurementResult): MeasurementStatus {
  const { histograms: _histograms, bounds: _bounds, unreached: _unreached, timeline: _timeline, ...status } = result;
  return status;
}
