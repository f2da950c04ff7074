import { isDeepStrictEqual } from 'node:util';
import { logTextOf } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import { GROUP, keyOf, userNameOf, VERSION } from '../../api/resource.js';
import { hasStatus, KubeClient, type ClientOptions } from '../../kube/client.js';
import type { Connection } from '../../kube/connection.js';
import { BaseOperator, metaOf } from './base-operator.js';
import type { Controller, Kind, OperatorContext, Resource } from './controller.js';
import { EventSender } from '../event-sink/event-sender.js';
import type { OperatorMetrics } from './metrics.js';
import { EventRecorder } from './event-recorder.js';
import { ResourceCache } from './resource-cache.js';
import type { Settings } from '../settings.js';
import { WorkQueue } from './work-queue.js';

export interface OperatorParts {
  connection: Connection;
  settings: Settings;
  fence: SharedArrayBuffer;
  metrics: OperatorMetrics;
  log: Log;
  controllers: Partial<Record<Kind, (context: OperatorContext) => Controller>>;
}

const RECONCILES_AT_ONCE = 16;
const CONFLICT_RETRIES = 8;

const pluralOf = (kind: string) => `${kind.toLowerCase()}s`;
const metaFor = (object: Resource) => metaOf(pluralOf(object.kind), object);
const asStored = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? {}));

const fencedClient = ({ connection, fence, metrics }: OperatorParts, options?: ClientOptions) =>
  new KubeClient(connection, { fence, onAttempt: metrics.apiCall, ...options });

/** Watches our kinds and feeds each change to its controller. */
export class Operator extends BaseOperator implements OperatorContext {
  readonly connection: Connection;
  readonly settings: Settings;
  readonly fence: SharedArrayBuffer;
  readonly metrics: OperatorMetrics;
  readonly recorder: EventRecorder;
  readonly events: EventSender;
  private readonly caches = new Map<string, ResourceCache<Resource>>();
  private readonly running = new Map<Kind, { controller: Controller; queue: WorkQueue }>();

  constructor(private readonly parts: OperatorParts) {
    super(fencedClient(parts), parts.log);
    this.connection = parts.connection;
    this.settings = parts.settings;
    this.fence = parts.fence;
    this.metrics = parts.metrics;
    this.recorder = new EventRecorder(this.client, this.log);
    this.events = new EventSender(this);
  }

  async shutDown(): Promise<void> {
    this.stop();
    const stopping = [...this.running.values()].map(async ({ controller, queue }) => {
      await queue.stop();
      await controller.stop();
    });
    await Promise.all(stopping);
    await this.recorder.flush();
  }

  clientAs(namespace: string, serviceAccountName?: string, options?: ClientOptions): KubeClient {
    return fencedClient(this.parts, { ...options, impersonate: userNameOf(namespace, serviceAccountName) });
  }

  cache<T extends Resource>(kind: string): ResourceCache<T> {
    if (!this.caches.has(kind)) this.caches.set(kind, new ResourceCache());
    return this.caches.get(kind) as unknown as ResourceCache<T>;
  }

  requeue(kind: Kind, key: string, afterMs?: number): void {
    this.running.get(kind)?.queue.add(key, afterMs);
  }

  writeStatus<T extends Resource>(
    object: T,
    status: T['status'] | ((latest: T) => T['status']),
    { ifUnchanged = false } = {},
  ): Promise<T | undefined> {
    return this.change(ifUnchanged ? object : this.newest(object), async (latest, conflict) => {
      const wanted: unknown = typeof status === 'function' ? (status as (latest: T) => unknown)(latest) : status;
      if (isDeepStrictEqual(asStored(wanted), latest.status)) return latest;
      if (conflict && ifUnchanged) return conflict;
      return (await this.setResourceStatus<T>(metaFor(latest), wanted)).object;
    });
  }

  addFinalizer<T extends Resource>(object: T, finalizer: string): Promise<T | undefined> {
    return this.changeFinalizers(object, (present) => [...new Set([...present, finalizer])]);
  }

  removeFinalizer<T extends Resource>(object: T, finalizer: string): Promise<T | undefined> {
    return this.changeFinalizers(object, (present) => present.filter((each) => each !== finalizer));
  }

  protected async init(): Promise<void> {
    const starting = Object.entries(this.parts.controllers).map(async ([name, create]) => {
      const kind = name as Kind;
      const controller = create(this);
      const queue = new WorkQueue({
        concurrency: RECONCILES_AT_ONCE,
        work: (key) => this.reconcile(kind, controller, key),
        onDepth: (depth) => this.metrics.queueDepth.set({ kind }, depth),
      });
      this.running.set(kind, { controller, queue });
      this.cache(kind).onChange((object) => queue.add(keyOf(object.metadata)));
      const onEvent = async ({ type, object, fromList }: { type: string; object: unknown; fromList: boolean }) =>
        this.cache(kind).observe(object as Resource, { deleted: type === 'DELETED', fromList });
      await this.watchResource(GROUP, VERSION, pluralOf(kind), onEvent, this.settings.watchNamespace, kind);
    });
    await Promise.all(starting);
    for (const { queue } of this.running.values()) queue.start();
  }

  private async reconcile(kind: Kind, controller: Controller, key: string): Promise<void> {
    const stopTimer = this.metrics.reconcileSeconds.startTimer({ kind });
    try {
      await controller.reconcile(key, this.cache(kind).get(key));
      this.metrics.reconciles.inc({ kind, result: 'success' });
    } catch (error) {
      const isRoutine = hasStatus(error, 409) || this.signal.aborted;
      this.metrics.reconciles.inc({ kind, result: isRoutine ? 'retry' : 'error' });
      this.log[isRoutine ? 'debug' : 'error'](`reconcile failed: ${logTextOf(error)}`, { kind, key });
      throw error;
    } finally {
      stopTimer();
    }
  }

  private newest<T extends Resource>(object: T): T {
    const cached = this.cache<T>(object.kind).get(keyOf(object.metadata));
    return cached?.metadata.uid === object.metadata.uid ? cached : object;
  }

  private changeFinalizers<T extends Resource>(object: T, edit: (present: string[]) => string[]) {
    return this.change(this.newest(object), async (latest) => {
      const present = latest.metadata.finalizers ?? [];
      if (isDeepStrictEqual(edit(present), present)) return latest;
      await this.setResourceFinalizers(metaFor(latest), edit(present));
      return this.client.get<T>(this.pathOf(metaFor(latest)));
    });
  }

  /** Calls `write` with a fresh copy after each conflict. It gives up by returning the conflict that it was shown. */
  private async change<T extends Resource>(object: T, write: (latest: T, conflict?: Error) => Promise<T | Error>) {
    let latest: T | undefined = object;
    let conflict: Error | undefined;
    for (let attempt = 0; latest?.metadata.uid === object.metadata.uid; attempt++) {
      let outcome: T | Error;
      try {
        outcome = await write(latest, conflict);
      } catch (error) {
        if (hasStatus(error, 404)) break;
        if (!hasStatus(error, 409) || attempt === CONFLICT_RETRIES) throw error;
        conflict = error;
        latest = await this.client.getOrUndefined<T>(this.pathOf(metaFor(object)));
        continue;
      }
      this.cache(object.kind).remember(outcome instanceof Error ? latest : outcome);
      if (outcome instanceof Error) throw outcome;
      return outcome;
    }
    return undefined;
  }
}
