import { durationMs } from '../../../api/duration.js';
import { Failure } from '../../../api/failure.js';
import type { MeasurementConfig } from '../../../api/measurement-config.js';
import { keyOf, type KubeObject } from '../../../api/resource.js';
import { hasStatus, PATCH_TYPES } from '../../../kube/client.js';
import { now } from '../../../kube/clock.js';
import { NAMESPACES, NETWORK_POLICIES, PODS, resourcePath, selectorOf } from '../../../kube/discovery.js';
import { forEachConcurrently } from '../../../kube/in-flight.js';
import { listPages } from '../../../kube/list.js';
import type { WatchEvent } from '../../../kube/watch.js';
import { marginOf } from '../../timing/moment.js';
import { PROBE_LABEL } from '../../timing/shared-watches.js';
import type { Pod } from '../../kinds/pod.js';
import { SampleWindow, type Waiting } from '../../stats/sample-window.js';
import { pathsOf, type Endpoint, type Path, type Policy } from './policy-paths.js';
import { probeName } from '../../probes/probe-objects.js';
import { sendAsAnyUser } from '../../../kube/pod-admission.js';
import { PROBE_USER, probeContainer, Prober, untilOpened, waitUntil } from '../../probes/prober.js';
import type { Recorder, Scope } from '../../recorder.js';

const MOST_PATHS = 1_000_000;
const PROBES_STARTED_AT_ONCE = 20;
const CLOSED_CHECK_MS = 300;

/** From a NetworkPolicy's creation until the connections that it allows succeed, tried from the client pods. */
export class NetpolLatency implements Recorder {
  private readonly samples: SampleWindow;
  private readonly timeoutMs: number;
  private readonly pathsByPolicy = new Map<string, Set<Path>>();
  /** A path that several policies allow is timed for the first of them. */
  private readonly closed = new Set<Path>();
  private readonly probers = new Map<Endpoint, Prober>();
  private readonly waiting = new Set<Waiting>();
  private readonly finished: object[] = [];

  constructor(
    private readonly config: MeasurementConfig,
    private readonly scope: Scope,
  ) {
    this.samples = new SampleWindow(config, scope, ['Ready', 'MinReady']);
    this.timeoutMs = durationMs(config.netpolTimeout ?? '1m');
    scope.watches.subscribe(
      { ...NETWORK_POLICIES, isUrgent: true },
      (event, existing) => {
        if (event.type === 'ADDED' && !existing) void this.measure(event);
      },
      () => this.waiting.size > 0,
    );
  }

  async arm(): Promise<void> {
    const policies = (this.scope.options.plannedPolicies ?? []) as Policy[];
    if (policies.length === 0) return;
    const byClient = new Map<Endpoint, Path[]>();
    for (const path of this.plan(policies, await this.podsOfRun()))
      if (!byClient.get(path.client)?.push(path)) byClient.set(path.client, [path]);
    await forEachConcurrently(byClient, PROBES_STARTED_AT_ONCE, ([client, paths]) => this.equip(client, paths));
  }

  settle(hurry: AbortSignal): Promise<void> {
    return waitUntil(() => this.waiting.size === 0, this.timeoutMs + 2000, hurry);
  }

  result() {
    return this.samples.result(this.waiting);
  }

  documents(): object[] {
    return this.finished;
  }

  private plan(policies: Policy[], pods: Endpoint[]): Iterable<Path> {
    const distinct = new Map<string, Path>();
    for (const policy of policies) {
      const paths = new Set<Path>();
      for (const path of pathsOf(policy, pods)) {
        const key = `${path.client.ip} ${path.host} ${path.port}`;
        if (!distinct.has(key)) distinct.set(key, path);
        if (distinct.size > MOST_PATHS)
          throw new Failure('LimitExceeded', `netpolLatency: the policies allow over ${MOST_PATHS} connections`);
        paths.add(distinct.get(key)!);
      }
      this.pathsByPolicy.set(keyOf(policy.metadata), paths);
    }
    return distinct.values();
  }

