import { formatDuration } from '../../api/duration.js';
import { Failure, isTimeout } from '../../api/failure.js';
import { createsObjects } from '../../api/job-types.js';
import { LABEL } from '../../api/labels.js';
import { keyOf, type ObjectMeta } from '../../api/resource.js';
import { goesBy, selectorOf, type ApiResource } from '../../kube/discovery.js';
import { podVerdict } from '../../kube/pod-readiness.js';
import type { SessionHandle } from '../../measure/thread/session-handle.js';
import type { Job, PlannedObject } from '../../workload/plan.js';
import { groupOf } from '../checks/permissions.js';
import { withDeadline } from '../run/deadline.js';
import type { Run } from '../run/run.js';
import { Diagnosis } from './diagnosis.js';
import { builtInRule, type Rule } from './readiness-rules.js';
import { HAS_MADE_CHILDREN } from './rollout-rules.js';
import { SelfRemoving } from './self-removing.js';
import { statusPathRule } from './status-paths.js';
import { ReadinessTracker, type Subject } from './readiness-tracker.js';

/** Makes a wait include an object that was created or acted on. `replicas` is its spec.replicas, where known. */
export type Expect = (metadata: ObjectMeta, replicas?: number) => void;

const exists: Rule = () => true;

const isListed = (resource: ApiResource, { waitFor = [] }: Job) =>
  waitFor.length === 0 || waitFor.some((name) => goesBy(resource, name));

/** Waits for a job's objects, with one watch per kind that is opened only when the waiting starts. */
export class Waiter {
  private readonly trackers = new Map<string, ReadinessTracker>();
  private readonly expectations = new Map<PlannedObject, Map<ApiResource, Promise<Expect | undefined>>>();
  private readonly selfRemoving = new Map<string, SelfRemoving>();
  /** The measurements of the work under way. */
  session?: SessionHandle;

  constructor(
    private readonly run: Run,
    private readonly job: Job,
  ) {}

  /** Undefined if there is nothing to wait for. `labels` are those that all such objects have. */
  expectationFor(
    source: PlannedObject,
    resource: ApiResource,
    labels: Record<string, string>,
  ): Promise<Expect | undefined> {
    let byResource = this.expectations.get(source);
    if (!byResource) this.expectations.set(source, (byResource = new Map()));
    if (!byResource.has(resource)) byResource.set(resource, this.arrange(source, resource, labels));
    return byResource.get(resource)!;
  }

  /** The tracker for a subject; `name` tells apart those with the same kind and selector. */
  track(name: string, subject: Subject): ReadinessTracker {
    const key = [name, subject.resource.apiVersion, subject.resource.kind, subject.labelSelector].join();
    if (!this.trackers.has(key)) this.trackers.set(key, new ReadinessTracker(this.run, subject));
    return this.trackers.get(key)!;
  }

  /** One watch for the objects of a kind that remove themselves. `sourceOf` gives the entry that made one. */
  followSelfRemoving(
    resource: ApiResource,
    labels: Record<string, string>,
    sourceOf: (metadata: ObjectMeta) => PlannedObject | undefined,
  ): SelfRemoving {
    const { run, job, selfRemoving } = this;
    const key = [resource.apiVersion, resource.kind, selectorOf(labels)].join();
    const waits = (job.waitWhenFinished || job.podWait || run.plan.global.waitWhenFinished) && isListed(resource, job);
    const onFailed = (metadata: ObjectMeta, message: string) => {
      const { wait, waitOptions } = sourceOf(metadata) ?? {};
      if (waits && wait && !waitOptions) run.abort(new Failure('ObjectFailed', message));
    };
    if (!selfRemoving.has(key)) selfRemoving.set(key, new SelfRemoving(run, resource, selectorOf(labels), onFailed));
    return selfRemoving.get(key)!;
  }

  forget(key: string): void {
    for (const tracker of this.trackers.values()) tracker.forget(key);
  }

  get isIdle(): boolean {
    return this.trackers.size === 0;
  }

  /** The watches stay open, for a next wait on other objects. */
  async untilReady(): Promise<void> {
    const { maxWaitTimeout } = this.job;
    const describe = () => `not ready after ${formatDuration(maxWaitTimeout)} (maxWaitTimeout)`;
    try {
      await withDeadline(maxWaitTimeout, this.run.signal, describe, async (signal) => {
        // Children are judged only when their parents have made them all.
        for (const adopted of [false, true]) {
          const stage = [...this.trackers].filter(([key]) => key.startsWith('adopted') === adopted);
          await Promise.all(stage.map(([, tracker]) => tracker.untilReady(signal)));
        }
      });
    } catch (error) {
      if (!isTimeout(error)) throw error;
      const diagnosis = new Diagnosis(this.run.client);
      const unready = await Promise.all([...this.trackers.values()].map((tracker) => tracker.describe(diagnosis)));
      throw new Failure('Timeout', `${error.message}: ${unready.filter(Boolean).join('; ')}`);
    }
  }

