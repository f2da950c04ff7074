import type { Static } from 'typebox';
import { baselineSchema } from './baseline.js';
import { commonStatusFields, type CustomResource, type KindDefinition } from './resource.js';
import { jobStatusSchema, runStatusFields } from './run-result.js';
import {
  choice,
  duration,
  flag,
  freeForm,
  integer,
  list,
  number,
  object,
  optional,
  reference,
  text,
  textList,
  textMap,
  timestamp,
} from './schema.js';
import { workloadFields } from './workload.js';

const abortOnSchema = object('Stop the load when the cluster suffers. Results are kept and gc runs.', {
  apiErrorPercent: optional(
    number('Share of attempts in the window that got 429, 5xx or no answer.', { minimum: 0, maximum: 100 }),
  ),
  apiLatency: optional(duration("P99 of the run's attempts in the window.")),
  nodesNotReady: optional(integer('Number of nodes that are not Ready.', { minimum: 1 })),
  window: optional(duration('How far back the two API limits look. Default 30s.')),
});

const runnersSchema = object('Run in several pods, as an Indexed Job, and not in the operator.', {
  count: integer('Number of pods that share the iterations and the qps.', { minimum: 1, maximum: 64 }),
  resources: optional(freeForm('Requests and limits of each pod.')),
  nodeSelector: optional(textMap('Labels of the nodes that the pods may run on.')),
  tolerations: optional(list('Tolerations of the pods.', freeForm('A toleration, as in a pod.'))),
  env: optional(list("Variables of the pods, as for a proxy or a company's CA.", freeForm('A variable, as in a pod.'))),
  volumes: optional(list('Further volumes of the pods.', freeForm('A volume, as in a pod.'))),
  volumeMounts: optional(list('Where those are mounted.', freeForm('A mount, as in a container.'))),
  startTimeout: optional(duration('A runner that is absent for this long is lost, which fails the run. Default 5m.')),
});

const spec = object(
  'The workload and how to run it.',
  {
    serviceAccountName: optional(
      text('Everything that a run does is done as this account. Default burner-runner.', {
        pattern: '^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$',
        maxLength: 253,
      }),
    ),
    workload: optional(
      object('In place of jobs or config: a built-in workload. `burner workloads` lists them.', {
        name: text('Its name, such as node-density.', { minLength: 1, maxLength: 63 }),
        parameters: optional(freeForm('Its parameters, such as podsPerNode. `burner workloads NAME` lists them.')),
      }),
    ),
    ...workloadFields,
    config: optional(
      text('In place of global, metricsEndpoints and jobs: path or URL of a kube-burner config.', { minLength: 1 }),
    ),
    set: optional(textList('Overrides for the config, such as jobs.0.qps=9.')),
    vars: optional(textMap('Variables for the config, and what `env` gives in templates. They win over varsFrom.')),
    varsFrom: optional(
      list(
        'Secrets and ConfigMaps whose keys become variables; later ones win.',
        object(
          'One source.',
          { secretRef: optional(reference('A Secret.')), configMapRef: optional(reference('A ConfigMap.')) },
          { minProperties: 1, maxProperties: 1 },
        ),
      ),
    ),
    files: optional(textMap('Templates, profiles and scripts: text by path. They win over filesFrom.')),
    filesFrom: optional(
      list(
        'ConfigMaps whose keys become files; later ones win.',
        object('One source.', {
          configMapRef: reference('A ConfigMap.'),
          prefix: optional(text('Put before each key, such as templates/.')),
        }),
      ),
    ),
    metadata: optional(freeForm("Added to every indexed document, as kube-burner's --user-metadata is.")),
    measurementRefs: optional(
      list('Measurements to take during every job. The run waits until they exist.', reference('A Measurement.'), {
        maxItems: 20,
      }),
    ),
    eventSinkRef: optional(reference('The EventSink that hears of starts, ends, churn cycles, breaches and alerts.')),
    hookImage: optional(text("Image of the pod that hooks run in; it needs sh. Default: the operator's --hook-image.")),
    suspend: optional(flag('Start no run, and hold the present one. It goes on when this is false again.')),
    rerunOnChange: optional(
      flag('Start a run when a Measurement, ConfigMap or Secret in measurementRefs, filesFrom or varsFrom changes.'),
    ),
    deletionPolicy: optional(
      choice('Whether deleting the BurnerJob deletes what it created. Default Delete.', ['Delete', 'Orphan']),
    ),
    dryRun: optional(flag('Create nothing; report counts, duration, missing permissions and rejections.')),
    abortOn: optional(abortOnSchema),
    runners: optional(runnersSchema),
    baseline: optional(baselineSchema),
    schedule: optional(
      object('Repeat the run. A time that falls within a run is skipped.', {
        cron: text('Five cron fields, or six with seconds first.', { minLength: 1 }),
        timeZone: optional(text('An IANA time zone. Default UTC.')),
      }),
    ),
    historyLimit: optional(
      integer('Runs kept in status.history, each with its results. Default 10.', { minimum: 1, maximum: 50 }),
    ),
  },
  {
    'x-kubernetes-validations': [
      {
        rule: 'has(self.workload) || has(self.config) || (has(self.jobs) && size(self.jobs) > 0)',
        message: 'set jobs or config, or name a built-in workload',
      },
      {
        rule: '!has(self.workload) || !(has(self.jobs) || has(self.config))',
        message: 'workload stands in place of jobs and config',
      },
      {
        rule: '!has(self.config) || !(has(self.jobs) || has(self.global) || has(self.metricsEndpoints))',
        message: 'config stands in place of global, metricsEndpoints and jobs: set one or the other',
      },
    ],
  },
);

