import library, { type ResourceEvent, type ResourceMeta } from '@dot-i/k8s-operator';
import { KubeConfig } from '@kubernetes/client-node';
import { messageOf } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { KubeObject } from '../../api/resource.js';
import { onAbort, sleep } from '../../kube/abort.js';
import { hasStatus, type KubeClient } from '../../kube/client.js';
import { knownResource, resourcePath } from '../../kube/discovery.js';
import { watch } from '../../kube/watch.js';

// The one file that knows @dot-i/k8s-operator. Its watch ends the process on any error and on stop(), and its writers
// swallow errors, so those methods are replaced by ones that go through our client.

type Written<T> = ResourceMeta & { object: T };
type AnyObject = KubeObject<unknown, unknown>;

const WATCH_RETRY_MS = 2000;

export const metaOf = (plural: string, object: AnyObject): ResourceMeta =>
  library.ResourceMetaImpl.createWithPlural(plural, object as never);

/** The base constructor loads the default kubeconfig, and throws if that is unusable. It gets our server's name instead. */
function withoutDefaultKubeconfig(server: string): () => void {
  const original = Object.getOwnPropertyDescriptor(KubeConfig.prototype, 'loadFromDefault')!;
  KubeConfig.prototype.loadFromDefault = function () {
    this.loadFromClusterAndUser({ name: 'cluster', server, skipTLSVerify: false }, { name: 'unused' });
  };
  return () => Object.defineProperty(KubeConfig.prototype, 'loadFromDefault', original);
}

export abstract class BaseOperator extends library.default {
  /** Why a watch is not running, by plural. */
  readonly watchFaults = new Map<string, string>();
  private readonly stopping = new AbortController();
  readonly signal = this.stopping.signal;
  readonly client: KubeClient;
  readonly log: Log;

  constructor(client: KubeClient, log: Log) {
    const restore = withoutDefaultKubeconfig(client.connection.server);
    super(log);
    restore();
    this.client = client;
    this.log = log;
  }

  override stop(): void {
    this.stopping.abort();
  }

  protected override getCustomResourceApiUri(group: string, version: string, plural: string, namespace?: string) {
    return resourcePath(knownResource(group ? `${group}/${version}` : version, '', plural), namespace);
  }

  /** Resolves once what exists has been delivered, or on stop. A missing CRD or right is waited out. */
  protected override watchResource(
    group: string,
    version: string,
    plural: string,
    onEvent: (event: ResourceEvent & { fromList: boolean }) => Promise<void>,
    namespace?: string,
    kind = plural,
  ): Promise<void> {
    const resource = knownResource(group ? `${group}/${version}` : version, kind, plural);
    const present = new Map<string | undefined, AnyObject>();
    const deliver = (type: string, object: AnyObject, fromList: boolean) => {
      const last = present.get(object.metadata.uid);
      if (type === 'DELETED') present.delete(object.metadata.uid);
      else present.set(object.metadata.uid, object);
      const whole = type === 'DELETED' ? (last ?? object) : object;
      void onEvent({ type, object: whole, meta: metaOf(plural, whole), fromList } as never);
    };
    const follow = async (onSynced: () => void) => {
      const unseen = new Map(present);
      const { synced, done } = watch<AnyObject>(this.client, resource, {
        namespace,
        signal: this.signal,
        onEvent: ({ type, object, fromList }) => {
          unseen.delete(object.metadata.uid);
          deliver(type, object, fromList);
        },
        onError: (error) => this.log.warn(`the watch on ${plural} goes on after: ${error.message}`),
      });
      await synced;
      for (const object of unseen.values()) deliver('DELETED', object, true);
      this.watchFaults.delete(plural);
      onSynced();
      await done;
    };
    return new Promise((resolve) => {
      onAbort(this.signal, resolve);
      void this.keepWatching(plural, () => follow(resolve));
    });
  }

  /** Rejects with a 409 if the object has changed since `meta`. */
  protected override async setResourceStatus<T>(meta: ResourceMeta, status: unknown): Promise<Written<T>> {
    const { apiVersion, kind, name, namespace, resourceVersion } = meta;
    const body = { apiVersion, kind, metadata: { name, namespace, resourceVersion }, status };
    return written(meta, await this.client.update<T & AnyObject>(`${this.pathOf(meta)}/status`, body));
  }

  protected override async patchResourceStatus<T>(meta: ResourceMeta, status: unknown): Promise<Written<T>> {
    const body = { metadata: { resourceVersion: meta.resourceVersion }, status };
    return written(meta, await this.client.patch<T & AnyObject>(`${this.pathOf(meta)}/status`, body));
  }

  /** Rejects with a 409 if the object has changed since `meta`, so that nobody else's finalizer is lost. */
  protected override async setResourceFinalizers(meta: ResourceMeta, finalizers: string[]): Promise<void> {
    await this.client.patch(this.pathOf(meta), { metadata: { resourceVersion: meta.resourceVersion, finalizers } });
  }

  protected pathOf({ id, apiVersion, namespace, name }: ResourceMeta): string {
    const [group, version] = apiVersion.split('/') as [string, string];
    return `${this.getCustomResourceApiUri(group, version, id.split('.')[0]!, namespace)}/${name}`;
  }

  private async keepWatching(plural: string, follow: () => Promise<void>): Promise<void> {
    while (!this.signal.aborted) {
      await follow().catch((error: unknown) => {
        const cause = hasStatus(error, 404) ? 'its CRD is not installed; apply crds/' : messageOf(error);
        const fault = `cannot watch ${plural}: ${cause}`;
        if (!this.signal.aborted && fault !== this.watchFaults.get(plural)) this.log.error(fault);
        this.watchFaults.set(plural, fault);
      });
      await sleep(WATCH_RETRY_MS, this.signal).catch(() => {});
    }
  }
}

const written = <T extends AnyObject>(meta: ResourceMeta, object: T): Written<T> => ({
  ...meta,
  resourceVersion: object.metadata.resourceVersion!,
  object,
});
