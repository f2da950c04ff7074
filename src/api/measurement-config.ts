import type { Static } from 'typebox';
import {
  choice,
  duration,
  flag,
  list,
  object,
  optional,
  secretKeyReference,
  text,
  textList,
  textMap,
} from './schema.js';

const MEASUREMENT_NAMES = [
  'podLatency',
  'podTransitions',
  'nodeLatency',
  'jobLatency',
  'pvcLatency',
  'vmiLatency',
  'vmimLatency',
  'dataVolumeLatency',
  'volumeSnapshotLatency',
  'conditionLatency',
  'serviceLatency',
  'netpolLatency',
  'apiLatency',
  'schedulingThroughput',
  'pprof',
  'controlPlane',
] as const;

export const measurementNameSchema = choice('What to measure.', MEASUREMENT_NAMES);
export type MeasurementName = Static<typeof measurementNameSchema>;

const thresholdSchema = object('A limit on one figure.', {
  conditionType: text('The quantileName that is limited, such as Ready.', { minLength: 1 }),
  metric: choice('The figure that is limited.', ['P50', 'P95', 'P99', 'Avg', 'Max', 'Min']),
  threshold: duration('The highest value that passes. For schedulingThroughput, the lowest, in pods a second.'),
});
export type Threshold = Static<typeof thresholdSchema>;

const pprofTargetSchema = object('A profile to fetch with curl, from inside pods or from nodes.', {
  name: text('Start of the file names.', { pattern: '^[A-Za-z0-9][A-Za-z0-9_.-]*$' }),
  url: text('Address of the profile, as seen from inside the pod or node.', { pattern: '^https?://' }),
  namespace: optional(text('Namespace of the pods; all by default.')),
  labelSelector: optional(textMap('Labels of the pods. Without it, the nodes of nodeAffinity are the target.')),
  container: optional(text('The container that has curl; the first by default.')),
  unixSocketPath: optional(text('Connect through this socket.', { pattern: '^/' })),
  bearerToken: optional(text('Token to send.')),
  bearerTokenSecretRef: optional(secretKeyReference('The token, from a Secret.')),
  cert: optional(text('Client certificate: PEM, in base64.')),
  certFile: optional(text('File with the client certificate.')),
  certSecretRef: optional(secretKeyReference('The client certificate, from a Secret.')),
  key: optional(text('Client key: PEM, in base64.')),
  keyFile: optional(text('File with the client key.')),
  keySecretRef: optional(secretKeyReference('The client key, from a Secret.')),
});
export type PprofTarget = Static<typeof pprofTargetSchema>;

/** Shared by an entry of `measurements` and by the spec of a Measurement. */
export const measurementOptionFields = {
  thresholds: optional(list('Limits that decide the verdict.', thresholdSchema, { maxItems: 50 })),
  clock: optional(
    choice(
      "arrival (default): each write is dated by its revision and its arrival. api: the objects' whole-second timestamps.",
      ['arrival', 'api'],
    ),
  ),
  quantilesIndexer: optional(text('Alias of the only indexer that gets the quantile documents.')),
  timeseriesIndexer: optional(text('Alias of the only indexer that gets the documents of single objects.')),
  apiVersion: optional(text('conditionLatency: apiVersion of the objects.', { minLength: 1 })),
  kind: optional(text('conditionLatency: kind of the objects.', { minLength: 1 })),
  conditions: optional(
    textList('conditionLatency: the conditions to time, as Type or Type=False; the last ends it. Default: Ready.', {
      minItems: 1,
      maxItems: 20,
    }),
  ),
  svcTimeout: optional(
    duration('serviceLatency: how long a Service with an endpoint may take to answer. Default: 5s.'),
  ),
  svcLatencyMetrics: optional(
    choice('serviceLatency: quantiles leaves out the documents of single Services.', ['all', 'quantiles']),
  ),
  netpolTimeout: optional(duration("netpolLatency: how long a policy's paths may take to open. Default: 1m.")),
  probeImage: optional(
    text('Image of the probes: one with node for serviceLatency and netpolLatency, with sh and curl for pprof.'),
  ),
  probeNamespace: optional(text('serviceLatency, pprof: an existing namespace for the probes, instead of a new one.')),
  pprofTargets: optional(list('pprof: the profiles to fetch.', pprofTargetSchema, { maxItems: 100 })),
  pprofInterval: optional(duration('pprof: time between profiles, besides those at the start and end of a job.')),
  pprofDirectory: optional(text('pprof: where the files go. Default: pprof.')),
  nodeAffinity: optional(textMap('pprof: labels of the nodes to profile.')),
  enforce: optional(flag('controlPlane: a missed SLO fails the run, and so do metrics that cannot be read.')),
};

export const measurementConfigSchema = object('One measurement and its options.', {
  name: measurementNameSchema,
  ...measurementOptionFields,
});
export type MeasurementConfig = Static<typeof measurementConfigSchema>;

/** The aliases of the indexers that these measurements name. */
export const indexersOf = (configs: MeasurementConfig[]): string[] =>
  configs.flatMap((each) => [each.quantilesIndexer ?? [], each.timeseriesIndexer ?? []].flat());
