import type { KubeObject } from '../../../api/resource.js';
import { untilGone } from '../../../engine/deletion/wait-until-gone.js';
import { deleteListed } from '../../../engine/deletion/delete-by-label.js';
import type { KubeClient } from '../../../kube/client.js';
import { JOBS, resourcePath } from '../../../kube/discovery.js';
import { RESTRICTED } from '../../../kube/restricted.js';
import { createUnlessThere, ownedBy, type RunOwner } from '../owned-objects.js';
import type { RunRequest } from '../worker/run-request.js';

// The Indexed Job whose pods are a run's runners.

const RESTARTS_PER_RUNNER = 4;
/** A pod on a node that has died never confirms its end. */
const REMOVAL_MS = 60_000;

export const runnerJobName = (uuid: string) => `burner-${uuid}`;

export function createRunnerJob(client: KubeClient, { home, uuid, spec, settings }: RunRequest): Promise<void> {
  const { count, resources, nodeSelector, tolerations, env, volumes = [], volumeMounts = [] } = spec.runners!;
  const metadata = ownedBy(home, uuid, runnerJobName(uuid));
  const container = {
    name: 'runner',
    image: settings.image,
    imagePullPolicy: 'IfNotPresent',
    args: ['runner', '--namespace', home.namespace, '--uuid', uuid],
    env,
    resources,
    securityContext: { ...RESTRICTED, readOnlyRootFilesystem: true },
    volumeMounts: [{ name: 'tmp', mountPath: '/tmp' }, ...volumeMounts],
  };
  const apart = {
    weight: 100,
    podAffinityTerm: { topologyKey: 'kubernetes.io/hostname', labelSelector: { matchLabels: metadata.labels } },
  };
  const pod = {
    serviceAccountName: home.serviceAccountName,
    restartPolicy: 'Never',
    terminationGracePeriodSeconds: 5,
    enableServiceLinks: false,
    affinity: { podAntiAffinity: { preferredDuringSchedulingIgnoredDuringExecution: [apart] } },
    containers: [container],
    volumes: [{ name: 'tmp', emptyDir: {} }, ...volumes],
    nodeSelector,
    tolerations,
  };
  const job = {
    completionMode: 'Indexed',
    completions: count,
    parallelism: count,
    backoffLimit: count * RESTARTS_PER_RUNNER,
    // Two pods must never work on one share.
    podReplacementPolicy: 'Failed',
    template: { metadata: { labels: metadata.labels }, spec: pod },
  };
  const object = { metadata, spec: job };
  return createUnlessThere(client, JOBS, object);
}

/** Resolves when the pods are gone too. What the runners have posted stays, so that new ones can go on from it. */
export async function removeRunnerJob(client: KubeClient, { namespace }: RunOwner, uuid: string): Promise<void> {
  const name = runnerJobName(uuid);
  const job = await client.getOrUndefined<KubeObject>(resourcePath(JOBS, namespace, name));
  if (!job) return;
  const signal = AbortSignal.timeout(REMOVAL_MS);
  await deleteListed(client, JOBS, job.metadata, signal, 'Foreground');
  await untilGone(client, JOBS, new Set([job.metadata.uid!]), {
    namespace,
    fieldSelector: `metadata.name=${name}`,
    signal,
  });
}
