import type { Static } from 'typebox';
import { JOB_TYPES } from './job-types.js';
import { measurementConfigSchema } from './measurement-config.js';
import { metricsEndpointSchema } from './metrics-endpoint.js';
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
  text,
  textList,
  textMap,
} from './schema.js';

// kube-burner's config, which is also the heart of a BurnerJob's spec.

const DNS_LABEL = '^[a-z0-9]([-a-z0-9]*[a-z0-9])?$';
const DNS_SUBDOMAIN = '^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$';

export const HOOK_STAGES = [
  'beforeJobExecution',
  'afterJobExecution',
  'onEachIteration',
  'beforeChurn',
  'afterChurn',
  'beforeCleanup',
  'afterCleanup',
  'beforeGC',
  'afterGC',
] as const;

const KUBEVIRT_OPERATIONS = [
  'start',
  'stop',
  'restart',
  'pause',
  'unpause',
  'migrate',
  'add-volume',
  'remove-volume',
] as const;
const PATCH_TYPES = [
  'application/json-patch+json',
  'application/merge-patch+json',
  'application/strategic-merge-patch+json',
  'application/apply-patch+yaml',
] as const;

const count = (description: string, minimum = 0) => optional(integer(description, { minimum }));
const deletionStrategy = (description: string) =>
  optional(
    choice(`${description} default deletes namespaces whole; gvr deletes their objects one by one first.`, [
      'default',
      'gvr',
    ]),
  );

const waitOptionsSchema = object('What "ready" means for this object, in place of the built-in rule.', {
  apiVersion: optional(text('API version of `kind`.')),
  kind: optional(text('Wait for objects of this kind, such as the Pods of a Deployment.')),
  labelSelector: optional(textMap('Wait for the objects with these labels.')),
  customStatusPaths: optional(
    list(
      'Ready once every expression gives its value.',
      object('One check.', {
        key: text('A jq expression, applied to .status.', { minLength: 1 }),
        value: text('The text that one of its outputs must equal.'),
      }),
    ),
  ),
});

const objectSchema = object('Objects to create, or to act on.', {
  objectTemplate: optional(text('Path or URL of a Go template: the objects to create, or the patch.')),
  replicas: optional(integer('Copies per iteration; below 1 skips the entry. Default 1.')),
  inputVars: optional(freeForm('Variables for the template, or the options of a KubeVirt operation.')),
  kind: optional(text('Kind to delete, read or patch.')),
  apiVersion: optional(text('Picks the API group of `kind`. Default v1.')),
  labelSelector: optional(textMap('Labels of the objects to act on. Required unless the job creates.')),
  patchType: optional(choice('How a patch job applies the template.', PATCH_TYPES)),
  kubeVirtOp: optional(choice('What a kubevirt job does to each virtual machine.', KUBEVIRT_OPERATIONS)),
  wait: optional(flag('Wait for these objects when the job waits. Default true.')),
  waitOptions: optional(waitOptionsSchema),
  runOnce: optional(flag('Only in the first iteration.')),
  repeatEveryNIterations: count('Only in every Nth iteration; the template sees Iteration divided by N.', 1),
  churn: optional(flag('Take part in churn. Default true.')),
  group: optional(
    object('Groups run one after the other, by ascending id, each through all iterations.', {
      id: count('Position of the group. Default 0.'),
      gc: optional(flag('Delete these objects when the group is done.')),
      pauseBeforeGC: optional(duration('Pause once the group is ready; the longest of the group counts.')),
      pauseAfterGC: optional(duration('Pause after the deletion; the longest of the group counts.')),
    }),
  ),
});

const requestSchema = object('One sort of request.', {
  verb: choice('A create is followed by a delete. A patch changes only objects that the run has made.', [
    'get',
    'list',
    'watch',
    'patch',
    'create',
  ]),
  weight: optional(number('Its part of the mix, relative to the others. Default 1.', { minimum: 0 })),
  alias: optional(
    text('Ends its name in apiLatency, as in "list pods/<alias>".', { pattern: DNS_LABEL, maxLength: 63 }),
  ),
  kind: optional(text('Kind of the objects. Required unless a template gives it.')),
  apiVersion: optional(text('Picks the API group of `kind`.')),
  namespace: optional(text("Default: the job's namespace, or else all.", { pattern: DNS_LABEL, maxLength: 63 })),
  name: optional(text('Only the object of this name.', { minLength: 1 })),
  labelSelector: optional(textMap('Only objects with these labels.')),
  fieldSelector: optional(text('Only objects with these fields, such as spec.nodeName=node-1.')),
  mode: optional(
    choice('get, list: up to date (default), with resourceVersion=0, or a list in pages.', [
      'consistent',
      'cached',
      'paged',
    ]),
  ),
  pageSize: count('list: objects per page; it implies mode paged. Default 500.', 1),
  hold: optional(duration('watch: how long each stays open. Default 10s.')),
  objectTemplate: optional(text('create, patch: Go template of the object or the patch.')),
  inputVars: optional(freeForm('Variables for the template.')),
  patchType: optional(choice('How the template is applied. Default: as a merge patch.', PATCH_TYPES)),
});

