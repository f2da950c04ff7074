import type { KubeObject } from '../api/resource.js';
import type { RequestConfig } from '../api/workload.js';
import type { Path } from './config-yaml.js';
import { templateData, type Identity } from './manifests.js';
import type { Job, PlannedRequest } from './plan.js';

// What the requests of a traffic job may say, and what follows from them without a cluster.

const MOST_OPEN_WATCHES = 10_000;
const TEMPLATE = ['objectTemplate', 'inputVars'] as const;
const SELECTION = ['name', 'labelSelector', 'fieldSelector'] as const;
const COMMON: (keyof RequestConfig)[] = ['verb', 'weight', 'alias', 'kind', 'apiVersion', 'namespace'];
const OPTIONS: Record<RequestConfig['verb'], (keyof RequestConfig)[]> = {
  get: [...SELECTION, 'mode'],
  list: [...SELECTION, 'mode', 'pageSize'],
  watch: [...SELECTION, 'hold'],
  patch: [...SELECTION, ...TEMPLATE, 'patchType'],
  create: [...TEMPLATE],
};

/** The part of a job's requests that have this verb. */
export function shareOf({ requests }: Job, verb: RequestConfig['verb']): number {
  const weightOf = (some: PlannedRequest[]) => some.reduce((sum, { weight }) => sum + weight, 0);
  return weightOf(requests.filter((request) => request.verb === verb)) / weightOf(requests) || 0;
}

function* faultsOf(written: RequestConfig): Generator<[field: Path, message: string]> {
  const { verb, kind, mode, objectTemplate } = written;
  for (const field of Object.keys(written) as (keyof RequestConfig)[])
    if (!COMMON.includes(field) && !OPTIONS[verb].includes(field)) yield [[field], `a ${verb} request cannot have it`];
  if (verb === 'create' && objectTemplate) {
    for (const field of ['kind', 'apiVersion'] as const) if (written[field]) yield [[field], 'the template gives it'];
  } else if (!kind) yield [[], 'kind is required'];
  else if (verb === 'create' && !/^(configmap|secret)s?$/i.test(kind))
    yield [[], 'objectTemplate is required to create anything but a ConfigMap or a Secret'];
  if (verb === 'get' && mode === 'paged') yield [['mode'], 'only a list has pages'];
  if (written.pageSize && mode && mode !== 'paged') yield [['pageSize'], 'needs mode: paged'];
  for (const field of ['patchType', 'inputVars'] as const)
    if (written[field] && !objectTemplate) yield [[field], 'needs an objectTemplate'];
}

/** `written` has the job's requests without defaults. */
export function checkTraffic(job: Job, written: RequestConfig[], refuse: (path: Path, message: string) => never): void {
  if (job.duration === 0) refuse([], 'duration is required in a traffic job');
  if (job.objects.length > 0) refuse(['objects'], 'a traffic job has requests instead');
  if (job.jobIterations !== 1) refuse(['jobIterations'], 'a traffic job has a duration instead');
  for (const [index, request] of written.entries())
    for (const [field, message] of faultsOf(request)) refuse(['requests', index, ...field], message);
  const total = job.requests.reduce((sum, { weight }) => sum + weight, 0);
  if (total === 0) refuse([], 'a traffic job needs requests, at least one with a weight above 0');
  const watches = job.requests
    .filter(({ verb }) => verb === 'watch')
    .reduce((sum, { weight, hold }) => sum + ((job.qps * weight) / total) * (Math.min(hold, job.duration) / 1000), 0);
  if (watches > MOST_OPEN_WATCHES)
    refuse(['requests'], `${Math.round(watches)} watches would be open at once; the limit is ${MOST_OPEN_WATCHES}`);
}

/** The one object that the template of a create request gives. */
export function renderTransient(job: Job, request: PlannedRequest, identity: Identity, iteration: number): KubeObject {
  const objects = request.template!.objects(templateData(job, request, identity, iteration, 1));
  if (objects.length !== 1) throw request.template!.failure(`: a request creates one object, not ${objects.length}`);
  return objects[0]!;
}
