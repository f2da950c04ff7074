import { Failure, messageOf } from '../../api/failure.js';
import { createsObjects } from '../../api/job-types.js';
import { CLAIMS, isStored, NAMESPACES, UnknownKindError, type ApiResource } from '../../kube/discovery.js';
import { validateMeasurement } from '../../measure/validate.js';
import { Manifests, namespaceOf, type Identity, type Manifest } from '../../workload/manifests.js';
import type { Job, Plan, PlannedRequest } from '../../workload/plan.js';
import { stepSizes } from '../../workload/steps.js';
import { survey } from '../../workload/survey.js';
import { shareOf } from '../../workload/traffic.js';
import { wavesOf } from '../../workload/waves.js';
import { alone, type RunnerGroup } from '../environment.js';
import { typeOf } from '../jobs/job-types.js';
import { subjectOf } from '../jobs/traffic/subject.js';
import type { Run } from '../run/run.js';
import { Share } from '../runners/share.js';
import { builtInRule } from '../waiting/readiness-rules.js';
import { statusPathRule } from '../waiting/status-paths.js';
import { leavesClaims, mayDeleteClaims } from '../deletion/left-claims.js';

// Finds what can be known to be wrong before anything is created.

const MAX_KNOWN_NAMESPACES = 100;
const BINDINGS = ['RoleBinding', 'ClusterRoleBinding'];

export interface Need {
  verb: string;
  resource: ApiResource;
  namespace?: string;
}

export function plannedObjects(
  job: Job,
  manifests: Manifests,
  iterations: number,
  runnerGroup: Pick<RunnerGroup, 'index' | 'count'> = alone,
): number {
  const share = new Share(job, runnerGroup);
  return job.objects.reduce(
    (sum, object) => sum + manifests.documentsOf(object) * object.replicas * share.turnsOf(object, iterations),
    0,
  );
}

async function locating(plan: Plan, path: (string | number)[], check: () => unknown): Promise<void> {
  try {
    await check();
  } catch (error) {
    throw error instanceof Failure && error.reason === 'InvalidSpec'
      ? plan.document.failure(path, messageOf(error))
      : error;
  }
}

/** The checks that need no cluster. Gives samples of each job's objects. */
export async function checkPlan(plan: Plan, identity: Identity): Promise<Map<Job, Manifest[]>> {
  if (plan.jobs.length === 0) throw plan.document.failure([], 'there are no jobs');
  for (const [index, config] of plan.global.measurements.entries()) {
    await locating(plan, ['global', 'measurements', index], () => validateMeasurement(config));
  }
  for (const [jobIndex, job] of plan.jobs.entries()) {
    await locating(plan, ['jobs', jobIndex, 'measurements'], () =>
      job.measurements.forEach((config) => validateMeasurement(config)),
    );
    for (const [index, { waitOptions: { customStatusPaths = [] } = {} }] of job.objects.entries()) {
      const path = ['jobs', jobIndex, 'objects', index, 'waitOptions', 'customStatusPaths'];
      if (customStatusPaths.length > 0) await locating(plan, path, () => statusPathRule(customStatusPaths));
    }
  }
  return new Map(plan.jobs.map((job) => [job, survey(job, identity)]));
}

function checkLimits({ plan, env }: Run): void {
  const { maxObjects = Infinity, maxQps = Infinity } = env.limits ?? {};
  let objects = 0;
  for (const job of plan.jobs) {
    if (job.qps > maxQps || job.burst > Math.max(10, maxQps)) {
      throw new Failure(
        'LimitExceeded',
        `job ${job.name}: qps and burst may not exceed the operator's limit of ${maxQps} (--max-qps)`,
      );
    }
    if (!createsObjects(job) || maxObjects === Infinity) continue;
    const manifests = new Manifests(job, env.identity);
    for (const size of stepSizes(job)) objects += plannedObjects(job, manifests, size);
  }
  for (const wave of wavesOf(plan)) {
    const qps = wave.reduce((sum, job) => sum + job.qps * (1 + shareOf(job, 'create')), 0);
    if (qps <= maxQps) continue;
    throw new Failure(
      'LimitExceeded',
      `job ${wave.map(({ name }) => name).join(' with ')} would make ${Math.ceil(qps)} calls a second; the operator's limit is ${maxQps} (--max-qps)`,
    );
  }
  if (objects > maxObjects) {
    throw new Failure(
      'LimitExceeded',
      `the run would create ${objects} objects; the operator's limit is ${maxObjects} (--max-objects)`,
    );
  }
}

class ClusterCheck {
  readonly needs: Need[] = [];
  readonly created = new Set<ApiResource>();
  /** Something earlier in the plan may install kinds, or grant rights. */
  private mayAddKinds = false;
  private mayAddRights = false;

  constructor(private readonly run: Run) {}

  async checkJob(job: Job, samples: Manifest[], index: number): Promise<void> {
    const { run } = this;
    if (job.hooks.length > 0) this.mayAddKinds = true;
    for (const sample of samples) await this.checkSample(job, sample, index);
    for (const [position, request] of job.requests.entries()) {
      if (request.weight === 0) continue;
      await locating(run.plan, ['jobs', index, 'requests', position], () => this.checkRequest(job, request, index));
    }
    const { resourceOf } = typeOf(job);
    if (!resourceOf) return;
    for (const [position, object] of job.objects.entries()) {
      await locating(run.plan, ['jobs', index, 'objects', position], () =>
        this.ifKnown(resourceOf(run, object), index > 0),
      );
    }
  }

