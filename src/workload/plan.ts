import { durationMs } from '../api/duration.js';
import { traitsOf } from '../api/job-types.js';
import type { JobConfig, ObjectConfig, RequestConfig, Workload } from '../api/workload.js';
import type { ConfigDocument } from './config-yaml.js';
import type { ObjectTemplate } from './object-template.js';

// A plan is a config with its defaults filled in, its durations in milliseconds and its templates compiled.

const HOUR_MS = 3_600_000;
/** Timers fire at once when given more. */
const LONGEST_MS = 2 ** 31 - 1;
const ms = (value: string | number | undefined, fallback = 0) =>
  Math.min(value === undefined ? fallback : durationMs(value), LONGEST_MS);
/** For limits, where 0 means that none was set. */
const limit = (value: string | number | undefined, fallback: number) => ms(value) || fallback;
const positive = (value: number | undefined, fallback: number) => (value !== undefined && value > 0 ? value : fallback);

export function globalSettings({ global = {} }: Workload) {
  return {
    measurements: [],
    functionTemplates: [],
    deletionStrategy: 'default' as const,
    ...global,
    timeout: limit(global.timeout, 4 * HOUR_MS),
    gcTimeout: limit(global.gcTimeout, HOUR_MS),
    requestTimeout: limit(global.requestTimeout, 60_000),
  };
}
export type GlobalSettings = ReturnType<typeof globalSettings>;

export function objectSettings(object: ObjectConfig) {
  const { group = {} } = object;
  return {
    replicas: 1,
    wait: true,
    churn: true,
    repeatEveryNIterations: 1,
    labelSelector: {} as Record<string, string>,
    inputVars: {} as Record<string, unknown>,
    ...object,
    group: { id: 0, ...group, pauseBeforeGC: ms(group.pauseBeforeGC), pauseAfterGC: ms(group.pauseAfterGC) },
  };
}

export interface PlannedObject extends ReturnType<typeof objectSettings> {
  template?: ObjectTemplate;
}

function requestSettings(request: RequestConfig) {
  return {
    weight: 1,
    mode: request.pageSize ? ('paged' as const) : ('consistent' as const),
    pageSize: 500,
    patchType: 'application/merge-patch+json' as const,
    labelSelector: {} as Record<string, string>,
    inputVars: {} as Record<string, unknown>,
    ...request,
    hold: limit(request.hold, 10_000),
  };
}

export interface PlannedRequest extends ReturnType<typeof requestSettings> {
  template?: ObjectTemplate;
}

/** An entry of `objects` or of `requests`, as far as its template is concerned. */
export type Templated = Pick<PlannedObject, 'objectTemplate' | 'template' | 'inputVars' | 'patchType'> & {
  repeatEveryNIterations?: number;
};

function churnSettings({ churnConfig: churn = {} }: JobConfig) {
  if (!churn.cycles && !ms(churn.duration)) return undefined;
  const times = { duration: ms(churn.duration), delay: ms(churn.delay), deleteDelay: ms(churn.deleteDelay) };
  return { cycles: 0, percent: 0, mode: 'namespaces' as const, ...churn, ...times };
}

/** A script file, which need not be executable, or else a shell command. */
const SCRIPT_OR_COMMAND = '[ -f "$1" ] || exec sh -c "$1"; exec "$(command -v bash || echo sh)" "$1"';
const SCRIPT_WITH_WORDS = /^[\w./-]+\.sh( +[\w./:=,@-]+)+$/;

function hooksOf({ hooks = [], beforeCleanup }: JobConfig): NonNullable<JobConfig['hooks']> {
  if (!beforeCleanup) return hooks;
  const cmd = SCRIPT_WITH_WORDS.test(beforeCleanup)
    ? beforeCleanup.split(/ +/)
    : ['sh', '-c', SCRIPT_OR_COMMAND, 'sh', beforeCleanup];
  return [...hooks, { cmd, when: 'beforeCleanup' }];
}

export function jobSettings(job: JobConfig, global: GlobalSettings) {
  const { jobType = 'create', measurements: own = [] } = job;
  const isTraffic = jobType === 'traffic';
  const measurements = [...global.measurements.filter(({ name }) => !own.some((each) => each.name === name)), ...own];
  if (isTraffic && !measurements.some(({ name }) => name === 'apiLatency')) measurements.push({ name: 'apiLatency' });
  const { modes, fixed } = traitsOf({ jobType });
  return {
    jobIterations: 1,
    namespace: '',
    namespacedIterations: true,
    iterationsPerNamespace: 1,
    cleanup: true,
    waitWhenFinished: true,
    waitForDeletion: true,
    verifyObjects: true,
    errorOnVerify: true,
    preLoadImages: true,
    metricsClosing: 'afterJobPause' as const,
    watchers: [],
    ...job,
    ...fixed,
    jobType,
    executionMode: modes ? (job.executionMode ?? modes[0]!) : 'sequential',
    qps: positive(job.qps, 5),
    burst: positive(job.burst, isTraffic ? 1 : 10),
    duration: ms(job.duration),
    requests: (job.requests ?? []).map((request): PlannedRequest => requestSettings(request)),
    maxWaitTimeout: limit(job.maxWaitTimeout, global.timeout),
    preLoadPeriod: limit(job.preLoadPeriod, 600_000),
    jobIterationDelay: ms(job.jobIterationDelay),
    jobPause: ms(job.jobPause),
    objectDelay: ms(job.objectDelay),
    churnConfig: churnSettings(job),
    hooks: hooksOf(job),
    measurements,
  };
}

export interface Job extends Omit<ReturnType<typeof jobSettings>, 'objects'> {
  objects: PlannedObject[];
  /** The text of incrementalLoad.healthCheckScript. */
  healthCheck?: string;
}

export interface Plan {
  /** The config in today's spelling, without defaults. */
  config: Workload;
  /** For checks that come later to name a file and a line too. */
  document: ConfigDocument;
  global: GlobalSettings;
  jobs: Job[];
  warnings: string[];
  /** The config's `global.kubeconfig`, from the oldest format. */
  kubeconfig?: string;
}
