import type { Static } from 'typebox';
import { controlPlaneSchema } from './control-plane.js';
import { measurementNameSchema, measurementOptionFields } from './measurement-config.js';
import { measurementFigureFields } from './measurement-result.js';
import { commonStatusFields, DEFAULT_SERVICE_ACCOUNT, type CustomResource, type KindDefinition } from './resource.js';
import { choice, duration, list, object, optional, reference, text, textList, textMap, timestamp } from './schema.js';

const DNS_LABEL = '^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$';

const selectorSchema = object(
  'The objects to measure. With it the Measurement stands alone; without it, it is a definition for BurnerJobs.',
  {
    namespaces: optional(
      list(
        "Where to look. Empty: the whole cluster, or the Measurement's namespace if the account may watch no more.",
        text('A namespace.', { pattern: DNS_LABEL }),
        { maxItems: 100 },
      ),
    ),
    matchLabels: optional(textMap('Labels that the objects have.')),
    matchExpressions: optional(
      list(
        'Further tests of their labels.',
        object('One test.', {
          key: text('The label.'),
          operator: choice('The test.', ['In', 'NotIn', 'Exists', 'DoesNotExist']),
          values: optional(textList('The values, for In and NotIn.')),
        }),
      ),
    ),
  },
);

const specSchema = object('What to measure, and of which objects.', {
  type: measurementNameSchema,
  ...measurementOptionFields,
  selector: optional(selectorSchema),
  mode: optional(
    choice('With a selector. Continuous (default): new objects, as they come. Snapshot: those that exist, once.', [
      'Continuous',
      'Snapshot',
    ]),
  ),
  window: optional(duration('How much of the past a Continuous Measurement covers. Default: 10m.')),
  serviceAccountName: optional(
    text('With a selector: the account, in this namespace, that watches the objects.', {
      default: DEFAULT_SERVICE_ACCOUNT,
      pattern: '^[a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?$',
    }),
  ),
  eventSinkRef: optional(reference('With a selector: the EventSink that is told of each breach and recovery.')),
});

const statusSchema = object('The figures, and whether they meet the thresholds.', {
  ...commonStatusFields,
  ...measurementFigureFields,
  samples: optional(measurementFigureFields.samples),
  quantiles: optional(measurementFigureFields.quantiles),
  controlPlane: optional(controlPlaneSchema),
  breachedSince: optional(timestamp('When the breach began from which there has been no recovery yet.')),
  lastRun: optional(
    object('For a definition: the run that the figures are from.', {
      burnerJob: text('Name of the BurnerJob.'),
      uuid: text('The run.'),
      job: text('The job within the run.'),
      time: timestamp('When the figures were written.'),
    }),
  ),
});

export type MeasurementSpec = Static<typeof specSchema>;
export type Measurement = CustomResource<MeasurementSpec, Static<typeof statusSchema>>;

const conditionStatus = (type: string) => `.status.conditions[?(@.type=="${type}")].status`;

export const measurementDefinition: KindDefinition = {
  kind: 'Measurement',
  plural: 'measurements',
  shortName: 'meas',
  description: 'Records latencies: for the BurnerJobs that refer to it, or by itself, once or continuously.',
  spec: specSchema,
  status: statusSchema,
  columns: [
    { name: 'Type', type: 'string', jsonPath: '.spec.type' },
    { name: 'Ready', type: 'string', jsonPath: conditionStatus('Ready') },
    { name: 'Samples', type: 'integer', jsonPath: '.status.samples.measured' },
    { name: 'P50', type: 'integer', jsonPath: '.status.quantiles[0].P50' },
    { name: 'P99', type: 'integer', jsonPath: '.status.quantiles[0].P99' },
    { name: 'Met', type: 'string', jsonPath: conditionStatus('ThresholdsMet') },
    { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
    { name: 'Stage', type: 'string', jsonPath: '.status.quantiles[0].quantileName', priority: 1 },
    { name: 'Unfinished', type: 'integer', jsonPath: '.status.samples.unfinished', priority: 1 },
    { name: 'Message', type: 'string', jsonPath: '.status.conditions[?(@.type=="Ready")].message', priority: 1 },
  ],
};
