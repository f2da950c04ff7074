import type { EventSink, EventSinkSpec } from '../../api/event-sink.js';
import { GROUP } from '../../api/resource.js';
import { DEFAULT_SINK_PORT, flagOfLimit } from '../../api/sink-limits.js';
import { knownResource, NETWORK_POLICIES, SERVICES, STATEFUL_SETS, type ApiResource } from '../../kube/discovery.js';
import { RESTRICTED } from '../../kube/restricted.js';

// The Kubernetes objects that make up a sink in a cluster.

export const SINK_LABEL = `${GROUP}/sink`;
export const CLAIMS = knownResource('v1', 'PersistentVolumeClaim', 'persistentvolumeclaims');
export const SERVICE_MONITORS = knownResource('monitoring.coreos.com/v1', 'ServiceMonitor', 'servicemonitors');

export interface Part {
  resource: ApiResource;
  name: string;
  labels: Record<string, string>;
  /** Absent when the sink should have no such object. */
  spec?: Record<string, unknown>;
}

interface Surroundings {
  image: string;
  operatorNamespace: string;
  /** Admission gives the namespace's pods their user and group, and refuses any other. */
  assignsIds: boolean;
}

const IMAGE_GROUP_ID = 1000;

/** By UID, so that no choice of name can make a Service or a NetworkPolicy select another's pods. */
const selectorOf = (sink: EventSink) => ({ [SINK_LABEL]: sink.metadata.uid });

const labelsOf = (sink: EventSink) => ({
  'app.kubernetes.io/name': 'event-sink',
  'app.kubernetes.io/managed-by': 'burner-operator',
  ...selectorOf(sink),
});

const claimName = (sink: EventSink) => `${sink.metadata.name}-events`;

const tokensOf = ({ auth }: EventSinkSpec) =>
  Object.entries({ post: auth?.postTokenSecretRef, scrape: auth?.scrapeTokenSecretRef }).flatMap(([route, secret]) =>
    secret ? [{ volume: `${route}-token`, secret }] : [],
  );

function argumentsOf(spec: EventSinkSpec): string[] {
  return [
    'sink',
    '--data-dir=/data',
    ...(spec.useExplicitTimestamps ? ['--use-explicit-timestamps'] : []),
    ...(spec.trustProxyHeaders === false ? ['--no-trust-proxy-headers'] : []),
    ...(spec.awaitScraperClose === false ? ['--no-await-scraper-close'] : []),
    ...tokensOf(spec).map(({ volume }) => `--${volume}-file=/${volume}/token`),
    ...Object.entries(spec.limits ?? {}).map(([name, value]) => `${flagOfLimit(name)}=${value}`),
  ];
}

function container({ spec }: EventSink, image: string) {
  const httpGet = { path: '/healthz', port: 'http' };
  const { requests, limits } = spec.resources ?? {};
  return {
    name: 'sink',
    image,
    args: argumentsOf(spec),
    env: [{ name: 'LOG_LEVEL', value: spec.logLevel ?? 'info' }],
    ports: [{ name: 'http', containerPort: DEFAULT_SINK_PORT }],
    resources: spec.resources
      ? { requests, limits }
      : { requests: { cpu: '50m', memory: '128Mi' }, limits: { memory: '512Mi' } },
    startupProbe: { httpGet, periodSeconds: 1, failureThreshold: 120 },
    readinessProbe: { httpGet, periodSeconds: 5, timeoutSeconds: 5 },
    livenessProbe: { httpGet, timeoutSeconds: 5, failureThreshold: 6 },
    securityContext: { ...RESTRICTED, readOnlyRootFilesystem: true },
    volumeMounts: [
      { name: 'data', mountPath: '/data' },
      ...tokensOf(spec).map(({ volume }) => ({ name: volume, mountPath: `/${volume}`, readOnly: true })),
    ],
  };
}

