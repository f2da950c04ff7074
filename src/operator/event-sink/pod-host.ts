import { isIPv6 } from 'node:net';
import type { EventSink } from '../../api/event-sink.js';
import { Failure, messageOf } from '../../api/failure.js';
import { API_VERSION, keyOf, type KubeObject } from '../../api/resource.js';
import { DEFAULT_SINK_PORT } from '../../api/sink-limits.js';
import { hasStatus } from '../../kube/client.js';
import { resourcePath, SERVICES, STATEFUL_SETS, type ApiResource } from '../../kube/discovery.js';
import { hasUidRange } from '../../kube/pod-admission.js';
import { watch } from '../../kube/watch.js';
import { condition, ready, reconciling, stalled, type ConditionState } from '../runtime/conditions.js';
import type { OperatorContext } from '../runtime/controller.js';
import type { SinkHost, SinkState } from './host.js';
import { CLAIMS, partsOf, SERVICE_MONITORS, SINK_LABEL, type Part } from './manifests.js';

/** A Service's name must begin with a letter, and a StatefulSet's must leave room for its revision's hash. */
const USABLE_NAME = /^[a-z]([-a-z0-9]{0,50}[a-z0-9])?$/;

const isPartOf = (sink: EventSink, { metadata }: KubeObject) =>
  metadata.labels?.[SINK_LABEL] === sink.metadata.uid ||
  (metadata.ownerReferences ?? []).some(({ uid }) => uid === sink.metadata.uid);

/** Runs each sink as a StatefulSet behind a Service. It never changes or deletes an object that is not the sink's. */
export class PodSinkHost implements SinkHost {
  private readonly watched = new Set<ApiResource>();

  constructor(private readonly context: OperatorContext) {}

  async ensure(sink: EventSink): Promise<SinkState> {
    const { client, settings, connection } = this.context;
    const { name, namespace } = sink.metadata;
    if (!USABLE_NAME.test(name))
      throw new Failure(
        'InvalidSpec',
        'metadata.name must begin with a letter, hold no dot and have at most 52 characters',
      );
    const assignsIds = sink.spec.storage !== undefined && (await hasUidRange(client, namespace));
    const parts = partsOf(sink, { image: settings.image, operatorNamespace: connection.namespace, assignsIds });
    const found = await Promise.all(
      parts.map((part) => client.getOrUndefined<KubeObject>(resourcePath(part.resource, namespace, part.name))),
    );
    const foreign = found.find((object, index) => object && parts[index]!.spec && !isPartOf(sink, object));
    if (foreign) return { conditions: obstacle(foreign) };

    const live = new Map<ApiResource, KubeObject | undefined>();
    for (const [index, part] of parts.entries()) live.set(part.resource, await this.settle(sink, part, found[index]));
    const port = sink.spec.port ?? DEFAULT_SINK_PORT;
    const ip = live.get(SERVICES)!.spec!.clusterIP as string;
    return {
      url: `http://${name}.${namespace}.svc:${port}`,
      // From outside the cluster, a Service's address is some other machine's, if anyone's.
      address: connection.inCluster ? `http://${isIPv6(ip) ? `[${ip}]` : ip}:${port}` : undefined,
      conditions: [
        ...readiness(live.get(STATEFUL_SETS)!, live.get(CLAIMS)),
        durability(live.get(CLAIMS)),
        ...(sink.spec.serviceMonitor?.enabled === false ? [] : [monitoring(live.get(SERVICE_MONITORS))]),
      ],
    };
  }

