import { randomInt } from 'node:crypto';
import { formatDuration } from '../../../api/duration.js';
import { isTimeout } from '../../../api/failure.js';
import { LABEL } from '../../../api/labels.js';
import type { KubeObject } from '../../../api/resource.js';
import { childController } from '../../../kube/abort.js';
import { DAEMON_SETS, NAMESPACES, PODS, resourcePath, selectorOf } from '../../../kube/discovery.js';
import { RESTRICTED } from '../../../kube/restricted.js';
import { watch } from '../../../kube/watch.js';
import { isFields } from '../../../workload/config-yaml.js';
import { ownerLabels, type Manifest } from '../../../workload/manifests.js';
import type { Job } from '../../../workload/plan.js';
import { deleteFromRun } from '../../deletion/garbage-collection.js';
import { withDeadline } from '../../run/deadline.js';
import type { Run } from '../../run/run.js';

const PRELOAD_LABEL = { 'burner-operator.io/preload': 'true' };
const STILL_PULLING = ['ContainerCreating', 'PodInitializing', 'ErrImagePull'];
const UNPULLABLE = ['ImagePullBackOff', 'InvalidImageName', 'ErrImageNeverPull'];

type Pod = KubeObject<unknown, { containerStatuses?: { image: string; state?: { waiting?: { reason?: string } } }[] }>;
type DaemonSet = KubeObject<unknown, { observedGeneration?: number; desiredNumberScheduled?: number }>;

function* imagesIn(value: unknown, key = ''): Generator<string> {
  if (Array.isArray(value)) for (const item of value) yield* imagesIn(item, key);
  if (!isFields(value)) return;
  if (['containers', 'initContainers', 'containerDisk'].includes(key) && typeof value.image === 'string')
    yield value.image;
  for (const [name, child] of Object.entries(value)) yield* imagesIn(child, name);
}

function daemonSetFor(job: Job, images: string[]) {
  const labels = { app: 'preload' };
  // The command does not exist: the image is pulled and nothing of it runs.
  const container = { command: ['/preload-only'], imagePullPolicy: 'IfNotPresent', securityContext: RESTRICTED };
  const containers = images.map((image, index) => ({ name: `pull-${index}`, image, ...container }));
  const pod = {
    containers,
    nodeSelector: job.preLoadNodeLabels,
    terminationGracePeriodSeconds: 0,
    automountServiceAccountToken: false,
  };
  const spec = { selector: { matchLabels: labels }, template: { metadata: { labels }, spec: pod } };
  return { apiVersion: 'apps/v1', kind: 'DaemonSet', metadata: { name: 'preload' }, spec };
}

async function untilPulled(run: Run, namespace: string, parent: AbortSignal): Promise<void> {
  const done = childController(parent);
  const settled = new Set<string>();
  let nodes = Infinity;
  const check = () => settled.size >= nodes && done.abort();
  const where = { namespace, signal: done.signal };
  const onDaemonSet = ({ object: { status } }: { object: DaemonSet }) => {
    if (status?.observedGeneration) nodes = status.desiredNumberScheduled ?? 0;
    check();
  };
  const onPod = ({ object: { metadata, status } }: { object: Pod }) => {
    const states = (status?.containerStatuses ?? []).map(({ image, state }) => ({
      image,
      reason: state?.waiting?.reason ?? '',
    }));
    for (const { image, reason } of states)
      if (UNPULLABLE.includes(reason)) run.report.warn(`preloading ${image} failed: ${reason}`);
    if (states.length > 0 && !states.some(({ reason }) => STILL_PULLING.includes(reason))) settled.add(metadata.name);
    check();
  };
  await Promise.all([
    watch<DaemonSet>(run.client, DAEMON_SETS, { ...where, onEvent: onDaemonSet }).done,
    watch<Pod>(run.client, PODS, { ...where, onEvent: onPod }).done,
  ]);
  parent.throwIfAborted();
}

async function preloadJob(run: Run, job: Job, images: string[], labels: Record<string, string>): Promise<void> {
  const { client } = run;
  const name = `preload-kube-burner-${randomInt(10_000, 100_000)}`;
  run.report.announce(`job ${job.name}: preloading ${images.join(', ')}`);
  const metadata = { name, labels: { ...labels, [LABEL.job]: job.name } };
  await client.create(resourcePath(NAMESPACES), { apiVersion: 'v1', kind: 'Namespace', metadata });
  await client.create(resourcePath(DAEMON_SETS, name), daemonSetFor(job, images), { signal: run.signal });
  const describe = () =>
    `job ${job.name}: not all nodes had its images after ${formatDuration(job.preLoadPeriod)} (preLoadPeriod)`;
  await withDeadline(job.preLoadPeriod, run.signal, describe, (signal) => untilPulled(run, name, signal)).catch(
    (error: unknown) => {
      if (run.signal.aborted || !isTimeout(error)) throw error;
      run.report.warn(error.message);
    },
  );
}

/** Pulls the jobs' images onto the nodes, so that the pull is not part of what is measured. */
export async function preload(run: Run, samples: Map<Job, Manifest[]>): Promise<void> {
  const wanted = [...samples]
    .map(([job, manifests]) => ({
      job,
      images: [...new Set(manifests.flatMap(({ body }) => [...imagesIn(body.spec)]))],
    }))
    .filter(({ job, images }) => job.preLoadImages && images.length > 0);
  if (wanted.length === 0) return;
  const needs = [
    ['create', NAMESPACES],
    ['delete', NAMESPACES],
    ['create', DAEMON_SETS],
    ['watch', DAEMON_SETS],
    ['watch', PODS],
  ] as const;
  for (const [verb, resource] of needs) {
    if (await run.permissions.allows(verb, resource)) continue;
    return run.report.warn(
      `images are not preloaded: the account may not ${verb} ${resource.plural} across the cluster`,
    );
  }
  const { identity } = run.env;
  const labels = { ...PRELOAD_LABEL, [LABEL.uuid]: identity.uuid, ...ownerLabels(identity) };
  try {
    for (const { job, images } of wanted) await preloadJob(run, job, images, labels);
  } finally {
    await deleteFromRun(run, [], { labelSelector: selectorOf(labels), inventory: [], wait: !run.signal.aborted });
  }
}
