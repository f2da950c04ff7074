import { createsObjects, traitsOf } from '../api/job-types.js';
import type { JobConfig } from '../api/workload.js';
import type { Path } from './config-yaml.js';
import type { Job, Plan, PlannedObject } from './plan.js';
import { MAX_STEPS, stepSizes } from './steps.js';
import { checkTraffic } from './traffic.js';
import { jobsBeside } from './waves.js';

// What makes a config wrong although each field has the right type.

type Refuse = (path: Path, message: string) => never;

const LABEL_KEY = /^([a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?\/)?[A-Za-z0-9]([\w.-]{0,61}[A-Za-z0-9])?$/;
const LABEL_VALUE = /^([A-Za-z0-9]([\w.-]{0,61}[A-Za-z0-9])?)?$/;

function checkLabels(labels: Record<string, string> | undefined, path: Path, refuse: Refuse): void {
  for (const [key, value] of Object.entries(labels ?? {})) {
    if (!LABEL_KEY.test(key)) refuse([...path, key], 'not a valid label key');
    if (!LABEL_VALUE.test(value)) refuse([...path, key], 'not a valid label value');
  }
}

function checkVolumeOptions({ kubeVirtOp, inputVars }: PlannedObject, path: Path, refuse: Refuse): void {
  if (!kubeVirtOp?.endsWith('-volume')) return;
  if (typeof inputVars.volumeName !== 'string') refuse([...path, 'inputVars'], `${kubeVirtOp} needs volumeName`);
  const choices = { diskType: ['disk', 'lun'], cache: ['', 'none', 'writethrough', 'writeback'] };
  for (const [option, allowed] of Object.entries(choices)) {
    if (inputVars[option] == null || allowed.includes(inputVars[option] as string)) continue;
    refuse([...path, 'inputVars', option], `must be one of ${allowed.filter(Boolean).join(', ')}`);
  }
}

function checkObject(job: Job, object: PlannedObject, path: Path, refuse: Refuse): void {
  for (const field of traitsOf(job).requires) {
    // An empty selector would match everything of the kind.
    const isSet = field === 'labelSelector' ? Object.keys(object.labelSelector).length > 0 : object[field];
    if (!isSet) refuse(path, `${field} is required in a ${job.jobType} job`);
  }
  checkLabels(object.labelSelector, [...path, 'labelSelector'], refuse);
  checkLabels(object.waitOptions?.labelSelector, [...path, 'waitOptions', 'labelSelector'], refuse);
  checkVolumeOptions(object, path, refuse);
}

function checkCreateJob(job: Job, refuse: Refuse): void {
  const sizes = stepSizes(job);
  if (sizes.length > MAX_STEPS) refuse(['incrementalLoad'], `more than the limit of ${MAX_STEPS} steps`);
  const lastNamespace = `${job.namespace}-${Math.floor((sizes.at(-1)! - 1) / job.iterationsPerNamespace)}`;
  if (job.namespacedIterations && lastNamespace.length > 63) {
    refuse(['namespace'], `job ${job.name} would need the namespace ${lastNamespace}, which is over 63 characters`);
  }
  const repeats = new Set(job.objects.map((object) => object.repeatEveryNIterations).filter((every) => every > 1));
  if (repeats.size > 1) refuse(['objects'], 'all repeatEveryNIterations above 1 in a job must be equal');
  const { stopOnBreach, pattern } = job.incrementalLoad ?? {};
  if (stopOnBreach && !job.measurements.some(({ thresholds, enforce }) => thresholds?.length || enforce)) {
    refuse(['incrementalLoad', 'stopOnBreach'], 'needs a measurement with a threshold');
  }
  const base = pattern?.exponential?.base;
  if (base && base <= 1) refuse(['incrementalLoad', 'pattern', 'exponential', 'base'], 'must be above 1');
}

function checkConcurrency(job: Job, plan: Plan, refuse: Refuse): void {
  const position = plan.jobs.indexOf(job);
  if (job.concurrent && position === 0) refuse(['concurrent'], 'the first job has no job before it to start with');
  if (job.metricsAggregate && plan.jobs[position + 1]?.concurrent)
    refuse(['metricsAggregate'], 'the next job is concurrent, and so has samples of its own');
  const deletesNamespaces = job.incrementalLoad || job.churnConfig?.mode === 'namespaces';
  const sharer = jobsBeside(plan, job).find((other) => createsObjects(other) && other.namespace === job.namespace);
  if (deletesNamespaces && job.namespace && sharer)
    refuse(['namespace'], `this job deletes its namespaces while job ${sharer.name} uses them; give it others`);
}

function checkJob(job: Job, plan: Plan, refuse: Refuse): void {
  if (plan.jobs.find(({ name }) => name === job.name) !== job) refuse(['name'], `another job is called ${job.name}`);
  if (job.gc && plan.global.waitWhenFinished) refuse(['gc'], 'cannot be set together with global.waitWhenFinished');
  if (stepSizes(job)[0]! < 1) refuse(['jobIterations'], 'must be at least 1');
  for (const field of ['namespaceLabels', 'preLoadNodeLabels'] as const) checkLabels(job[field], [field], refuse);
  for (const field of ['watchers', 'requests'] as const) {
    for (const [index, { labelSelector }] of job[field].entries())
      checkLabels(labelSelector, [field, index, 'labelSelector'], refuse);
  }
  checkConcurrency(job, plan, refuse);
  const written = plan.config.jobs![plan.jobs.indexOf(job)]!;
  if (job.jobType === 'traffic') checkTraffic(job, written.requests ?? [], refuse);
  else
    for (const field of ['requests', 'duration'] as const)
      if (written[field]) refuse([field], 'only a traffic job can have it');
  for (const [index, object] of job.objects.entries()) checkObject(job, object, ['objects', index], refuse);
  if (createsObjects(job)) return checkCreateJob(job, refuse);
  for (const field of ['churnConfig', 'incrementalLoad'] satisfies (keyof JobConfig)[]) {
    if (job[field]) refuse([field], 'only a create job can have it');
  }
}

export function checkRules(plan: Plan): void {
  for (const [index, job] of plan.jobs.entries()) {
    checkJob(job, plan, (path, message) => {
      throw plan.document.failure(['jobs', index, ...path], message);
    });
  }
}
