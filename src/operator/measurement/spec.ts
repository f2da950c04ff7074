import { durationMs } from '../../api/duration.js';
import { Failure } from '../../api/failure.js';
import type { MeasurementConfig } from '../../api/measurement-config.js';
import type { MeasurementSpec } from '../../api/measurement.js';
import { selectorOf } from '../../kube/discovery.js';
import { validateMeasurement } from '../../measure/validate.js';

/** The Measurement as an entry of a workload's `measurements`. */
export function configOf(spec: MeasurementSpec): MeasurementConfig {
  const { type, selector: _s, mode: _m, window: _w, serviceAccountName: _a, eventSinkRef: _e, ...options } = spec;
  return { name: type, ...options };
}

export const windowMsOf = ({ mode, window }: MeasurementSpec): number | undefined =>
  mode === 'Snapshot' ? undefined : durationMs(window ?? '10m');

export function labelSelectorOf({ selector }: MeasurementSpec): string {
  const tests = (selector?.matchExpressions ?? []).map(({ key, operator, values = [] }, index) => {
    // It refuses a key or value that would not stay one term.
    for (const value of ['', ...values]) selectorOf({ [key]: value });
    if (operator.endsWith('In') !== values.length > 0)
      throw new Failure('InvalidSpec', `spec.selector.matchExpressions[${index}]: values go with In and NotIn`);
    if (operator.endsWith('In')) return `${key} ${operator.toLowerCase()} (${values.join()})`;
    return operator === 'Exists' ? key : `!${key}`;
  });
  return [selectorOf(selector?.matchLabels ?? {}), ...tests].filter(Boolean).join();
}

/** Throws InvalidSpec for what the API server's schema lets through. */
export function validateSpec(spec: MeasurementSpec): void {
  validateMeasurement(configOf(spec), spec.selector && (spec.mode ?? 'Continuous'));
  if (!spec.selector) return;
  labelSelectorOf(spec);
  if (spec.type === 'pprof')
    throw new Failure(
      'InvalidSpec',
      "pprof's files belong to a run: remove spec.selector and refer to it from a BurnerJob",
    );
  if ((windowMsOf(spec) ?? Infinity) < 1000) throw new Failure('InvalidSpec', 'spec.window must be 1s or more');
}