const headlineFields = {
  progress: optional(text('Objects done out of those planned, over all jobs.')),
  p99: optional(number('The worst P99 of Ready, or else of any quantile, in milliseconds.')),
};

const runSummarySchema = object('One finished run.', {
  uuid: text('Its identity.'),
  phase: choice('How it ended.', ['Succeeded', 'Failed']),
  reason: text('The reason of its conditions.'),
  message: optional(text('The start of their message.')),
  startTime: timestamp('When it began.'),
  endTime: timestamp('When it ended.'),
  ...headlineFields,
});

const sinkEventSchema = object('One event.', {
  key: text('Its Idempotency-Key.'),
  labels: textMap('Its labels.'),
});

const runInputSchema = object('One input.', {
  kind: choice('Its kind.', ['Measurement', 'ConfigMap', 'Secret']),
  name: text('Its name.'),
  digest: text("Stands for its content when the run began. A Secret's content cannot be guessed from it."),
  change: optional(choice('What has become of it since.', ['Changed', 'Deleted', 'Unreadable'])),
});

const status = object('Progress, verdict and results of the latest run.', {
  phase: optional(choice('Where the run stands.', ['Pending', 'Running', 'Suspended', 'Succeeded', 'Failed'])),
  ...commonStatusFields,
  uuid: optional(text('Identity of the run: the label kube-burner.io/uuid.')),
  specHash: optional(text('Digest of the spec, without suspend, that the run was started for.')),
  inputs: optional(list('What the run read besides its spec. The condition UpToDate sums it up.', runInputSchema)),
  lastHandledRun: optional(text('The value of the annotation burner-operator.io/run that was last acted on.')),
  nextScheduleTime: optional(timestamp('When the schedule starts the next run.')),
  startTime: optional(timestamp('When the run began.')),
  endTime: optional(timestamp('When the run ended.')),
  interruptions: optional(integer('How often the run was resumed after a crash or a hand-over.')),
  ...headlineFields,
  jobs: optional(list('The jobs of the run.', jobStatusSchema)),
  problems: optional(
    list(
      'Everything that went wrong; the first is the reason of the conditions.',
      object('One problem.', { reason: text('Its kind.'), message: text('What to fix.') }),
    ),
  ),
  warnings: optional(textList('What deserves a look but fails nothing, such as old spellings.')),
  ...runStatusFields,
  baseline: optional(
    object('The comparison with the baseline.', {
      uuid: optional(text('The run that was compared with. Absent if there was none.')),
      message: text('The outcome.'),
    }),
  ),
  pendingEvents: optional(list('Events that the EventSink has not yet taken.', sinkEventSchema)),
  history: optional(list('Finished runs, the latest first.', runSummarySchema)),
});

export const burnerJobDefinition: KindDefinition = {
  kind: 'BurnerJob',
  plural: 'burnerjobs',
  shortName: 'bj',
  description: 'Runs a kube-burner workload against the cluster. The verdict and the results land in its status.',
  spec,
  status,
  columns: [
    { name: 'Phase', type: 'string', jsonPath: '.status.phase' },
    { name: 'Progress', type: 'string', jsonPath: '.status.progress' },
    { name: 'P99-ms', type: 'number', jsonPath: '.status.p99' },
    { name: 'Reason', type: 'string', jsonPath: '.status.conditions[?(@.type=="Ready")].reason' },
    { name: 'Up-to-date', type: 'string', jsonPath: '.status.conditions[?(@.type=="UpToDate")].status' },
    { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
    { name: 'UUID', type: 'string', jsonPath: '.status.uuid', priority: 1 },
    { name: 'Message', type: 'string', jsonPath: '.status.conditions[?(@.type=="Ready")].message', priority: 1 },
    { name: 'Inputs', type: 'string', jsonPath: '.status.conditions[?(@.type=="UpToDate")].message', priority: 1 },
  ],
};

export type BurnerJobSpec = Static<typeof spec>;
export type BurnerJobStatus = Static<typeof status>;
export type BurnerJob = CustomResource<BurnerJobSpec, BurnerJobStatus>;
export type AbortOn = Static<typeof abortOnSchema>;
export type Runners = Static<typeof runnersSchema>;
export type RunInput = Static<typeof runInputSchema>;
export type RunSummary = Static<typeof runSummarySchema>;
export type SinkEvent = Static<typeof sinkEventSchema>;
