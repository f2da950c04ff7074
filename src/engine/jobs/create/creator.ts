import { setImmediate as yieldToLoop } from 'node:timers/promises';
import { Failure } from '../../../api/failure.js';
import { createsObjects } from '../../../api/job-types.js';
import { LABEL } from '../../../api/labels.js';
import type { ObjectMeta } from '../../../api/resource.js';
import { sleep } from '../../../kube/abort.js';
import { hasStatus } from '../../../kube/client.js';
import { isStored, NAMESPACES, selectorOf, UnknownKindError, type ApiResource } from '../../../kube/discovery.js';
import { isDue, jobLabels, Manifests, namespaceOf, runnerLabels, type Manifest } from '../../../workload/manifests.js';
import type { PlannedObject } from '../../../workload/plan.js';
import { removesItself, type SelfRemoving } from '../../waiting/self-removing.js';
import { Namespaces } from './namespaces.js';
import { createObject, outbound } from './create-once.js';
import type { JobContext } from '../job-context.js';

/** How long a kind may take to be served after its CRD was created. */
const NEW_KIND_MS = 60_000;

/** Decides an object's fate: send it, leave it out, or take the one that is there. */
export type Fate = (manifest: Manifest, place: string) => 'send' | 'skip' | ObjectMeta;

/** Pods carry the labels of their Deployment, so a slot names one object only together with the kind. */
export const placeOf = (kind: string, slot: string) => `${kind}/${slot}`;

/** Renders and sends the objects of a create job. */
export class Creator {
  readonly manifests: Manifests;
  readonly namespaces: Namespaces;
  /** The labels of all that this runner creates for the job. */
  readonly labels: Record<string, string>;
  readonly resources = new Map<string, ApiResource>();
  /** How many objects should exist, by `kind/index`. */
  readonly wanted = new Map<string, number>();
  /** The watches on those that remove themselves, by `kind/index`. */
  readonly selfRemoving = new Map<string, SelfRemoving>();
  /** Some object may have been created twice. */
  inDoubt: boolean;
  private rendered = 0;

  constructor(private readonly work: JobContext) {
    const { run, job, identity } = work;
    this.manifests = new Manifests(job, identity);
    this.namespaces = new Namespaces(run, job, identity, this.manifests.kinds.has(NAMESPACES.kind));
    this.labels = { ...jobLabels(job.name, identity), ...runnerLabels(identity) };
    this.inDoubt = work.resumed;
  }

  /** With `again`, the objects were counted when they were first made. */
  async createIteration(objects: PlannedObject[], iteration: number, decide?: Fate, again = false): Promise<void> {
    for (const source of objects) {
      if (!isDue(source, iteration)) continue;
      for (let replica = 1; replica <= source.replicas; replica++) {
        const manifests = this.manifests.render(source, iteration, replica);
        if (!again) this.expectMore(manifests.length - this.manifests.documentsOf(source));
        for (const manifest of manifests) await this.create(manifest, decide, again);
        // Objects that need no request would otherwise keep the thread from hearing a cancel.
        if (++this.rendered % 256 === 0) await yieldToLoop();
        this.work.run.signal.throwIfAborted();
      }
    }
  }

  /** The job's objects in the cluster, of the given kinds. */
  async *listOwn(resources: Iterable<ApiResource>): AsyncGenerator<{ resource: ApiResource; metadata: ObjectMeta }> {
    const { run } = this.work;
    for (const resource of [...resources].filter(isStored)) {
      for await (const metadata of run.list(resource, selectorOf(this.labels))) yield { resource, metadata };
    }
  }

  private expectMore(count: number): void {
    if (count === 0) return;
    const { run, report } = this.work;
    report.count('expected', count);
    const { maxObjects = Infinity } = run.env.limits ?? {};
    if (
      run.result.jobs.reduce((sum, job) => sum + (createsObjects(job) ? job.objects.expected : 0), 0) >
      maxObjects / run.runnerGroup.count + 1
    ) {
      throw new Failure(
        'LimitExceeded',
        `the templates give more than the operator's limit of ${maxObjects} objects (--max-objects)`,
      );
    }
  }

  private async create(manifest: Manifest, decide: Fate | undefined, again: boolean): Promise<void> {
    const { run, job, load, waiter, report } = this.work;
    const { body, source, iteration, slot } = manifest;
    const fate = decide?.(manifest, placeOf(body.kind, slot)) ?? 'send';
    if (fate !== 'send' && !again) report.count('succeeded');
    if (fate === 'skip') return;
    const resource =
      this.resources.get(body.apiVersion + body.kind) ?? (await this.resolve(body.apiVersion, body.kind));
    const key = placeOf(body.kind, body.metadata.labels![LABEL.index]!);
    if (!again && !source.group.gc && isStored(resource)) this.wanted.set(key, (this.wanted.get(key) ?? 0) + 1);
    if (removesItself(body) && !this.selfRemoving.has(key)) await this.follow(key, resource);
    const expect = await waiter.expectationFor(source, resource, this.labels);
    const replicas = body.spec?.replicas as number | undefined;
    if (fate !== 'send') return expect?.(fate, replicas);

    const needsNamespace = resource.namespaced && !body.metadata.namespace;
    if (needsNamespace) body.metadata.namespace = namespaceOf(job, iteration);
    else if (!resource.namespaced) delete body.metadata.namespace;
    const creation = { resource, object: outbound(body), resumed: this.work.resumed, onDoubt: this.doubt };
    const { namespace, name } = creation.object;
    await load.send({ verb: 'create', resource: resource.plural }, async (signal) => {
      if (needsNamespace) await this.namespaces.ensure(namespace!);
      else if (namespace) await this.namespaces.ensureNamed(namespace);
      const creating = createObject(run.client, creation, signal).catch(this.explain);
      if (resource.kind === NAMESPACES.kind) this.namespaces.noteTemplated(name, creating);
      const created = await creating;
      expect?.(created, replicas);
    });
  }

  private async follow(key: string, resource: ApiResource): Promise<void> {
    const following = this.work.waiter.followSelfRemoving(resource, this.labels, (each) =>
      this.manifests.sourceOf(each),
    );
    this.selfRemoving.set(key, following);
    await following.opened;
  }

  private readonly doubt = () => void (this.inDoubt = true);

  private readonly explain = (error: unknown): never => {
    throw hasStatus(error, 404) && this.namespaces.refusal ? this.namespaces.refusal : error;
  };

  private async resolve(apiVersion: string, kind: string): Promise<ApiResource> {
    const { run, load } = this.work;
    for (const deadline = performance.now() + NEW_KIND_MS; ;) {
      const resource = await run.discovery.resolveIfKnown(apiVersion, kind);
      if (resource) {
        if (isStored(resource)) await run.record(resource);
        this.resources.set(apiVersion + kind, resource);
        return resource;
      }
      if (performance.now() > deadline) throw new UnknownKindError(kind, apiVersion);
      await load.rest();
      await sleep(100, run.signal);
    }
  }
}
