import { durationMs } from '../../api/duration.js';
import type { MeasurementConfig } from '../../api/measurement-config.js';
import type { KubeObject } from '../../api/resource.js';
import { now } from '../../kube/clock.js';
import { PODS } from '../../kube/discovery.js';
import type { WatchEvent } from '../../kube/watch.js';
import { elapsed, marginOf, timeOf, type Moment } from '../timing/moment.js';
import { SampleWindow, type Waiting } from '../stats/sample-window.js';
import { ProbeObjects } from '../probes/probe-objects.js';
import { sendAsAnyUser } from '../../kube/pod-admission.js';
import { PROBE_USER, probeContainer, Prober, untilOpened, waitUntil } from '../probes/prober.js';
import type { Recorder, Scope } from '../recorder.js';

type Service = KubeObject<
  {
    type: string;
    clusterIP?: string;
    selector?: object;
    ports?: { protocol: string; port: number; nodePort?: number }[];
  },
  { loadBalancer?: { ingress?: { ip?: string; hostname?: string }[] } }
>;

interface Pending {
  name: string;
  namespace?: string;
  type: string;
  ports: number[];
  hasSelector: boolean;
  created: Moment;
  seenAt: number;
  churn: boolean;
  host?: string;
  /** When it got the address to connect to. */
  addressed?: Moment;
  probing?: boolean;
}

const OPT_OUT = 'kube-burner.io/service-latency';
const NS_PER_MS = 1e6;

function reasonToSkip({ metadata, spec }: Service): string | undefined {
  if (metadata.annotations?.[OPT_OUT] === 'false') return 'opted out';
  if (spec!.type === 'ExternalName') return 'ExternalName';
  if (spec!.clusterIP === 'None') return 'headless';
  return spec!.ports?.some(({ protocol }) => protocol === 'TCP') ? undefined : 'no TCP port';
}

/** From a Service's first ready endpoint until all its TCP ports take connections from inside the cluster. */
export class ServiceLatency implements Recorder {
  private readonly samples: SampleWindow;
  private readonly home: ProbeObjects;
  private readonly timeoutMs: number;
  private readonly pending = new Map<string, Pending>();
  /** When each Service's endpoints became ready. Slices come on a watch of their own, and may be first. */
  private readonly endpoints = new Map<string, Moment>();
  private readonly finished: object[] = [];
  private prober!: Prober;

  constructor(
    private readonly config: MeasurementConfig,
    private readonly scope: Scope,
  ) {
    this.samples = new SampleWindow(config, scope, ['Ready', 'IPAssigned']);
    this.home = new ProbeObjects(scope);
    this.timeoutMs = durationMs(config.svcTimeout ?? '5s');
    const hasOpenSamples = () => this.pending.size > 0;
    scope.watches.subscribe(
      { apiVersion: 'v1', kind: 'Service', isUrgent: true },
      (event, existing) => this.onService(event, existing),
      hasOpenSamples,
    );
    scope.watches.subscribe(
      { apiVersion: 'discovery.k8s.io/v1', kind: 'EndpointSlice', isUrgent: true },
      (event) => this.onSlice(event),
      hasOpenSamples,
    );
  }

  async arm(): Promise<void> {
    const { home, config } = this;
    await home.establish(config.probeNamespace);
    const resources = { requests: { cpu: '50m', memory: '64Mi' } };
    const specAs = (uid?: number) => ({
      containers: [{ ...probeContainer('probe', uid, config.probeImage), resources }],
      automountServiceAccountToken: false,
      enableServiceLinks: false,
      restartPolicy: 'Never',
      terminationGracePeriodSeconds: 1,
      nodeSelector: { 'kubernetes.io/os': 'linux' },
    });
    await sendAsAnyUser(PROBE_USER, (uid) => home.create(PODS, { spec: specAs(uid) }), this.scope.signal);
    this.prober = await Prober.attach(this.scope, home.namespace, home.name, 'probe');
  }

  async settle(hurry: AbortSignal): Promise<void> {
    const none = (test: (each: Pending) => boolean | undefined) => () => ![...this.pending.values()].some(test);
    // Endpoints trail the pods whose readiness ended the job.
    await waitUntil(
      none((each) => each.hasSelector && !each.probing),
      this.timeoutMs,
      hurry,
    );
    await waitUntil(
      none((each) => each.probing),
      this.timeoutMs + 2000,
      hurry,
    );
    for (const [key, each] of this.pending) this.drop(key, each);
  }

  dismantle(): Promise<void> {
    return this.home.remove();
  }

  result() {
    return this.samples.result([...this.pending.values()].filter((each) => each.hasSelector).map(waitingOf));
  }

  documents(): object[] {
    return this.finished;
  }