  /** Only the run's own pods are probed from or to. */
  private async podsOfRun(): Promise<Endpoint[]> {
    const { client, uuid, signal, options } = this.scope;
    const labelSelector = `${selectorOf({ 'kube-burner.io/uuid': uuid })},!${PROBE_LABEL}`;
    const query = { labelSelector, fieldSelector: 'status.phase=Running', fallbackNamespaces: options.namespaces };
    const labelsOf = new Map<string, Record<string, string>>();
    const pods: Endpoint[] = [];
    for await (const page of listPages<Pod>(client, PODS, { ...query, signal }))
      for (const { metadata, spec, status } of page) {
        const { name, namespace = '', labels = {} } = metadata;
        if (!status?.podIP || spec!.hostNetwork || metadata.deletionTimestamp) continue;
        if (!labelsOf.has(namespace)) labelsOf.set(namespace, await this.namespaceLabels(namespace));
        const ports = spec!.containers.flatMap((container) => container.ports ?? []);
        pods.push({ name, namespace, ip: status.podIP, labels, namespaceLabels: labelsOf.get(namespace)!, ports });
      }
    return pods;
  }

  private async namespaceLabels(name: string): Promise<Record<string, string>> {
    const { client, signal } = this.scope;
    try {
      return (await client.get<KubeObject>(resourcePath(NAMESPACES, undefined, name), { signal })).metadata.labels!;
    } catch (error) {
      if (!hasStatus(error, 403)) throw error;
      return { 'kubernetes.io/metadata.name': name };
    }
  }

  /** An ephemeral container shares the pod's network, whatever the pod's own images hold. */
  private async equip(client: Endpoint, paths: Path[]): Promise<void> {
    const { scope } = this;
    const name = probeName();
    const addAs = (uid?: number) =>
      scope.client.patch(
        resourcePath(PODS, client.namespace, client.name, 'ephemeralcontainers'),
        { spec: { ephemeralContainers: [probeContainer(name, uid, this.config.probeImage)] } },
        { contentType: PATCH_TYPES.strategic, discardBody: true, signal: scope.signal },
      );
    await sendAsAnyUser(PROBE_USER, addAs, scope.signal);
    const prober = await Prober.attach(scope, client.namespace, client.name, name);
    this.probers.set(client, prober);
    const check = async (path: Path) => {
      const openedAt = await prober.opened({ host: path.host, port: path.port }, CLOSED_CHECK_MS);
      if (openedAt === undefined) this.closed.add(path);
    };
    await Promise.all(paths.map(check));
  }

  private async measure(event: WatchEvent<KubeObject>): Promise<void> {
    const { name, namespace } = event.object.metadata;
    const allowed = [...(this.pathsByPolicy.get(keyOf(event.object.metadata)) ?? [])];
    const paths = allowed.filter((path) => this.closed.delete(path));
    const [created, churn, askedAt] = [this.scope.clock.created(event), this.scope.churning, now()];
    const since = created.at;
    if (allowed.length === 0) return this.samples.builder.skip("allows no connection between the run's earlier pods");
    if (paths.length === 0) return this.samples.builder.skip('its connections were open already');
    if (since === undefined) return this.samples.builder.skip('created while not observed');
    const waiting = { subject: { name, namespace }, since, unreached: ['Ready', 'MinReady'] };
    this.waiting.add(waiting);
    const opened = await Promise.all(
      paths.map(({ client, host, port }) => this.probers.get(client)!.opened({ host, port }, this.timeoutMs)),
    );
    this.waiting.delete(waiting);
    const spans = opened
      .flatMap((at) => (at === undefined ? [] : untilOpened(created, askedAt, at)))
      .sort((a, b) => a.ms - b.ms);
    const [first, last] = [spans[0], spans.at(-1)];
    if (first) this.samples.sample('MinReady', first.ms, first);
    if (!first || !last || spans.length < paths.length)
      return this.samples.giveUp(!first ? waiting : { ...waiting, unreached: ['Ready'] });
    const [minReady, ready, margin] = [
      Math.round(first.ms),
      Math.round(last.ms),
      Math.ceil(Math.max(marginOf(first), marginOf(last))),
    ];
    this.samples.sample('Ready', ready, last);
    this.samples.builder.finished(waiting.subject, since, ready);
    const timestamp = new Date(since).toISOString();
    this.finished.push({
      timestamp,
      ready,
      minReady,
      margin,
      namespace,
      netpol: name,
      ...(churn && { churnMetric: true }),
    });
  }
}
