import { keyOf, type ObjectMeta } from '../../api/resource.js';

type Cached = { metadata: ObjectMeta };

const versionOf = ({ metadata }: Cached) => Number(metadata.resourceVersion);

/** The objects of one kind, as the watch and our own writes last showed them. Never change what it returns. */
export class ResourceCache<T extends Cached> {
  private readonly objects = new Map<string, T>();
  private readonly listeners: ((object: T, deleted: boolean) => void)[] = [];

  get(key: string): T | undefined {
    return this.objects.get(key);
  }

  list(namespace?: string): T[] {
    return [...this.objects.values()].filter(({ metadata }) => !namespace || metadata.namespace === namespace);
  }

  onChange(listener: (object: T, deleted: boolean) => void): void {
    this.listeners.push(listener);
  }

  /** Takes a watch event. One that is older than our own last write, and not from a list, leaves that in place. */
  observe(object: T, { deleted = false, fromList = false }): void {
    const key = keyOf(object.metadata);
    const known = this.objects.get(key);
    if (deleted) this.objects.delete(key);
    else if (fromList || known?.metadata.uid !== object.metadata.uid) this.objects.set(key, object);
    else this.remember(object);
    for (const listener of this.listeners) listener(this.objects.get(key) ?? known ?? object, deleted);
  }

  /** Takes the answer to a write, so that the next reconcile never sees a state from before it. */
  remember(object: T): void {
    const known = this.objects.get(keyOf(object.metadata));
    if (known && known.metadata.uid === object.metadata.uid && !(versionOf(object) < versionOf(known)))
      this.objects.set(keyOf(object.metadata), object);
  }
}