function statefulSet(sink: EventSink, { image, assignsIds }: Surroundings) {
  const { storage, nodeSelector } = sink.spec;
  const data = storage ? { persistentVolumeClaim: { claimName: claimName(sink) } } : { emptyDir: {} };
  const tokens = tokensOf(sink.spec).map(({ volume, secret }) => ({
    name: volume,
    secret: { secretName: secret.name, items: [{ key: secret.key, path: 'token' }] },
  }));
  return {
    replicas: 1,
    serviceName: sink.metadata.name,
    // In order, a pod that never got ready would hold up the very update that mends it.
    podManagementPolicy: 'Parallel',
    selector: { matchLabels: selectorOf(sink) },
    template: {
      metadata: { labels: labelsOf(sink) },
      spec: {
        automountServiceAccountToken: false,
        enableServiceLinks: false,
        nodeSelector,
        securityContext: storage && {
          fsGroup: assignsIds ? undefined : IMAGE_GROUP_ID,
          fsGroupChangePolicy: 'OnRootMismatch',
        },
        containers: [container(sink, image)],
        volumes: [{ name: 'data', ...data }, ...tokens],
      },
    },
  };
}

const claim = ({ spec: { storage } }: EventSink) =>
  storage && {
    accessModes: ['ReadWriteOnce'],
    resources: { requests: { storage: storage.size ?? '1Gi' } },
    ...(storage.storageClassName !== undefined && { storageClassName: storage.storageClassName }),
  };

const service = (sink: EventSink) => ({
  type: 'ClusterIP',
  selector: selectorOf(sink),
  ports: [{ name: 'metrics', port: sink.spec.port ?? DEFAULT_SINK_PORT, targetPort: 'http' }],
});

function networkPolicy(sink: EventSink, operatorNamespace: string) {
  const policy = sink.spec.networkPolicy;
  if (!policy || policy.enabled === false) return undefined;
  const operator = {
    namespaceLabels: { 'kubernetes.io/metadata.name': operatorNamespace },
    podLabels: { 'app.kubernetes.io/name': 'burner-operator' },
  };
  const peers: NonNullable<typeof policy.allowFrom> = [{}, operator, ...(policy.allowFrom ?? [])];
  const from = peers.map(({ namespaceLabels, podLabels }) => ({
    namespaceSelector: namespaceLabels && { matchLabels: namespaceLabels },
    podSelector: { matchLabels: podLabels },
  }));
  return {
    podSelector: { matchLabels: selectorOf(sink) },
    policyTypes: ['Ingress'],
    ingress: [{ from, ports: [{ port: DEFAULT_SINK_PORT }] }],
  };
}

function serviceMonitor(sink: EventSink) {
  const { enabled = true, interval = '30s' } = sink.spec.serviceMonitor ?? {};
  if (!enabled) return undefined;
  const credentials = sink.spec.auth?.scrapeTokenSecretRef;
  return {
    selector: { matchLabels: selectorOf(sink) },
    // Without honorLabels, an event's `service` or `namespace` would be renamed to `exported_...`.
    endpoints: [
      { port: 'metrics', path: '/metrics', interval, honorLabels: true, authorization: credentials && { credentials } },
    ],
  };
}

/** In the order of creation: the policy and the volume are there before the pod. */
export function partsOf(sink: EventSink, surroundings: Surroundings): Part[] {
  const [{ name }, labels] = [sink.metadata, labelsOf(sink)];
  const monitorLabels = { ...labels, ...sink.spec.serviceMonitor?.labels, ...selectorOf(sink) };
  return [
    { resource: NETWORK_POLICIES, name, labels, spec: networkPolicy(sink, surroundings.operatorNamespace) },
    { resource: CLAIMS, name: claimName(sink), labels, spec: claim(sink) },
    { resource: SERVICES, name, labels, spec: service(sink) },
    { resource: STATEFUL_SETS, name, labels, spec: statefulSet(sink, surroundings) },
    { resource: SERVICE_MONITORS, name, labels: monitorLabels, spec: serviceMonitor(sink) },
  ];
}
