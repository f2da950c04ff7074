import type { MeasurementResult } from '../../api/measurement-result.js';
import type { Measurement } from '../../api/measurement.js';
import { API_VERSION } from '../../api/resource.js';
import { hasStatus, type KubeClient } from '../../kube/client.js';
import { knownResource, resourcePath } from '../../kube/discovery.js';
import { mergeResults, statusOf } from '../../measure/stats/merge-results.js';
import { thresholdsWithoutSamples } from '../../measure/stats/thresholds.js';
import { apiTime, condition, conditionsOf, ready, type ConditionState } from '../runtime/conditions.js';
import { configOf } from './spec.js';

export type Status = NonNullable<Measurement['status']>;

export const THRESHOLDS_MET = 'ThresholdsMet';
export const DEFINED = ready('Defined', 'BurnerJobs can refer to it in measurementRefs');

const MEASUREMENTS = knownResource(API_VERSION, 'Measurement', 'measurements');
const CONFLICT_RETRIES = 5;

export const statusWith = (measurement: Measurement, states: ConditionState[], figures?: Partial<Status>): Status => ({
  ...figures,
  observedGeneration: measurement.metadata.generation,
  conditions: conditionsOf(measurement, states),
});

/** A result as status fields and the ThresholdsMet condition. While more samples may come, having none is no verdict. */
export function judge({ spec }: Measurement, result: MeasurementResult, moreMayCome: boolean) {
  const config = configOf(spec);
  const { name: _, ...figures } = statusOf(mergeResults([[result]], [config]).results[0]!);
  const [lacking] = thresholdsWithoutSamples([result], [config]);
  let met = condition(THRESHOLDS_MET, true, 'WithinThresholds', 'every threshold is met');
  if (figures.breaches) met = condition(THRESHOLDS_MET, false, 'ThresholdExceeded', figures.breaches.join('; '));
  else if (lacking) met = condition(THRESHOLDS_MET, moreMayCome && 'Unknown', 'NoSamples', lacking.message);
  else if (figures.closeCalls)
    met = condition(
      THRESHOLDS_MET,
      true,
      'WithinThresholds',
      `every threshold is met, but ${figures.closeCalls.join('; ')}`,
    );
  else if (!spec.thresholds?.length && !spec.enforce)
    met = condition(THRESHOLDS_MET, true, 'NoThresholds', 'none are set');
  return { figures, met };
}

export interface RunResults {
  burnerJob: string;
  uuid: string;
  job: string;
  result: MeasurementResult;
}

/** Shows a job's figures on the definition that it referred to. A job without samples does not hide one that had some. */
export async function publishRunResults(
  client: KubeClient,
  namespace: string,
  name: string,
  { result, ...run }: RunResults,
): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    const measurement = await client.getOrUndefined<Measurement>(resourcePath(MEASUREMENTS, namespace, name));
    if (!measurement || measurement.spec.selector || measurement.spec.type !== result.name) return;
    if (result.empty && measurement.status?.lastRun?.uuid === run.uuid) return;
    const { figures, met } = judge(measurement, result, false);
    const status = statusWith(measurement, [...DEFINED, met], { ...figures, lastRun: { ...run, time: apiTime() } });
    try {
      const path = resourcePath(MEASUREMENTS, namespace, name, 'status');
      return await client.update(path, { ...measurement, status }, { discardBody: true });
    } catch (error) {
      if (!hasStatus(error, 404, 409) || attempt === CONFLICT_RETRIES) throw error;
    }
  }
}
