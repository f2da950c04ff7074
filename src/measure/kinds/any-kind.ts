import type { MeasurementConfig } from '../../api/measurement-config.js';
import type { KubeObject } from '../../api/resource.js';
import { conditionStage, lowerFirst, placeInJob, type Conditioned, type Source } from '../timing/stages.js';

export const CONDITION_PATTERN = /^[A-Za-z][\w./-]{0,315}(=(True|False|Unknown))?$/;

/** The source that a conditionLatency config describes. */
export function anyKind(config: MeasurementConfig): Source<KubeObject<unknown, Conditioned>> {
  const { apiVersion = '', kind = '', conditions = ['Ready'] } = config;
  return {
    apiVersion,
    kind,
    mayAppear: true,
    last: conditions.at(-1),
    stages: conditions.map((name) => {
      const [type, wanted] = name.split('=');
      return conditionStage(name, `${lowerFirst(name.replace(/\W/g, ''))}Latency`, type, wanted);
    }),
    describe: (object) => ({ ...placeInJob(object), kind, name: object.metadata.name }),
  };
}
