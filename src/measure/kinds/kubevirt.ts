import type { KubeObject } from '../../api/resource.js';
import { conditionStage, lowerFirst, placeInJob, type Conditioned, type Source } from '../timing/stages.js';
import type { Pod } from './pod.js';

type Phased = KubeObject<
  { vmiName?: string },
  {
    phase?: string;
    nodeName?: string;
    phaseTransitionTimestamps?: { phase: string; phaseTransitionTimestamp?: string }[];
  }
>;

const apiVersion = 'kubevirt.io/v1';

const phaseStage = (name: string, field: string, phase: string) => ({
  name,
  field,
  reached: ({ status }: Phased) =>
    status?.phaseTransitionTimestamps?.find((each) => each.phase === phase)?.phaseTransitionTimestamp ??
    status?.phase === phase,
});

const createdStage = (name: string, field: string) => ({
  name,
  field,
  reached: ({ metadata }: Pick<KubeObject, 'metadata'>) => metadata.creationTimestamp,
});

/** A VM and its instance have the same name. */
const byName = ({ metadata }: Pick<KubeObject, 'metadata'>) => `${metadata.namespace}/${metadata.name}`;

export const VIRTUAL_MACHINE: Source<KubeObject<{ running?: boolean; runStrategy?: string }, Conditioned>> = {
  apiVersion,
  kind: 'VirtualMachine',
  last: 'VMIRunning',
  key: byName,
  // One that is created stopped is timed from its instance, when it gets one.
  counts: ({ spec }) => spec?.running ?? !['Halted', 'Manual', undefined].includes(spec?.runStrategy),
  stages: [conditionStage('VMReady', 'vmReadyLatency', 'Ready')],
  describe: (machine) => ({ ...placeInJob(machine), vmName: machine.metadata.name }),
};

export const INSTANCE: Source<Phased> = {
  apiVersion,
  kind: 'VirtualMachineInstance',
  last: 'VMIRunning',
  key: byName,
  stages: [
    createdStage('VMICreated', 'vmiCreatedLatency'),
    ...['Pending', 'Scheduling', 'Scheduled', 'Running'].map((phase) =>
      phaseStage(`VMI${phase}`, `vmi${phase}Latency`, phase),
    ),
  ],
  describe: (instance) => ({
    ...placeInJob(instance),
    vmiName: instance.metadata.name,
    ...(instance.status?.nodeName && { nodeName: instance.status.nodeName }),
  }),
};

export const LAUNCHER_POD: Source<Pod> = {
  apiVersion: 'v1',
  kind: 'Pod',
  key({ metadata }) {
    const owner = metadata.ownerReferences?.find(({ kind }) => kind === INSTANCE.kind);
    return owner && `${metadata.namespace}/${owner.name}`;
  },
  stages: [
    createdStage('PodCreated', 'podCreatedLatency'),
    conditionStage('PodPodScheduled', 'podScheduledLatency', 'PodScheduled'),
    conditionStage('PodPodReadyToStartContainers', 'podReadyToStartContainersLatency', 'PodReadyToStartContainers'),
    ...['Initialized', 'ContainersReady', 'Ready'].map((type) =>
      conditionStage(`Pod${type}`, `pod${type}Latency`, type),
    ),
  ],
  describe: ({ metadata, spec }) => ({ podName: metadata.name, ...(spec?.nodeName && { nodeName: spec.nodeName }) }),
};

const MIGRATION_PHASES = [
  'Pending',
  'Scheduling',
  'Scheduled',
  'PreparingTarget',
  'TargetReady',
  'Running',
  'Succeeded',
];

export const MIGRATION: Source<Phased> = {
  apiVersion,
  kind: 'VirtualMachineInstanceMigration',
  last: 'Succeeded',
  stages: MIGRATION_PHASES.map((phase) => phaseStage(phase, `${lowerFirst(phase)}Latency`, phase)),
  describe: (migration) => ({
    ...placeInJob(migration),
    vmimName: migration.metadata.name,
    vmiName: migration.spec?.vmiName,
  }),
};