const churnSchema = object(
  'Delete and re-create a share of the objects, again and again. On if cycles or duration is set.',
  {
    cycles: count('Stop after this many cycles.'),
    duration: optional(duration('Start no cycle after this time.')),
    percent: optional(integer('Share per cycle, rounded down, but at least one.', { minimum: 0, maximum: 100 })),
    delay: optional(duration('Pause between cycles.')),
    deleteDelay: optional(duration('Pause between deletion and re-creation.')),
    mode: optional(choice('A random range of namespaces (default), or the oldest objects.', ['namespaces', 'objects'])),
    deletionStrategy: deletionStrategy('Replaces the global strategy during churn.'),
  },
);

const incrementalLoadSchema = object('Run the job in steps of growing size. Each is created, measured and deleted.', {
  startIterations: count('Size of the first step. Default jobIterations.'),
  totalIterations: count('Size of the last step. Default startIterations.'),
  stepDelay: optional(duration('Pause between steps.')),
  stopOnBreach: optional(flag('End at the first step that misses a threshold; the largest that held is the capacity.')),
  healthCheckScript: optional(
    text('Path or URL of a shell script to run after each step, in place of the built-in check.'),
  ),
  pattern: optional(
    object('How the size grows.', {
      type: optional(choice('Default linear.', ['linear', 'exponential'])),
      linear: optional(
        object('Growth by a fixed amount.', {
          stepSize: count('Iterations added per step. Default 1.'),
          minSteps: count('Take smaller steps if there would be fewer increases than this.'),
        }),
      ),
      exponential: optional(
        object('Growth by a factor.', {
          base: optional(number('The factor. Default 2.', { minimum: 0 })),
          maxIncrease: count('The most iterations that one step adds.'),
          warmupSteps: count('Steps that add startIterations before the factor applies.'),
        }),
      ),
    }),
  ),
});

const measurements = (description: string) => optional(list(description, measurementConfigSchema, { maxItems: 20 }));

