import { Failure, messageOf } from '../../api/failure.js';
import { sleep } from '../../kube/abort.js';
import { hasStatus } from '../../kube/client.js';
import { Discovery, UnknownKindError, type ApiResource } from '../../kube/discovery.js';
import { watch, type Watch } from '../../kube/watch.js';
import type { Listener, Scope, WatchTarget } from '../recorder.js';

/** Marks our own pods, which no measurement counts. */
export const PROBE_LABEL = 'burner-operator.io/probe';

const DISCOVERY_POLL_MS = 250;

/** The session's watches. Measurements of the same objects share one. */
export class SharedWatches {
  private readonly wanted = new Map<string, { target: WatchTarget; listeners: Listener[] }>();
  private readonly watches: Watch[] = [];
  private readonly discovery: Discovery;

  constructor(private readonly scope: Pick<Scope, 'options' | 'client' | 'log' | 'signal' | 'fail'>) {
    this.discovery = new Discovery(scope.client);
  }

  subscribe(target: WatchTarget, listener: Listener): void {
    const key = [target.apiVersion, target.kind, target.fieldSelector, target.unlabelled].join();
    const entry = this.wanted.get(key) ?? { target, listeners: [] };
    entry.listeners.push(listener);
    this.wanted.set(key, entry);
  }

  /** In the order of subscription, so that owners are known before what they own. */
  async start(): Promise<void> {
    for (const { target, listeners } of this.wanted.values()) {
      try {
        await this.follow(await this.discovery.resolve(target.apiVersion, target.kind), target, listeners, true);
      } catch (error) {
        if (!(error instanceof UnknownKindError && target.mayAppear && !this.scope.options.standalone)) throw error;
        this.scope.log.warn(`${error.message} Measuring starts when it is.`);
        this.followOnceInstalled(target, listeners).catch((cause: unknown) => this.broken(target, cause));
      }
    }
  }

  async catchUp(signal: AbortSignal): Promise<void> {
    for (const each of this.watches) await each.catchUp(signal);
  }

  private async followOnceInstalled(target: WatchTarget, listeners: Listener[]): Promise<void> {
    for (;;) {
      await sleep(DISCOVERY_POLL_MS, this.scope.signal);
      const resource = await this.discovery.resolveIfKnown(target.apiVersion, target.kind);
      if (resource) return this.follow(resource, target, listeners, false);
    }
  }

  private async follow(
    resource: ApiResource,
    target: WatchTarget,
    listeners: Listener[],
    atStart: boolean,
  ): Promise<void> {
    const { client, options, signal, log } = this.scope;
    const only = resource.namespaced && options.standalone?.namespaces;
    const followIn = async (namespace?: string) => {
      let synced = false;
      const each = watch(client, resource, {
        namespace,
        labelSelector: target.unlabelled ? undefined : options.labelSelector,
        fieldSelector: target.fieldSelector,
        fallbackNamespaces: options.namespaces,
        signal,
        onError: (error) => log.debug(`watch of ${resource.plural}: ${error.message}`),
        onEvent: (event) => {
          if (event.object.metadata.labels?.[PROBE_LABEL]) return;
          for (const listener of listeners) listener(event, atStart && !synced && event.fromList);
        },
      });
      await each.synced.catch((error: unknown) => {
        throw hasStatus(error, 400)
          ? new Failure('InvalidSpec', `selector ${options.labelSelector}: ${error.message}`)
          : error;
      });
      synced = true;
      this.watches.push(each);
      each.done.catch((error: unknown) => this.broken(target, error));
    };
    await (only && only.length ? Promise.all([...new Set(only)].map(followIn)) : followIn());
  }

  private broken({ kind }: WatchTarget, error: unknown): void {
    if (this.scope.signal.aborted) return;
    this.scope.fail({ reason: 'MeasurementFailed', message: `the watch of kind ${kind} ended: ${messageOf(error)}` });
  }
}
