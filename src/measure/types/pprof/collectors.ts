import { Failure } from '../../../api/failure.js';
import type { MeasurementConfig, PprofTarget } from '../../../api/measurement-config.js';
import type { KubeObject } from '../../../api/resource.js';
import { sleep } from '../../../kube/abort.js';
import {
  DAEMON_SETS,
  knownResource,
  PODS,
  resourcePath,
  selectorOf,
  SERVICE_ACCOUNTS,
} from '../../../kube/discovery.js';
import { listPages } from '../../../kube/list.js';
import { isOpenShift } from '../../../kube/pod-admission.js';
import { PROBE_LABEL } from '../../timing/shared-watches.js';
import { containerRunning, type ProbeObjects } from '../../probes/probe-objects.js';
import type { Scope } from '../../recorder.js';

const RBAC = 'rbac.authorization.k8s.io';
const CLUSTER_ROLES = knownResource(`${RBAC}/v1`, 'ClusterRole', 'clusterroles', false);
const CLUSTER_ROLE_BINDINGS = knownResource(`${RBAC}/v1`, 'ClusterRoleBinding', 'clusterrolebindings', false);
const DEFAULT_IMAGE = 'curlimages/curl:8.11.1';
const SCHEDULING_POLLS = 240;
const READ_PROFILES = [
  { apiGroups: [''], resources: ['nodes/proxy'], verbs: ['get'] },
  { nonResourceURLs: ['/debug/pprof', '/debug/pprof/*'], verbs: ['get'] },
];
/** OpenShift admits a pod to the host's network and sockets by the rights of the pod's account. */
const USE_HOST = {
  apiGroups: ['security.openshift.io'],
  resources: ['securitycontextconstraints'],
  resourceNames: ['privileged'],
  verbs: ['use'],
};

type DaemonSet = KubeObject<unknown, { observedGeneration?: number; desiredNumberScheduled: number }>;

/** Where a node's socket appears in its collector. */
export const mountedSocket = (path: string): string => `/host${path}`;

/** A node target such as the kubelet, which gets the token of the collectors' own account. */
export const usesCollectorToken = (target: PprofTarget): boolean =>
  !target.labelSelector && !target.bearerToken && !target.cert && target.url.startsWith('https:');

/** Starts a pod on the network of each chosen node, and resolves once all of them run. */
export async function startCollectors(config: MeasurementConfig, scope: Scope, home: ProbeObjects): Promise<void> {
  const targets = config.pprofTargets!.filter(({ labelSelector }) => !labelSelector);
  const sockets = [...new Set(targets.flatMap(({ unixSocketPath }) => unixSocketPath ?? []))];
  const needsToken = targets.some(usesCollectorToken);
  await home.establish(config.probeNamespace, { 'pod-security.kubernetes.io/enforce': 'privileged' });
  await home.create(SERVICE_ACCOUNTS, { automountServiceAccountToken: needsToken });
  const rules = [...(needsToken ? READ_PROFILES : []), ...((await isOpenShift(scope.client)) ? [USE_HOST] : [])];
  if (rules.length > 0) await grant(home, rules);
  const container = {
    name: 'collector',
    image: config.probeImage ?? DEFAULT_IMAGE,
    imagePullPolicy: 'IfNotPresent',
    command: ['sleep', '2147483647'],
    // A container runtime's socket belongs to root.
    securityContext: { runAsUser: sockets.length ? 0 : 65532, allowPrivilegeEscalation: false },
    volumeMounts: sockets.map((path, index) => ({ name: `socket-${index}`, mountPath: mountedSocket(path) })),
  };
  const spec = {
    serviceAccountName: home.name,
    hostNetwork: true,
    nodeSelector: config.nodeAffinity,
    tolerations: config.nodeAffinity && [{ operator: 'Exists', effect: 'NoSchedule' }],
    terminationGracePeriodSeconds: 0,
    containers: [container],
    volumes: sockets.map((path, index) => ({ name: `socket-${index}`, hostPath: { path, type: 'Socket' } })),
  };
  const selector = { matchLabels: { [PROBE_LABEL]: home.name } };
  await home.create(DAEMON_SETS, { spec: { selector, template: { metadata: { labels: home.labels }, spec } } });
  for (const name of await collectorNames(scope, home))
    await containerRunning(scope, home.namespace, name, container.name);
}

async function grant(home: ProbeObjects, rules: object[]): Promise<void> {
  await home.create(CLUSTER_ROLES, { rules });
  await home.create(CLUSTER_ROLE_BINDINGS, {
    roleRef: { apiGroup: RBAC, kind: 'ClusterRole', name: home.name },
    subjects: [{ kind: 'ServiceAccount', namespace: home.namespace, name: home.name }],
  });
}

async function collectorNames({ client, signal }: Scope, { namespace, name }: ProbeObjects): Promise<string[]> {
  const query = { namespace, labelSelector: selectorOf({ [PROBE_LABEL]: name }), metadataOnly: true, signal };
  for (let polls = 0; polls < SCHEDULING_POLLS; polls++) {
    await sleep(250, signal);
    const { status } = await client.get<DaemonSet>(resourcePath(DAEMON_SETS, namespace, name), { signal });
    if (!status?.observedGeneration) continue;
    if (!status.desiredNumberScheduled) throw new Failure('MeasurementFailed', 'pprof: no node matches nodeAffinity');
    const names: string[] = [];
    for await (const page of listPages(client, PODS, query)) names.push(...page.map(({ metadata }) => metadata.name));
    if (names.length >= status.desiredNumberScheduled) return names;
  }
  throw new Failure('MeasurementFailed', `pprof: no collectors in ${namespace}; does it admit hostNetwork pods?`);
}
