import type { Static } from 'typebox';
import { callCountsSchema } from './call-counts.js';
import { controlPlaneSchema } from './control-plane.js';
import type { Problem } from './failure.js';
import { JOB_TYPES } from './job-types.js';
import { measurementStatusSchema, type MeasurementResult } from './measurement-result.js';
import { choice, flag, integer, list, number, object, optional, text, timestamp } from './schema.js';

const loadFields = {
  objects: object('Objects created, or calls made on objects.', {
    expected: integer('As planned.'),
    succeeded: integer('Accepted by the API server.'),
    failed: integer('Refused, or given up after retries.'),
  }),
  qps: object('Requests per second.', {
    requested: number('As configured.'),
    achieved: optional(number('As sent, retries included, leaving out the opening burst and the pauses.')),
    accepted: optional(number('As the API server answered with success.')),
    limitedBy: optional(
      choice(
        'Why achieved is over 5% short: our CPU, the memory for unanswered calls, or answers that the job had to wait for.',
        ['cpu', 'memory', 'server'],
      ),
    ),
  }),
  measurements: optional(list('Latencies, in milliseconds.', measurementStatusSchema)),
  controlPlane: optional(controlPlaneSchema),
};

const stepSchema = object('One step of an incremental load.', {
  iterations: integer('Size of the step.'),
  runId: text('Value of the label kube-burner.io/runid, and incrementalLoadUUID in documents.'),
  startTime: timestamp('When the step began.'),
  endTime: timestamp('When its measurements ended.'),
  passed: flag('Whether it met every threshold.'),
  ...loadFields,
});

const throttlingSchema = object('Attempts that one priority level refused. A 429 from elsewhere names none.', {
  priorityLevel: optional(text('Its name, or its UID if the account may not list priority levels.')),
  flowSchema: optional(text('The flow schema that put the calls there, likewise.')),
  refused: integer('Attempts that were answered 429.'),
});
export type Throttling = Static<typeof throttlingSchema>;

export const jobStatusSchema = object('Progress and results of one job.', {
  name: text('Name of the job.'),
  jobType: choice('What it does.', JOB_TYPES),
  phase: choice('Where it stands.', ['Pending', 'Running', 'Succeeded', 'Failed']),
  startTime: optional(timestamp('When it began.')),
  endTime: optional(timestamp('When it ended.')),
  ...loadFields,
  errors: optional(
    list(
      'Failed calls, by class.',
      object('One class of errors.', {
        class: text("The API server's reason, such as Conflict, or NoAnswer."),
        count: integer('Calls that failed so.'),
        message: text('The first such error.'),
      }),
    ),
  ),
  throttling: optional(list('Where the API server throttled the job.', throttlingSchema)),
  churn: optional(
    object('Churn so far.', {
      cycles: integer('Finished cycles.'),
      objects: integer('Objects deleted and created again.'),
      startTime: timestamp('When churn began.'),
      endTime: optional(timestamp('When churn ended.')),
    }),
  ),
  steps: optional(list('Finished steps of an incremental load.', stepSchema)),
  metricsEndTime: optional(timestamp('Where its range for Prometheus queries ends, as metricsClosing says.')),
  completedIterations: optional(integer('Iterations that a resumed patch, read or kubevirt job does not repeat.')),
  completedSeconds: optional(number('The part of its duration that a resumed traffic job does not repeat.')),
  completedGroups: optional(integer('Groups that a resumed create job does not repeat.')),
});

const inventorySchema = list(
  'Kinds that runs have created, so that deletion knows where to look.',
  object('One kind.', {
    apiVersion: text('Its API version.'),
    kind: text('Its name.'),
    namespaces: optional(
      list('Where to look if the account may not list the kind across the cluster.', text('A namespace.')),
    ),
  }),
);

const dryRunSchema = object('What the run would do.', {
  objects: list(
    'Objects that it would create.',
    object('One kind.', { kind: text('The kind.'), count: integer('How many.') }),
  ),
  estimatedSeconds: number('Sending and pauses; time spent waiting for the cluster is not known.'),
  missingPermissions: list('What the account may not do.', text('Verb, resource and place.')),
  rejections: list('What the API server refuses.', text("The template and the server's message.")),
  unchecked: list('What the API server could not be asked about.', text('The template and the cause.')),
});

const sizingSchema = object('How a built-in workload was sized when the run began.', {
  nodes: integer('Nodes that could take its pods.'),
  pods: integer('Pods that it adds to them.'),
});

export const runStatusFields = {
  activity: optional(text('What the run is doing now.')),
  stage: optional(
    choice('How far the run has got; a resumed run goes on from here.', ['Preparing', 'Loading', 'Finishing']),
  ),
  elapsedSeconds: optional(number('Running time so far, without suspensions.')),
  inventory: optional(inventorySchema),
  sizing: optional(sizingSchema),
  dryRun: optional(dryRunSchema),
  calls: optional(callCountsSchema),
  capacity: optional(
    object('What incrementalLoad.stopOnBreach found.', {
      job: text('The job.'),
      iterations: integer('The largest step that met every threshold; 0 if none did.'),
      breachedAt: optional(integer('The first step that missed one. Absent if all held.')),
    }),
  ),
  alerts: optional(
    list(
      'Alerts that fired.',
      object('One alert.', {
        severity: text('warning, error or critical.'),
        description: text('Its rendered description.'),
        job: optional(text('The job during which it fired.')),
        timestamp: optional(timestamp('Its first sample.')),
      }),
    ),
  ),
};

export type JobStatus = Static<typeof jobStatusSchema>;
export type Inventory = Static<typeof inventorySchema>;
export type Sizing = Static<typeof sizingSchema>;
export type DryRun = Static<typeof dryRunSchema>;
type Measured<Status> = Omit<Status, 'measurements' | 'steps'> & { measurements?: MeasurementResult[] };
export type StepResult = Measured<Static<typeof stepSchema>>;

/** Requests in equal slices of time from the job's start: due, answered with success, and failed. */
export interface RateTimeline {
  sliceMs: number;
  offered: number[];
  succeeded: number[];
  failed: number[];
}

export type JobResult = Measured<JobStatus> & {
  steps?: StepResult[];
  timeline?: RateTimeline;
  /** Its measurements are those of all runners, not of this one's share. */
  merged?: boolean;
};

/** A run so far, or as it ended. It passed if it has an `endTime` and no problems. */
export interface RunResult extends Static<ReturnType<typeof object<typeof runStatusFields>>> {
  uuid: string;
  startTime: string;
  endTime?: string;
  /** The limit for the whole run was reached. */
  timedOut?: boolean;
  interruptions?: number;
  runners?: number;
  jobs: JobResult[];
  problems: Problem[];
  warnings: string[];
}

/** Every part of a run that can hold measurements: each job, followed by its steps. */
export const jobsAndSteps = ({ jobs }: RunResult): (JobResult | StepResult)[] =>
  jobs.flatMap((job) => [job, ...(job.steps ?? [])]);

/** What a passing verdict must add: the thresholds that were met by less than the margin. */
export const closeCallsIn = (jobs: JobStatus[]): string[] =>
  jobs.flatMap((job) =>
    (job.measurements ?? []).flatMap(({ name, closeCalls = [] }) =>
      closeCalls.map((text) => `job ${job.name}: ${name}: ${text}`),
    ),
  );
