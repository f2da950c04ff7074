import { Failure, messageOf } from '../../api/failure.js';
import { sleep } from '../../kube/abort.js';
import { hasStatus } from '../../kube/client.js';
import { Discovery, PODS, resourcePath, UnknownKindError, type ApiResource } from '../../kube/discovery.js';
import { watch, type Watch } from '../../kube/watch.js';
import { WatchInbox } from '../../kube/watch-inbox.js';
import type { Listener, ProbeCount, Scope, WatchTarget } from '../recorder.js';
import { RevisionProbes } from './revision-probes.js';

/** Marks our own pods, which no measurement counts. */
export const PROBE_LABEL = 'burner-operator.io/probe';

interface Subscription {
  target: WatchTarget;
  listeners: Listener[];
  onForbidden: WatchTarget['onForbidden'][];
  sampleChecks: (() => boolean)[];
  watches: Watch[];
  isUrgent?: boolean;
  /** The path of the resource type, once it is known. */
  type?: string;
}

const DISCOVERY_POLL_MS = 250;

const nameOf = ({ apiVersion, kind, fieldSelector, unlabelled }: WatchTarget) =>
  [apiVersion, kind, fieldSelector, unlabelled].join();

/** The session's watches. Measurements of the same objects share one. */
export class SharedWatches {
  private readonly wanted = new Map<string, Subscription>();
  /** By the path of the resource type. */
  readonly probes = new Map<string, RevisionProbes>();
  readonly inbox = new WatchInbox();
  private onPod?: Listener;
  private readonly discovery: Discovery;

  constructor(private readonly scope: Pick<Scope, 'options' | 'clock' | 'client' | 'log' | 'signal' | 'fail'>) {
    this.discovery = new Discovery(scope.client);
  }

  subscribe(target: WatchTarget, listener: Listener, hasOpenSamples?: () => boolean): void {
    const key = nameOf(target);
    const entry = this.wanted.get(key) ?? { target, listeners: [], onForbidden: [], sampleChecks: [], watches: [] };
    if (hasOpenSamples) entry.sampleChecks.push(hasOpenSamples);
    entry.listeners.push(listener);
    entry.isUrgent ||= target.isUrgent;
    entry.onForbidden.push(target.onForbidden);
    this.wanted.set(key, entry);
  }

  /** In the order of subscription, so that owners are known before what they own. */
  async start(): Promise<void> {
    for (const subscription of this.wanted.values()) {
      const { target } = subscription;
      try {
        await this.follow(await this.discovery.resolve(target.apiVersion, target.kind), subscription, true);
      } catch (error) {
        if (hasStatus(error, 403) && subscription.onForbidden.every(Boolean)) {
          for (const tell of subscription.onForbidden) tell!();
          continue;
        }
        if (!(error instanceof UnknownKindError && target.mayAppear && !this.scope.options.standalone)) throw error;
        this.scope.log.warn(`${error.message} Measuring starts when it is.`);
        this.followOnceInstalled(subscription).catch((cause: unknown) => this.broken(target, cause));
      }
    }
  }

  /** Listens in on the watch of the session's pods, if a measurement opens one. */
  overhearPods(listener: Listener): void {
    this.onPod = listener;
  }

  probeCounts(): ProbeCount[] {
    const sentTo = new Map<ApiResource, number>();
    for (const { resource, sent } of [...this.probes.values()].flatMap(({ readers }) => readers))
      sentTo.set(resource, (sentTo.get(resource) ?? 0) + sent);
    return [...sentTo].map(([resource, sent]) => ({ resource, sent }));
  }

  get podWatch(): Watch | undefined {
    return this.wanted.get(nameOf(PODS))?.watches[0];
  }

  /** `lastCauses` has, by type, the revision of the last write that can have led to a sample. It may save a list. */
  async catchUp(signal: AbortSignal, lastCauses: Record<string, number | undefined>): Promise<void> {
    this.inbox.drain();
    for (const { target, type = '', watches, listeners, sampleChecks } of this.wanted.values()) {
      const showsAll = !target.fieldSelector && sampleChecks.length === listeners.length;
      const upTo = showsAll ? lastCauses[type] : undefined;
      for (const each of watches) {
        if (upTo !== undefined) await each.catchUp(signal, upTo);
        if (upTo === undefined || sampleChecks.some((check) => check())) await each.catchUp(signal);
      }
    }
  }

  private async followOnceInstalled(subscription: Subscription): Promise<void> {
    const { target } = subscription;
    for (;;) {
      await sleep(DISCOVERY_POLL_MS, this.scope.signal);
      const resource = await this.discovery.resolveIfKnown(target.apiVersion, target.kind);
      if (resource) return this.follow(resource, subscription, false);
    }
  }

  private async follow(resource: ApiResource, subscription: Subscription, atStart: boolean): Promise<void> {
    const { target, listeners, sampleChecks, watches } = subscription;
    const overhear = nameOf(target) === nameOf(PODS) ? this.onPod : undefined;
    subscription.type = resourcePath(resource);
    const { client, options, signal, log } = this.scope;
    const only = resource.namespaced && options.standalone?.namespaces;
    const probes = sampleChecks.length > 0 ? this.probesFor(resource) : undefined;
    const followIn = async (namespace?: string) => {
      let synced = false;
      const each = watch(client, resource, {
        namespace,
        labelSelector: target.unlabelled ? undefined : options.labelSelector,
        fieldSelector: target.fieldSelector,
        fallbackNamespaces: options.namespaces,
        dropsFieldSets: true,
        inbox: this.inbox,
        isUrgent: subscription.isUrgent,
        signal,
        onError: (error) => log.debug(`watch of ${resource.plural}: ${error.message}`),
        onEvent: (event) => {
          if (event.object.metadata.labels?.[PROBE_LABEL]) return;
          probes?.takeWrites();
          for (const listener of listeners) listener(event, atStart && !synced && event.fromList);
          overhear?.(event, false);
          // Objects that only change, or go, need no dating.
          if (probes && !event.fromList && (event.type === 'ADDED' || sampleChecks.some((check) => check())))
            probes.wake(event.type !== 'ADDED');
        },
      });
      await each.synced.catch((error: unknown) => {
        throw hasStatus(error, 400)
          ? new Failure('InvalidSpec', `selector ${options.labelSelector}: ${error.message}`)
          : error;
      });
      synced = true;
      // Objects that were there before, such as those of a resumed run, are still to be timed.
      if (sampleChecks.some((check) => check())) probes?.wake();
      watches.push(each);
      each.done.catch((error: unknown) => this.broken(target, error));
    };
    await (only && only.length ? Promise.all([...new Set(only)].map(followIn)) : followIn());
  }

  private probesFor(resource: ApiResource): RevisionProbes {
    const { standalone, namespaces } = this.scope.options;
    const type = resourcePath(resource);
    const checks = [...this.wanted.values()].flatMap(({ target, sampleChecks }) =>
      target.kind === resource.kind ? sampleChecks : [],
    );
    const namespace = standalone?.namespaces?.[0] ?? namespaces[0] ?? 'default';
    if (!this.probes.has(type))
      this.probes.set(type, new RevisionProbes(this.scope, resource, namespace, () => checks.some((check) => check())));
    return this.probes.get(type)!;
  }

  private broken({ kind }: WatchTarget, error: unknown): void {
    if (this.scope.signal.aborted) return;
    this.scope.fail({ reason: 'MeasurementFailed', message: `the watch of kind ${kind} ended: ${messageOf(error)}` });
  }
}
