import { messageOf } from '../../api/failure.js';
import { createsObjects, traitsOf } from '../../api/job-types.js';
import type { DryRun } from '../../api/run-result.js';
import { hasStatus } from '../../kube/client.js';
import { NAMESPACES, resourcePath, UnknownKindError } from '../../kube/discovery.js';
import { groupsOf, Manifests, namespaceOf, type Manifest } from '../../workload/manifests.js';
import { toJson } from '../../workload/object-yaml.js';
import type { Job } from '../../workload/plan.js';
import { stepSizes } from '../../workload/steps.js';
import { wavesOf } from '../../workload/waves.js';
import { typeOf } from '../jobs/job-types.js';
import { plannedObjects, type Preflight } from './preflight.js';
import type { Run } from '../run/run.js';
import { Share } from '../runners/share.js';

const MAX_ENTRIES = 30;

function estimatedMs(job: Job, manifests: Manifests | undefined): number {
  const { churnConfig: churn } = job;
  const churnMs = churn ? churn.duration || churn.cycles * (churn.delay + churn.deleteDelay) : 0;
  const groupMs = groupsOf(job).map((group) =>
    Math.max(...group.map((each) => each.group.pauseBeforeGC + each.group.pauseAfterGC)),
  );
  return stepSizes(job).reduce((sum, size) => {
    const sendingMs = manifests ? (Math.max(0, plannedObjects(job, manifests, size) - job.burst) / job.qps) * 1000 : 0;
    const delayMs = (size - 1) * job.jobIterationDelay + (manifests ? 0 : size * job.objects.length * job.objectDelay);
    return sum + sendingMs + delayMs + churnMs + groupMs.reduce((all, ms) => all + ms, 0);
  }, job.jobPause + job.duration);
}

function countKinds(run: Run, job: Job, manifests: Manifests, counts: Map<string, number>): void {
  const share = new Share(job, run.runnerGroup);
  for (const object of job.objects.filter(({ replicas }) => replicas > 0)) {
    const copies = stepSizes(job).reduce((sum, size) => sum + share.turnsOf(object, size) * object.replicas, 0);
    for (const { body } of manifests.render(object, 0, 1)) counts.set(body.kind, (counts.get(body.kind) ?? 0) + copies);
  }
}

/** Has the server validate and admit a sample. A namespace that does not exist yet has the run's home stand in for it. */
async function tryOut(
  run: Run,
  job: Job,
  { body, source, iteration }: Manifest,
  report: DryRun,
  counts: Map<string, number>,
) {
  const name = `job ${job.name}: ${source.template!.name}`;
  try {
    const resource = await run.discovery.resolve(body.apiVersion, body.kind);
    const post = (namespace: string | undefined) =>
      run.client.create(
        resourcePath(resource, namespace),
        toJson({ ...body, metadata: { ...body.metadata, namespace } }),
        {
          query: { dryRun: 'All', fieldValidation: 'Strict' },
          signal: run.signal,
        },
      );
    const namespace = resource.namespaced ? body.metadata.namespace || namespaceOf(job, iteration) : undefined;
    await post(namespace).catch(async (error: unknown) => {
      if (!hasStatus(error, 404) || !namespace) throw error;
      if (!body.metadata.namespace) await noteNewNamespaces(run, job, report, counts);
      return post(run.env.homeNamespace);
    });
  } catch (error) {
    run.signal.throwIfAborted();
    const isUnasked =
      error instanceof UnknownKindError || (hasStatus(error, 403) && /cannot create/.test(error.message));
    // An earlier run's object is in the way only until the cleanup.
    if (hasStatus(error, 409) && job.cleanup) return;
    report[isUnasked ? 'unchecked' : 'rejections'].push(`${name}: ${messageOf(error).slice(0, 500)}`);
  }
}

async function noteNewNamespaces(run: Run, job: Job, report: DryRun, counts: Map<string, number>): Promise<void> {
  const count = job.namespacedIterations ? Math.ceil(stepSizes(job).at(-1)! / job.iterationsPerNamespace) : 1;
  const key = `${NAMESPACES.kind}/${job.namespace}`;
  counts.set(key, Math.max(counts.get(key) ?? 0, count));
  if (!(await run.permissions.allows('create', NAMESPACES))) report.missingPermissions.push('create namespaces');
}

async function checkActions(run: Run, job: Job, report: DryRun): Promise<void> {
  for (const object of job.objects) {
    const resource = await typeOf(job)
      .resourceOf?.(run, object)
      .catch(() => undefined);
    if (!resource) continue;
    const [namespace] = (await run.placesOf(resource)) ?? [];
    for (const verb of traitsOf(job).verbs ?? []) {
      if (!(await run.permissions.allows(verb, resource, namespace)))
        report.missingPermissions.push(`${verb} ${resource.plural}`);
    }
  }
}

/** Says what the run would do, and creates nothing. */
export async function dryRun(run: Run, { samples, missingPermissions }: Preflight): Promise<void> {
  const report: DryRun = { objects: [], estimatedSeconds: 0, missingPermissions, rejections: [], unchecked: [] };
  const counts = new Map<string, number>();
  const manifestsOf = (job: Job) => (createsObjects(job) ? new Manifests(job, run.env.identity) : undefined);
  for (const wave of wavesOf(run.plan))
    report.estimatedSeconds += Math.round(Math.max(...wave.map((job) => estimatedMs(job, manifestsOf(job)))) / 1000);
  for (const job of run.plan.jobs) {
    const manifests = manifestsOf(job);
    if (manifests) countKinds(run, job, manifests, counts);
    else await checkActions(run, job, report);
    for (const sample of samples.get(job)!.slice(0, MAX_ENTRIES)) await tryOut(run, job, sample, report, counts);
  }
  for (const [key, count] of counts) {
    const kind = key.split('/')[0]!;
    const entry = report.objects.find((each) => each.kind === kind);
    if (entry) entry.count += count;
    else report.objects.push({ kind, count });
  }
  for (const list of ['missingPermissions', 'rejections', 'unchecked'] as const)
    report[list] = [...new Set(report[list])].slice(0, MAX_ENTRIES);
  run.report.set({ dryRun: report });
  if (report.missingPermissions.length > 0) run.report.addProblem(run.lacking(report.missingPermissions));
  for (const message of report.rejections) run.report.addProblem({ reason: 'InvalidSpec', message });
}
