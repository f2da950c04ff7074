import { selectorOf, type ApiResource } from '../../../kube/discovery.js';
import type { Job, PlannedRequest } from '../../../workload/plan.js';
import { renderTransient } from '../../../workload/traffic.js';
import { groupOf } from '../../checks/permissions.js';
import type { Run } from '../../run/run.js';

/** What a request is about. */
export interface Subject {
  resource: ApiResource;
  /** Undefined for the whole cluster. */
  namespace?: string;
  labelSelector: string;
  fieldSelector: string;
  /** The one object that a get names, so that nothing needs listing. */
  name?: string;
  /** The rights that the request needs. */
  verbs: string[];
}

const VERBS = {
  get: ['get', 'list'],
  list: ['list'],
  watch: ['watch'],
  patch: ['patch', 'list'],
  create: ['create', 'delete', 'list', 'watch'],
};

export async function subjectOf(run: Run, job: Job, request: PlannedRequest): Promise<Subject> {
  const { verb, kind, apiVersion, name } = request;
  const sample = verb === 'create' && request.template ? renderTransient(job, request, run.env.identity, 0) : undefined;
  const resource = await (sample
    ? run.discovery.resolve(sample.apiVersion, sample.kind)
    : run.discovery.findKind(kind!, apiVersion && groupOf(apiVersion)));
  const place = sample?.metadata.namespace || request.namespace || job.namespace || undefined;
  const namespace = resource.namespaced ? place : undefined;
  const labelSelector = selectorOf(request.labelSelector);
  const isExact = verb === 'get' && name && (namespace || !resource.namespaced);
  if (isExact && !labelSelector && !request.fieldSelector)
    return { resource, namespace, name, labelSelector, fieldSelector: '', verbs: ['get'] };
  const byName = name && `metadata.name=${name.replace(/[\\,=]/g, '\\$&')}`;
  const fieldSelector = [byName, request.fieldSelector].filter(Boolean).join();
  return { resource, namespace, labelSelector, fieldSelector, verbs: VERBS[verb] };
}

/** What apiLatency calls each request, after its verb. No two with one verb get the same. */
export function resourceNames(requests: PlannedRequest[], subjects: Subject[]): string[] {
  const taken = new Set<string>();
  return requests.map(({ verb, alias, mode }, index) => {
    const detail = alias ?? (mode === 'consistent' ? undefined : mode);
    let name = subjects[index]!.resource.plural + (detail ? `/${detail}` : '');
    while (taken.has(`${verb} ${name}`)) name += `/${index + 1}`;
    taken.add(`${verb} ${name}`);
    return name;
  });
}