  /**
   * Waits, and forgets all: objects of the same names may be waited for again. Resolves to how many objects of each
   * kind it has seen to be there.
   */
  async settle(): Promise<Map<string, number>> {
    const trackers = [...this.trackers.values()];
    await this.untilReady().finally(() => this.closeTrackers());
    const counts = new Map<string, number>();
    for (const [kind, count] of trackers.map(({ present }) => present))
      counts.set(kind, (counts.get(kind) ?? 0) + count);
    return counts;
  }

  close(): void {
    this.closeTrackers();
    for (const each of this.selfRemoving.values()) each.close();
    this.selfRemoving.clear();
  }

  private closeTrackers(): void {
    for (const tracker of this.trackers.values()) tracker.close();
    this.trackers.clear();
    this.expectations.clear();
  }

  private async arrange(
    source: PlannedObject,
    resource: ApiResource,
    labels: Record<string, string>,
  ): Promise<Expect | undefined> {
    if (!source.wait || !isListed(resource, this.job)) return undefined;
    const { kind: named, apiVersion, labelSelector: wanted = {}, customStatusPaths = [] } = source.waitOptions ?? {};
    const isOther = named && !goesBy(resource, named);
    const target = isOther ? await this.run.discovery.findKind(named, apiVersion && groupOf(apiVersion)) : resource;
    const { kind } = target;
    const custom = customStatusPaths.length > 0 ? await statusPathRule(customStatusPaths) : undefined;
    const name = JSON.stringify(customStatusPaths);
    const labelSelector = selectorOf(labels);
    const rule = custom ?? builtInRule(kind);
    if (kind === resource.kind && !rule) return undefined;
    const measuredIn = rule === podVerdict && createsObjects(this.job) ? this.session : undefined;
    const own =
      kind === resource.kind ? this.track(name, { resource, labelSelector, rule: rule!, measuredIn }) : undefined;
    if (own && kind === 'BuildConfig' && !custom) return this.throughBuilds(own, resource);
    if (own && Object.keys(wanted).length === 0) return (metadata) => own.expect(keyOf(metadata));

    const namespaces = new Set<string | undefined>();
    const adopted = this.track(`adopted${this.job.objects.indexOf(source)}`, {
      resource: target,
      labelSelector: Object.keys(wanted).length > 0 ? selectorOf(wanted) : labelSelector,
      rule: rule ?? exists,
      adopts: (metadata) => this.belongsHere(metadata, namespaces, labels),
    });
    const ofParent = own ? undefined : HAS_MADE_CHILDREN[resource.kind];
    const parent = ofParent && this.track('parent', { resource, labelSelector, rule: ofParent });
    return (metadata, replicas) => {
      namespaces.add(metadata.namespace);
      parent?.expect(keyOf(metadata));
      if (!parent) adopted.parent ??= { resource, namespace: metadata.namespace, name: metadata.name };
      if (replicas !== 0) adopted.minimum = 1;
    };
  }

  private belongsHere(
    metadata: ObjectMeta,
    namespaces: Set<string | undefined>,
    labels: Record<string, string>,
  ): boolean {
    const [runId, ours] = [metadata.labels?.[LABEL.runId], labels[LABEL.runId]];
    if (runId && ours) return runId === ours;
    return !metadata.namespace || namespaces.has(undefined) || namespaces.has(metadata.namespace);
  }

  private async throughBuilds(configs: ReadinessTracker, { apiVersion }: ApiResource): Promise<Expect> {
    const expected = new Set<string>();
    const builds = this.track('adopted', {
      resource: await this.run.discovery.resolve(apiVersion, 'Build'),
      labelSelector: '',
      rule: builtInRule('Build')!,
      adopts: ({ namespace, ownerReferences = [] }) =>
        ownerReferences.some(({ name }) => expected.has(keyOf({ namespace, name }))),
    });
    return (metadata) => {
      configs.expect(keyOf(metadata));
      builds.minimum = expected.add(keyOf(metadata)).size;
    };
  }
}
