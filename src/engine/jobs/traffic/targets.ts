import { LABEL } from '../../../api/labels.js';
import type { ObjectMeta } from '../../../api/resource.js';
import { selectorOf } from '../../../kube/discovery.js';
import { listMetadata, type Listed } from '../../../kube/list.js';
import { watch } from '../../../kube/watch.js';
import { ownerLabels } from '../../../workload/manifests.js';
import type { Run } from '../../run/run.js';
import type { Subject } from './subject.js';

export type Target = Pick<ObjectMeta, 'name' | 'namespace' | 'uid'>;

/** The objects that a get or a patch picks from. They come and go while other jobs run. */
export class Targets {
  private readonly all: Target[] = [];
  private readonly positions = new Map<string, number>();
  private failure?: { error: unknown };

  constructor(
    private readonly run: Run,
    private readonly subject: Subject,
    /** Only what this run has made. */
    private readonly ownOnly: boolean,
  ) {}

  /** Resolves once they are known. An account that may not watch them keeps to those that exist now. */
  async follow(signal: AbortSignal): Promise<void> {
    const { run } = this;
    const { resource, namespace, fieldSelector, labelSelector, name } = this.subject;
    if (name) return void this.all.push({ name, namespace });
    const { identity } = run.env;
    const own = this.ownOnly && selectorOf({ [LABEL.uuid]: identity.uuid, ...ownerLabels(identity) });
    const fallbackNamespaces = namespace ? undefined : await run.placesOf(resource);
    const selector = [labelSelector, own].filter(Boolean).join();
    const options = { namespace, fieldSelector, labelSelector: selector, fallbackNamespaces, signal };
    const mayWatch = await run.permissions.allows('watch', resource, namespace ?? fallbackNamespaces?.[0]);
    if (!mayWatch || !resource.verbs.includes('watch')) {
      for await (const metadata of listMetadata(run.client, resource, options)) this.see(metadata);
      return;
    }
    const { synced, done } = watch<Listed>(run.client, resource, {
      ...options,
      metadataOnly: true,
      onEvent: ({ type, object: { metadata } }) => (type === 'DELETED' ? this.drop(metadata) : this.see(metadata)),
    });
    done.catch((error: unknown) => (this.failure = { error }));
    await synced;
  }

  /** Any one of them, at random. */
  pick(): Target | undefined {
    if (this.failure) throw this.failure.error;
    return this.all[Math.floor(Math.random() * this.all.length)];
  }

  private see(metadata: ObjectMeta): void {
    const { name, namespace, uid = `${namespace}/${name}`, labels = {}, deletionTimestamp } = metadata;
    const isTransient =
      LABEL.index in labels &&
      this.run.plan.jobs.some((job) => job.name === labels[LABEL.job] && job.requests.length > 0);
    if (deletionTimestamp || isTransient) this.drop(metadata);
    else if (!this.positions.has(uid)) this.positions.set(uid, this.all.push({ name, namespace, uid }) - 1);
  }

  private drop({ name, namespace, uid = `${namespace}/${name}` }: Target): void {
    const position = this.positions.get(uid);
    if (position === undefined) return;
    const last = this.all.pop()!;
    if (position < this.all.length) this.positions.set((this.all[position] = last).uid!, position);
    this.positions.delete(uid);
  }
}