  /** An earlier job may have installed an operator, which brings API groups of its own. */
  private ifKnown<Found>(finding: Promise<Found>, mayComeLater: boolean): Promise<Found | undefined> {
    return finding.catch((error: unknown) => {
      if (error instanceof UnknownKindError && (this.mayAddKinds || (mayComeLater && error.where?.includes('.'))))
        return undefined;
      throw error;
    });
  }

  private async checkSample(job: Job, { body, source, iteration }: Manifest, index: number): Promise<void> {
    const { run } = this;
    const { apiVersion, kind, metadata } = body;
    const resource = await this.ifKnown(run.discovery.resolve(apiVersion, kind), index > 0).catch((error: unknown) => {
      throw error instanceof UnknownKindError ? source.template!.failure(`: ${error.message}`) : error;
    });
    this.mayAddKinds ||= kind === 'CustomResourceDefinition';
    if (!resource) return;
    if (isStored(resource)) this.created.add(resource);
    const usesJobNamespace = resource.namespaced && !metadata.namespace;
    if (usesJobNamespace && !job.namespace) {
      throw run.plan.document.failure(['jobs', index], `namespace is required, as ${source.template!.name} names none`);
    }
    const namespace = resource.namespaced ? metadata.namespace || namespaceOf(job, iteration) : undefined;
    if (namespace) this.know(namespace);
    const iterations = usesJobNamespace
      ? Math.min(stepSizes(job).at(-1)!, MAX_KNOWN_NAMESPACES * job.iterationsPerNamespace)
      : 0;
    for (let each = 0; each < iterations; each += job.iterationsPerNamespace) this.know(namespaceOf(job, each));

    const waits = source.wait && (job.waitWhenFinished || job.podWait) && builtInRule(kind);
    const deletes = job.gc || run.plan.global.gc || job.churnConfig || job.incrementalLoad || source.group.gc;
    if (leavesClaims(body)) await this.checkClaims(job, namespace, Boolean(deletes));
    const verbs = ['create', (job.cleanup || job.verifyObjects || waits) && 'list', waits && 'watch'];
    // What is in a namespace of the run's own goes with that namespace.
    if (deletes && !(usesJobNamespace && (await run.permissions.allows('delete', NAMESPACES)))) verbs.push('delete');
    for (const verb of this.mayAddRights ? [] : verbs)
      if (verb && resource.verbs.includes(verb)) this.needs.push({ verb, resource, namespace });
    this.mayAddRights ||= BINDINGS.includes(kind);
  }

  private async checkRequest(job: Job, request: PlannedRequest, index: number): Promise<void> {
    const subject = await this.ifKnown(subjectOf(this.run, job, request), index > 0);
    if (!subject) return;
    const { resource, namespace, verbs } = subject;
    const lacking = verbs.find((verb) => !resource.verbs.includes(verb));
    if (lacking) throw new Failure('InvalidSpec', `the API server cannot ${lacking} ${resource.plural}`);
    const isAnywhere = resource.namespaced && !namespace;
    if (request.verb === 'create') {
      if (isAnywhere) throw new Failure('InvalidSpec', 'namespace is required, here or in the job');
      this.created.add(resource);
    }
    if (namespace) this.know(namespace);
    // A get or a patch makes do with the namespaces that the account may list.
    if (this.mayAddRights || (isAnywhere && ['get', 'patch'].includes(request.verb))) return;
    for (const verb of verbs) this.needs.push({ verb, resource, namespace });
  }

  private async checkClaims(job: Job, namespace: string | undefined, deletes: boolean): Promise<void> {
    if (await mayDeleteClaims(this.run, namespace)) this.created.add(CLAIMS);
    else if (deletes)
      this.run.report.warn(
        `job ${job.name}: the claims of its StatefulSets go only with their namespace, as this account may not list, watch and delete ${CLAIMS.plural}`,
      );
  }

  private know(namespace: string): void {
    if (this.run.knownNamespaces.size <= MAX_KNOWN_NAMESPACES) this.run.knownNamespaces.add(namespace);
  }
}

export interface Preflight {
  samples: Map<Job, Manifest[]>;
  /** Such as "create secrets in namespace x". */
  missingPermissions: string[];
  kinds: ApiResource[];
}

export async function preflight(run: Run): Promise<Preflight> {
  const samples = await checkPlan(run.plan, run.env.identity);
  checkLimits(run);
  const check = new ClusterCheck(run);
  for (const [index, job] of run.plan.jobs.entries()) await check.checkJob(job, samples.get(job)!, index);
  const missing = new Set<string>();
  for (const { verb, resource, namespace } of check.needs) {
    if (await run.permissions.allows(verb, resource, namespace)) continue;
    missing.add(`${verb} ${resource.plural}${namespace ? ` in namespace ${namespace}` : ''}`);
  }
  const kinds = [...check.created];
  const makesNamespaces =
    run.plan.jobs.some((job) => job.namespace) && (await run.permissions.allows('create', NAMESPACES));
  if (makesNamespaces) kinds.unshift(NAMESPACES);
  return { samples, missingPermissions: [...missing], kinds };
}