export const jobSchema = object('One phase of the workload.', {
  name: text('Unique name; the value of the label kube-burner.io/job.', { pattern: DNS_SUBDOMAIN, maxLength: 63 }),
  jobType: optional(choice('What the job does. Default create.', JOB_TYPES)),
  jobIterations: count('How many times the objects are gone through. Default 1.'),
  objects: optional(list('What each iteration creates or acts on.', objectSchema)),
  concurrent: optional(flag('Start with the job before it, not after it.')),
  requests: optional(list('The mix that a traffic job sends.', requestSchema, { maxItems: 15 })),
  duration: optional(duration('How long a traffic job sends.')),
  qps: optional(number('Requests per second. Default 5.')),
  burst: optional(integer('Requests that may go at once at the start and after a pause. Default 10; for traffic, 1.')),
  arrival: optional(
    choice('Spacing of the requests: even (default), or random with qps as the mean.', ['even', 'poisson']),
  ),
  namespace: optional(
    text('Namespace, or the base of their names, for objects that name none.', { pattern: DNS_LABEL, maxLength: 63 }),
  ),
  namespacedIterations: optional(flag('Use <namespace>-0, <namespace>-1 and so on. Default true.')),
  iterationsPerNamespace: count('Iterations that share a namespace. Default 1.', 1),
  preCreateNamespaces: optional(flag('Create all namespaces before the first object.')),
  namespaceLabels: optional(textMap('Labels for the namespaces that the job creates.')),
  namespaceAnnotations: optional(textMap('Annotations for the namespaces that the job creates.')),
  cleanup: optional(flag('Before the run, delete what earlier runs of this job left. Default true.')),
  gc: optional(flag('Delete what the job created when it ends.')),
  podWait: optional(flag('Wait for the objects after each iteration. Needs waitWhenFinished: false.')),
  waitWhenFinished: optional(flag('Wait for the objects after the last iteration. Default true.')),
  waitFor: optional(textList('Wait only for these kinds. Default all.')),
  maxWaitTimeout: optional(duration('Limit for each wait. Default: the timeout of the run.')),
  waitForDeletion: optional(flag('Wait until deleted objects are gone. Default true.')),
  verifyObjects: optional(flag('Count the objects in the cluster afterwards. Default true.')),
  errorOnVerify: optional(flag('A wrong count fails the run. Default true.')),
  jobIterationDelay: optional(duration('Pause between iterations.')),
  jobPause: optional(duration('Pause after the job, while measurements go on.')),
  executionMode: optional(
    choice('For patch jobs (default parallel) and kubevirt jobs (default sequential).', ['parallel', 'sequential']),
  ),
  objectDelay: optional(duration('Pause after each entry of objects, in sequential mode.')),
  objectWait: optional(flag('Wait after each entry of objects, in sequential mode.')),
  preLoadImages: optional(flag('Pull the images onto the nodes before the run. Default true.')),
  preLoadPeriod: optional(duration('Limit for pulling. Default 10m.')),
  preLoadNodeLabels: optional(textMap('Pull only onto nodes with these labels.')),
  defaultMissingKeysWithZero: optional(flag('A variable that a template misses prints <no value> and is no error.')),
  churnConfig: optional(churnSchema),
  incrementalLoad: optional(incrementalLoadSchema),
  watchers: optional(
    list(
      'Watches held open during the job, as load.',
      object('Watches on one kind.', {
        kind: text('Kind to watch.'),
        apiVersion: optional(text('API version of the kind.')),
        labelSelector: optional(textMap('Watch only objects with these labels.')),
        replicas: optional(integer('Number of watches; below 1 skips the entry. Default 1.', { maximum: 10_000 })),
      }),
    ),
  ),
  hooks: optional(
    list(
      'Commands to run around the job.',
      object('One command.', {
        cmd: textList('Program and arguments; no shell is involved.', { minItems: 1 }),
        when: choice('The stage at which it runs.', HOOK_STAGES),
        background: optional(flag('Go on at once, and collect the result when the job ends.')),
      }),
    ),
  ),
  beforeCleanup: optional(text('A script file or a shell command, run as a hook at the stage beforeCleanup.')),
  measurements: measurements('Measurements of this job; they replace global ones of the same name.'),
  metricsAggregate: optional(flag('Measure this job and the next as one.')),
  metricsClosing: optional(
    choice('End of the range for Prometheus queries. Default afterJobPause.', [
      'afterJob',
      'afterJobPause',
      'afterMeasurements',
    ]),
  ),
  skipIndexing: optional(flag('Send no documents of this job to the indexers.')),
});

const globalSchema = object('Settings for all jobs.', {
  measurements: measurements('Measurements taken during every job.'),
  gc: optional(flag('Delete what the run created when it ends, whether it passed or not.')),
  gcMetrics: optional(flag('Collect Prometheus metrics during gc, as the job garbage-collection.')),
  gcTimeout: optional(duration('Limit for each cleanup and gc. Default 1h.')),
  deletionStrategy: deletionStrategy('How cleanup and gc delete.'),
  timeout: optional(duration('Limit for the run, gc aside. Default 4h.')),
  requestTimeout: optional(duration('Limit for one API request. Default 60s.')),
  waitWhenFinished: optional(flag('Wait for all objects after the last job, and not within the jobs.')),
  clusterHealth: optional(flag('Start only if the API server and all nodes are healthy.')),
  functionTemplates: optional(textList('Files whose `define` blocks every object template may call.')),
});

export const metricsEndpointsSchema = list(
  'Prometheus servers to query, and indexers for the results.',
  metricsEndpointSchema,
);

export const workloadFields = {
  global: optional(globalSchema),
  metricsEndpoints: optional(metricsEndpointsSchema),
  jobs: optional(list('The jobs, run in this order.', jobSchema, { maxItems: 200 })),
};

export const workloadSchema = object('A kube-burner config.', workloadFields);

export type Workload = Static<typeof workloadSchema>;
export type JobConfig = Static<typeof jobSchema>;
export type ObjectConfig = Static<typeof objectSchema>;
export type RequestConfig = Static<typeof requestSchema>;
export type WaitOptions = Static<typeof waitOptionsSchema>;
export type HookStage = (typeof HOOK_STAGES)[number];
