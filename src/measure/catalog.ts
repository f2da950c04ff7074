import type { MeasurementConfig, MeasurementName } from '../api/measurement-config.js';
import { anyKind } from './kinds/any-kind.js';
import { JOB } from './kinds/job.js';
import { INSTANCE, LAUNCHER_POD, MIGRATION, VIRTUAL_MACHINE } from './kinds/kubevirt.js';
import { NODE } from './kinds/node.js';
import { POD } from './kinds/pod.js';
import { CLAIM, CLAIM_RESIZE, DATA_VOLUME, VOLUME_SNAPSHOT } from './kinds/storage.js';
import type { Recorder, Scope } from './recorder.js';
import type { Source } from './timing/stages.js';
import { stageNames, StageTracker } from './timing/stage-tracker.js';

// Every measurement, by its name in a config.

export type Mode = 'Continuous' | 'Snapshot';

export interface Definition {
  /** Documents are named <prefix>Measurement and <prefix>QuantilesMeasurement. */
  prefix: string;
  /** The options that it takes. */
  options: (keyof MeasurementConfig)[];
  /** The quantileNames that a threshold may name. */
  stages(config: MeasurementConfig): string[] | RegExp;
  /** How it can run without a job. */
  modes: Mode[];
  /** It concerns the whole cluster, so one runner takes it. */
  once?: boolean;
  /** Units of its documents in a millisecond. */
  scale?: number;
  create(config: MeasurementConfig, scope: Scope): Promise<Recorder>;
}

const COMMON = ['thresholds', 'quantilesIndexer', 'timeseriesIndexer'] as const;

/** "Time from creation to these states": the sources say which states. */
function latency(prefix: string, sourcesOf: (config: MeasurementConfig, scope?: Scope) => Source[]): Definition {
  return {
    prefix,
    options: [...COMMON, 'clock'],
    stages: (config) => stageNames(sourcesOf(config)),
    modes: ['Continuous', 'Snapshot'],
    create: async (config, scope) => new StageTracker(config, scope, sourcesOf(config, scope)),
  };
}

export const CATALOG: Record<MeasurementName, Definition> = {
  podLatency: latency('podLatency', () => [POD]),
  nodeLatency: {
    ...latency('nodeLatency', (_, scope) => [{ ...NODE, unlabelled: !scope?.options.standalone }]),
    once: true,
  },
  jobLatency: latency('jobLatency', () => [JOB]),
  pvcLatency: latency('pvcLatency', () => [CLAIM, CLAIM_RESIZE]),
  vmiLatency: latency('vmiLatency', () => [VIRTUAL_MACHINE, INSTANCE, LAUNCHER_POD]),
  vmimLatency: latency('vmimLatency', () => [MIGRATION]),
  dataVolumeLatency: latency('dvLatency', () => [DATA_VOLUME]),
  volumeSnapshotLatency: latency('volumeSnapshotLatency', () => [VOLUME_SNAPSHOT]),
  conditionLatency: {
    ...latency('conditionLatency', (config) => [anyKind(config)]),
    options: [...COMMON, 'clock', 'apiVersion', 'kind', 'conditions'],
  },
  podTransitions: {
    prefix: 'podTransitions',
    options: [...COMMON, 'clock'],
    stages: () => [
      'Ready',
      'PodScheduled',
      'Initialized',
      'ContainerRunning',
      'ContainerStarted',
      'ContainerReady',
      'ImagePull',
      'ImagePullQueue',
    ],
    modes: ['Continuous', 'Snapshot'],
    create: async (config, scope) =>
      new (await import('./types/pod-transitions/pod-transitions.js')).PodTransitions(config, scope),
  },
  schedulingThroughput: {
    prefix: 'schedulingThroughput',
    options: [...COMMON, 'clock'],
    stages: () => ['PodScheduled'],
    modes: ['Continuous', 'Snapshot'],
    create: async (config, scope) =>
      new (await import('./types/scheduling-throughput.js')).SchedulingThroughput(config, scope),
  },
  apiLatency: {
    prefix: 'apiLatency',
    options: [...COMMON],
    stages: () => /^(All|[a-z]+ [a-z][a-z0-9./-]*)$/,
    modes: [],
    create: async (config, scope) => new (await import('./types/api-latency.js')).ApiLatency(config, scope),
  },
  serviceLatency: {
    prefix: 'svcLatency',
    options: [...COMMON, 'svcTimeout', 'svcLatencyMetrics', 'probeImage', 'probeNamespace'],
    stages: () => ['Ready', 'IPAssigned'],
    modes: ['Continuous'],
    scale: 1e6,
    create: async (config, scope) => new (await import('./types/service-latency.js')).ServiceLatency(config, scope),
  },
  netpolLatency: {
    prefix: 'netpolLatency',
    options: [...COMMON, 'netpolTimeout', 'probeImage'],
    stages: () => ['Ready', 'MinReady'],
    modes: [],
    create: async (config, scope) =>
      new (await import('./types/netpol/netpol-latency.js')).NetpolLatency(config, scope),
  },
  controlPlane: {
    prefix: 'controlPlane',
    options: ['enforce', 'timeseriesIndexer'],
    stages: () => [],
    modes: [],
    once: true,
    create: async (config, scope) =>
      new (await import('./types/control-plane/control-plane.js')).ControlPlaneRecorder(config, scope),
  },
  pprof: {
    prefix: 'pprof',
    options: ['pprofTargets', 'pprofInterval', 'pprofDirectory', 'nodeAffinity', 'probeImage', 'probeNamespace'],
    stages: () => [],
    modes: ['Continuous', 'Snapshot'],
    once: true,
    create: async (config, scope) => new (await import('./types/pprof/pprof.js')).Pprof(config, scope),
  },
};