  private onService(event: WatchEvent<KubeObject>, existing: boolean): void {
    const service = event.object as Service;
    const key = `${service.metadata.namespace}/${service.metadata.name}`;
    if (event.type === 'ADDED' && (!existing || this.scope.options.resumed)) this.begin(key, event);
    const pending = this.pending.get(key);
    if (event.type === 'DELETED') this.endpoints.delete(key);
    if (!pending) return;
    if (event.type === 'DELETED') return this.drop(key, pending);
    const ingress = service.status?.loadBalancer?.ingress?.[0];
    if (pending.host || !ingress) return this.probeIfDue(key);
    pending.host = ingress.ip ?? ingress.hostname;
    pending.addressed = this.scope.clock.changed(event);
    const span = elapsed(pending.created, pending.addressed);
    this.samples.sample('IPAssigned', span.ms, span);
    this.probeIfDue(key);
  }

  private begin(key: string, event: WatchEvent<KubeObject>): void {
    const service = event.object as Service;
    const reason = reasonToSkip(service);
    if (reason) return this.samples.builder.skip(reason);
    const { type, clusterIP, selector, ports = [] } = service.spec!;
    const created = this.scope.clock.created(event);
    this.pending.set(key, {
      name: service.metadata.name,
      namespace: service.metadata.namespace,
      type,
      ports: ports.flatMap((each) => (each.protocol !== 'TCP' ? [] : type === 'NodePort' ? each.nodePort! : each.port)),
      hasSelector: selector !== undefined,
      created,
      seenAt: event.receivedAt,
      churn: this.scope.churning,
      host: { ClusterIP: clusterIP, NodePort: this.prober.pod.status?.hostIP }[type],
      addressed: created,
    });
  }

  private onSlice(event: WatchEvent<KubeObject>): void {
    const { metadata, endpoints } = event.object as KubeObject & { endpoints?: { conditions?: { ready?: boolean } }[] };
    const key = `${metadata.namespace}/${metadata.labels?.['kubernetes.io/service-name']}`;
    if (event.type === 'DELETED' && !this.pending.has(key)) this.endpoints.delete(key);
    if (
      event.type === 'DELETED' ||
      this.endpoints.has(key) ||
      !endpoints?.some(({ conditions }) => conditions?.ready !== false)
    )
      return;
    this.endpoints.set(key, this.scope.clock.changed(event));
    this.probeIfDue(key);
  }

  private probeIfDue(key: string): void {
    const [pending, endpoint] = [this.pending.get(key), this.endpoints.get(key)];
    if (!pending?.host || pending.probing || !endpoint) return;
    const start = timeOf(endpoint) >= timeOf(pending.addressed!) ? endpoint : pending.addressed!;
    if (start.at !== undefined) return void this.probe(key, pending, start);
    // The port may have been open for long; a probe now would report next to nothing.
    this.pending.delete(key);
    this.samples.builder.skip('became ready while not observed');
  }

  private async probe(key: string, pending: Pending, start: Moment): Promise<void> {
    const { name, namespace, type, host = '', created } = pending;
    pending.probing = true;
    const askedAt = now();
    const opened = await Promise.all(pending.ports.map((port) => this.prober.opened({ host, port }, this.timeoutMs)));
    if (this.pending.get(key) !== pending) return;
    this.pending.delete(key);
    if (opened.includes(undefined)) return this.samples.builder.unfinished({ name, namespace }, ['Ready']);
    const span = untilOpened(start, askedAt, Math.max(...(opened as number[])));
    const [{ ms }, assigned] = [span, type === 'LoadBalancer' ? elapsed(created, pending.addressed!) : undefined];
    this.samples.sample('Ready', ms, span);
    this.samples.builder.finished({ name, namespace }, timeOf(start), ms);
    if (this.samples.windowMs !== undefined) return;
    this.finished.push({
      timestamp: new Date(timeOf(created)).toISOString(),
      ready: Math.round(ms * NS_PER_MS),
      ...(assigned && { ipAssigned: Math.round(assigned.ms * NS_PER_MS) }),
      margin: Math.ceil(Math.max(marginOf(span), assigned ? marginOf(assigned) : 0)),
      namespace,
      service: name,
      type,
      ...(pending.churn && { churnMetric: true }),
    });
  }

  private drop(key: string, pending: Pending): void {
    this.pending.delete(key);
    if (pending.hasSelector || pending.probing) this.samples.giveUp(waitingOf(pending));
    else this.samples.builder.skip('no selector and no endpoints');
  }
}

const waitingOf = ({ name, namespace, seenAt, host }: Pending): Waiting => ({
  subject: { name, namespace },
  since: seenAt,
  unreached: host ? ['Ready'] : ['Ready', 'IPAssigned'],
});
