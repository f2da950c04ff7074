import type { KubeObject, ObjectMeta } from '../../api/resource.js';
import type { Inventory } from '../../api/run-result.js';
import { hasStatus, type KubeClient } from '../../kube/client.js';
import {
  CLAIMS,
  NAMESPACES,
  resourcePath,
  UnknownKindError,
  type ApiResource,
  type Discovery,
} from '../../kube/discovery.js';
import { InFlight } from '../../kube/in-flight.js';
import { listMetadata, type ListOptions } from '../../kube/list.js';
import { hasChildren } from '../../workload/stamp.js';
import { untilGone } from './wait-until-gone.js';
import { guestsOf, handOver, leaveAsGuest } from './namespace-sharing.js';
import { Pacer } from '../pacing/pacer.js';
import type { Permissions } from '../checks/permissions.js';

// Deletes the namespaces and objects that a label selector finds, at a pace, and waits until they are gone.

const CONCURRENT_DELETES = 32;

export interface ClusterAccess {
  client: KubeClient;
  discovery: Discovery;
  permissions: Permissions;
}

export interface DeletionOptions {
  labelSelector: string;
  inventory: Inventory;
  qps: number;
  signal: AbortSignal;
  strategy?: 'default' | 'gvr';
  /** Narrows what the selector matches. Whatever is in a namespace that goes, goes with it. */
  accepts?(metadata: ObjectMeta, kind: string): boolean;
  onDeleted?(metadata: ObjectMeta, kind: string): void;
  /** The objects are not coming back, so namespaces that are shared with other runs are let go of. */
  final?: { owner?: string; jobs?: string[] };
  wait?: boolean;
}

/** Deletes exactly the object that was listed, not a later one of the same name. */
export async function deleteListed(
  client: KubeClient,
  resource: ApiResource,
  metadata: ObjectMeta,
  signal: AbortSignal,
  propagationPolicy?: string,
) {
  const body = { preconditions: { uid: metadata.uid }, propagationPolicy };
  try {
    await client.delete(resourcePath(resource, metadata.namespace, metadata.name), { body, signal, discardBody: true });
  } catch (error) {
    if (!hasStatus(error, 409)) throw error;
  }
}

class Deletion {
  private readonly pacer: Pacer;
  private readonly doomedNamespaces = new Map<string, ObjectMeta>();
  private readonly waits: (() => Promise<void>)[] = [];
  private readonly errors: unknown[] = [];

  constructor(
    private readonly cluster: ClusterAccess,
    private readonly options: DeletionOptions,
  ) {
    this.pacer = new Pacer({ qps: options.qps, burst: CONCURRENT_DELETES });
  }

  async perform(): Promise<void> {
    const { inventory, strategy } = this.options;
    await this.despiteErrors(() => this.chooseNamespaces());
    // Backwards, so that custom resources go before their CRD. Claims go last, as a StatefulSet would make new ones.
    const isClaim = ({ kind }: Inventory[number]) => Number(kind === CLAIMS.kind);
    for (const entry of inventory.toReversed().sort((a, b) => isClaim(a) - isClaim(b))) {
      if (entry.kind !== NAMESPACES.kind) await this.despiteErrors(() => this.deleteKind(entry));
    }
    if (strategy === 'gvr') await this.awaitDeletions();
    await this.despiteErrors(() => this.delete(NAMESPACES, [...this.doomedNamespaces.values()], {}));
    await this.awaitDeletions();
    if (this.errors.length > 0) throw this.errors[0];
  }

  /** One kind that may not be deleted must not keep the others from going. */
  private async despiteErrors(step: () => Promise<void>): Promise<void> {
    await step().catch((error: unknown) => this.errors.push(error));
  }

  private async awaitDeletions(): Promise<void> {
    if (this.options.wait === false) return;
    for (const wait of this.waits.splice(0)) await this.despiteErrors(wait);
  }

  private async chooseNamespaces(): Promise<void> {
    const { client, permissions } = this.cluster;
    const { labelSelector, signal, final } = this.options;
    try {
      if (final?.owner) await leaveAsGuest(client, final.owner, final.jobs, signal);
      for await (const metadata of listMetadata(client, NAMESPACES, { labelSelector, signal }))
        await this.chooseNamespace(metadata);
    } catch (error) {
      const mayHaveMadeSome = this.options.inventory.some(({ kind }) => kind === NAMESPACES.kind);
      if (!hasStatus(error, 403) || mayHaveMadeSome || (await permissions.allows('list', NAMESPACES))) throw error;
    }
  }

  private async chooseNamespace(metadata: ObjectMeta): Promise<void> {
    const { options } = this;
    if (options.accepts?.(metadata, NAMESPACES.kind) === false) return;
    if (guestsOf(metadata).length === 0 || metadata.deletionTimestamp) {
      this.doomedNamespaces.set(metadata.name, { name: metadata.name, uid: metadata.uid });
      options.onDeleted?.(metadata, NAMESPACES.kind);
    } else if (options.final) {
      const { client } = this.cluster;
      await handOver(client, metadata, options.signal).catch(async (error: unknown) => {
        if (!hasStatus(error, 409)) throw error;
        const changed = await client.getOrUndefined<KubeObject>(resourcePath(NAMESPACES, undefined, metadata.name));
        if (changed) await this.chooseNamespace(changed.metadata);
      });
    }
  }

  private async deleteKind({ apiVersion, kind, namespaces: fallbackNamespaces }: Inventory[number]): Promise<void> {
    try {
      const resource = await this.cluster.discovery.resolve(apiVersion, kind);
      await this.delete(resource, this.toDelete(resource, { fallbackNamespaces }), { fallbackNamespaces });
    } catch (error) {
      if (!(error instanceof UnknownKindError) && !hasStatus(error, 404)) throw error;
    }
  }

  private async *toDelete(resource: ApiResource, where: ListOptions): AsyncGenerator<ObjectMeta> {
    const { options } = this;
    const { labelSelector, signal } = options;
    for await (const metadata of listMetadata(this.cluster.client, resource, { ...where, labelSelector, signal })) {
      const goesWithNamespace = this.doomedNamespaces.has(metadata.namespace!);
      if (!goesWithNamespace && options.accepts?.(metadata, resource.kind) === false) continue;
      options.onDeleted?.(metadata, resource.kind);
      if (!goesWithNamespace || options.strategy === 'gvr') yield metadata;
    }
  }

  private async delete(resource: ApiResource, doomed: AsyncIterable<ObjectMeta> | ObjectMeta[], where: ListOptions) {
    const { client } = this.cluster;
    const { labelSelector, signal } = this.options;
    // In the foreground a Deployment is gone only when its pods are.
    const policy = hasChildren(resource.kind) ? 'Foreground' : 'Background';
    const uids = new Set<string>();
    const inFlight = new InFlight(CONCURRENT_DELETES);
    for await (const metadata of doomed) {
      uids.add(metadata.uid!);
      await inFlight.room();
      await this.pacer.turn(signal);
      inFlight.add(deleteListed(client, resource, metadata, signal, policy));
    }
    this.pacer.rest();
    await inFlight.drain();
    this.waits.push(() => untilGone(client, resource, uids, { ...where, labelSelector, signal }));
  }
}

/** Deletes the namespaces and the objects of the inventory's kinds that match, and waits until they are gone. */
export const remove = (cluster: ClusterAccess, options: DeletionOptions) => new Deletion(cluster, options).perform();
