import { durationMs } from '../api/duration.js';
import { Failure } from '../api/failure.js';
import type { MeasurementConfig, PprofTarget } from '../api/measurement-config.js';
import { CATALOG, type Mode } from './catalog.js';
import { CONDITION_PATTERN } from './kinds/any-kind.js';
import { stageOf } from './stats/thresholds.js';

/** Throws InvalidSpec for what the schema cannot see. `mode` is given when there is no job. */
export function validateMeasurement(config: MeasurementConfig, mode?: Mode): void {
  const [fault] = faultsOf(config, mode);
  if (fault) throw new Failure('InvalidSpec', `measurement ${config.name}: ${fault}`);
}

function* faultsOf(config: MeasurementConfig, mode?: Mode): Generator<string> {
  const { options, modes } = CATALOG[config.name];
  for (const [option, value] of Object.entries(config))
    if (option !== 'name' && value != null && !(options as string[]).includes(option))
      yield `${option} is not one of its options, which are ${options.join(', ')}`;
  if (mode && !modes.includes(mode))
    yield modes.length ? `it cannot be taken as a ${mode}` : 'it measures what a job does, so it cannot stand alone';
  for (const option of ['svcTimeout', 'netpolTimeout'] as const)
    if (config[option] !== undefined && durationMs(config[option]) === 0) yield `${option} must be above zero`;
  if (config.name === 'conditionLatency') yield* conditionFaults(config);
  if (config.name === 'pprof') yield* pprofFaults(config);
  yield* thresholdFaults(config);
}

function* thresholdFaults(config: MeasurementConfig): Generator<string> {
  const stages = CATALOG[config.name].stages(config);
  for (const [index, threshold] of (config.thresholds ?? []).entries()) {
    const known = Array.isArray(stages) ? stages.includes(stageOf(threshold)) : stages.test(stageOf(threshold));
    const choices = Array.isArray(stages) ? stages.join(', ') : 'All, or a verb and a resource such as "create pods"';
    if (!known) yield `thresholds[${index}].conditionType "${threshold.conditionType}" is unknown; use ${choices}`;
    if (config.name === 'schedulingThroughput' && !/^\d+$/.test(String(threshold.threshold)))
      yield `thresholds[${index}].threshold is a number of pods a second, not a duration`;
  }
}

function* conditionFaults({ apiVersion, kind, conditions = [] }: MeasurementConfig): Generator<string> {
  if (!apiVersion || !kind) yield 'apiVersion and kind are required';
  for (const [index, condition] of conditions.entries())
    if (!CONDITION_PATTERN.test(condition)) yield `conditions[${index}] must look like Ready or Degraded=False`;
}

function* pprofFaults({ pprofTargets = [], pprofInterval = 0 }: MeasurementConfig): Generator<string> {
  if (pprofTargets.length === 0) yield 'pprofTargets is required';
  if (durationMs(pprofInterval) > 0 && durationMs(pprofInterval) < 1000) yield 'pprofInterval must be 1s or more';
  for (const [index, target] of pprofTargets.entries()) {
    if (pprofTargets.findIndex(({ name }) => name === target.name) < index)
      yield `pprofTargets[${index}].name "${target.name}" is used twice`;
    for (const fault of targetFaults(target)) yield `pprofTargets[${index}] ${fault}`;
  }
}

function* targetFaults(target: PprofTarget): Generator<string> {
  const given = (...values: unknown[]) => values.filter(Boolean).length;
  const certificates = given(target.cert, target.certFile, target.certSecretRef);
  const keys = given(target.key, target.keyFile, target.keySecretRef);
  if (certificates > 1 || certificates !== keys) yield 'needs one certificate together with one key';
  if (given(target.bearerToken, target.bearerTokenSecretRef, certificates) > 1)
    yield 'takes one token or one certificate, not several';
  if (!target.labelSelector && given(target.namespace, target.container))
    yield 'names a namespace or container, so it needs a labelSelector';
}
