import type { KubeObject } from '../../api/resource.js';
import { conditionStage, type Conditioned, type Source } from '../timing/stages.js';

const PRESSURES = ['MemoryPressure', 'DiskPressure', 'PIDPressure'];

export const NODE: Source<KubeObject<unknown, Conditioned>> = {
  apiVersion: 'v1',
  kind: 'Node',
  last: 'Ready',
  stages: [
    ...PRESSURES.map((type) => conditionStage(type, `node${type}Latency`, type, 'False')),
    conditionStage('Ready', 'nodeReadyLatency'),
  ],
  describe: ({ metadata: { name, labels = {} } }) => ({
    nodeName: name,
    labels: Object.fromEntries(Object.entries(labels).map(([key, value]) => [key.replaceAll('.', '_'), value])),
  }),
};
