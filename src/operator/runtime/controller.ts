import type { Log } from '../../api/log.js';
import type { CustomResource } from '../../api/resource.js';
import type { ClientOptions, KubeClient } from '../../kube/client.js';
import type { Connection } from '../../kube/connection.js';

import type { OperatorMetrics } from './metrics.js';
import type { EventRecorder } from './event-recorder.js';
import type { ResourceCache } from './resource-cache.js';
import type { Settings } from '../settings.js';

// The interface between the operator's runtime and the controller of one kind.

export type Kind = 'BurnerJob' | 'Measurement' | 'EventSink';
export type Resource = CustomResource<unknown, unknown>;

export interface Controller<T extends Resource = Resource> {
  /**
   * Brings the world in line with the object's state; `object` is undefined once it is gone. Runs after every change,
   * never twice at once for one key (`namespace/name`). A rejection is logged and retried with back-off.
   */
  reconcile(key: string, object: T | undefined): Promise<void>;
  /** Ends what the controller has running. The API can still be used, unless the lease was lost. */
  stop(): Promise<void>;
}

export interface OutgoingEvent {
  namespace: string;
  sinkName: string;
  /** The account that reads the sink's token, if it has one. */
  serviceAccountName?: string;
  /** The sink takes each key once, so an event may be sent again after a restart. */
  key: string;
  labels: Record<string, string>;
  value?: number;
  /** Withdraws the event, if it still waits. */
  signal?: AbortSignal;
}

/** All that a controller is given. */
export interface OperatorContext {
  readonly settings: Settings;
  readonly log: Log;
  readonly metrics: OperatorMetrics;
  readonly recorder: EventRecorder;
  /** Sends to EventSinks. */
  readonly events: { addresses: Map<string, string>; send(event: OutgoingEvent): Promise<void> };
  /** Aborts when the operator begins to stop. */
  readonly signal: AbortSignal;
  /** For a thread to build its own client from, with the fence. */
  readonly connection: Connection;
  readonly fence: SharedArrayBuffer;
  /** The operator's own account. */
  readonly client: KubeClient;
  /** A new client that acts as a service account; close it after use. */
  clientAs(namespace: string, serviceAccountName?: string, options?: ClientOptions): KubeClient;
  /** Filled before the first reconcile of any kind. */
  cache<T extends Resource>(kind: Kind): ResourceCache<T>;
  requeue(kind: Kind, key: string, afterMs?: number): void;
  /**
   * Replaces the whole status, unless it is that already. Resolves to the newest object, or to undefined if it is gone.
   * On a conflict it reads the object again and retries, calling `status` anew if that is a function;
   * with `ifUnchanged` it rejects with the 409 instead, unless the server holds this very status.
   */
  writeStatus<T extends Resource>(
    object: T,
    status: T['status'] | ((latest: T) => T['status']),
    options?: { ifUnchanged?: boolean },
  ): Promise<T | undefined>;
  /** Both resolve to the newest object, or to undefined if it is gone. */
  addFinalizer<T extends Resource>(object: T, finalizer: string): Promise<T | undefined>;
  removeFinalizer<T extends Resource>(object: T, finalizer: string): Promise<T | undefined>;
}