  private async settle(sink: EventSink, part: Part, found: KubeObject | undefined): Promise<KubeObject | undefined> {
    const { client } = this.context;
    const { resource } = part;
    const path = resourcePath(resource, sink.metadata.namespace, part.name);
    if (!part.spec) {
      if (found && isPartOf(sink, found))
        await client.delete(path, { body: { preconditions: { uid: found.metadata.uid } } });
      return undefined;
    }
    try {
      // An update that changes nothing is not stored, so the server does the comparing, with its defaults applied.
      const object = found
        ? await client.update<KubeObject>(path, manifest(sink, part, found))
        : await client.create<KubeObject>(resourcePath(resource, sink.metadata.namespace), manifest(sink, part));
      this.watchForDrift(resource);
      return object;
    } catch (error) {
      if (resource === SERVICE_MONITORS && hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  private watchForDrift(resource: ApiResource): void {
    if (this.watched.has(resource)) return;
    this.watched.add(resource);
    const { client, signal, log } = this.context;
    const onEvent = ({ object }: { object: KubeObject }) => {
      const sinks = this.context.cache<EventSink>('EventSink').list(object.metadata.namespace);
      for (const sink of sinks) {
        if (object.metadata.name.startsWith(sink.metadata.name))
          this.context.requeue('EventSink', keyOf(sink.metadata));
      }
    };
    watch(client, resource, { labelSelector: SINK_LABEL, metadataOnly: true, signal, onEvent }).done.catch(
      (error: unknown) => {
        log.warn(`the watch on ${resource.plural} ended: ${messageOf(error)}`);
        this.watched.delete(resource);
      },
    );
  }
}

function manifest({ metadata: { name, uid } }: EventSink, part: Part, found?: KubeObject): KubeObject {
  const { apiVersion, kind } = part.resource;
  const metadata = {
    ...found?.metadata,
    name: part.name,
    labels: { ...found?.metadata.labels, ...part.labels },
    ownerReferences: [{ apiVersion: API_VERSION, kind: 'EventSink', name, uid, controller: true }],
  };
  // A claim's spec holds its binding.
  const spec = part.resource === CLAIMS ? { ...found?.spec, ...part.spec } : structuredClone(part.spec!);
  if (found && part.resource === STATEFUL_SETS) {
    // `kubectl rollout restart` works by an annotation here.
    const [wanted, present] = [spec.template, found.spec!.template] as [KubeObject, KubeObject];
    wanted.metadata.annotations = present.metadata.annotations;
  }
  return { apiVersion, kind, metadata, spec };
}

function obstacle({ kind, metadata }: KubeObject): ConditionState[] {
  const object = `${kind} ${metadata.name}`;
  const isLeftOver = metadata.ownerReferences?.some((owner) => owner.kind === 'EventSink');
  if (isLeftOver) return reconciling('Replacing', `Waiting for the ${object} of an earlier EventSink to go`);
  return stalled('NameTaken', `${object} exists and is not this sink's; delete it, or name the EventSink otherwise`);
}

function readiness({ metadata, status = {} }: KubeObject, claim: KubeObject | undefined): ConditionState[] {
  const isCurrent = status.observedGeneration === metadata.generation && status.updatedReplicas === 1;
  if (isCurrent && status.readyReplicas === 1) return ready('Listening', `Pod ${metadata.name}-0 is ready`);
  const unbound = claim && claim.status?.phase !== 'Bound' ? `; claim ${claim.metadata.name} is not bound` : '';
  return reconciling('Starting', `Waiting for pod ${metadata.name}-0 to be ready${unbound}`);
}

const durability = (claim: KubeObject | undefined) =>
  claim
    ? condition('Durable', true, 'Volume', `Events are kept on the claim ${claim.metadata.name}`)
    : condition(
        'Durable',
        false,
        'NoStorage',
        "Without spec.storage, replacing the pod loses the events not yet scraped and the scrapers' places",
      );

const monitoring = (monitor: KubeObject | undefined) =>
  monitor
    ? condition('Monitored', true, 'ServiceMonitor', `ServiceMonitor ${monitor.metadata.name} selects the sink`)
    : condition('Monitored', false, 'NoServiceMonitorCRD', 'The cluster has no ServiceMonitor CRD; scrape status.url');
