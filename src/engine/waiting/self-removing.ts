import { keyOf, type KubeObject, type ObjectMeta } from '../../api/resource.js';
import { LABEL } from '../../api/labels.js';
import { childController, sleep } from '../../kube/abort.js';
import type { ApiResource } from '../../kube/discovery.js';
import { watch, type WatchEvent } from '../../kube/watch.js';
import { slotOf } from '../../workload/manifests.js';
import { valueAt } from '../../workload/stamp.js';
import type { Run } from '../run/run.js';
import { builtInRule } from './readiness-rules.js';
import type { Watched } from '../../kube/watched.js';

/** Where Jobs and their like, Kubeflow's jobs and Argo's workflows ask to be deleted once they have finished. */
const TTL_FIELDS = [['ttlSecondsAfterFinished'], ['runPolicy', 'ttlSecondsAfterFinished'], ['ttlStrategy']];
const WATCH_LAG_MS = 10_000;

export const removesItself = ({ spec }: KubeObject) =>
  spec !== undefined && TTL_FIELDS.some((path) => valueAt(spec, path) != null);

/** Follows objects from before their creation, since they may be gone before a wait or a count looks for them. */
export class SelfRemoving {
  /** The slots of the objects that were seen to finish, by their index. */
  private readonly finished = new Map<string, Set<string>>();
  private readonly controller: AbortController;
  readonly opened: Promise<void>;

  constructor(
    private readonly run: Run,
    private readonly resource: ApiResource,
    labelSelector: string,
    private readonly onFailed: (metadata: ObjectMeta, message: string) => void,
  ) {
    const { signal } = (this.controller = childController(run.signal));
    const onEvent = (event: WatchEvent<Watched>) => this.observe(event);
    this.opened = run.placesOf(resource).then((fallbackNamespaces) => {
      const { synced, done } = watch<Watched>(run.client, resource, {
        labelSelector,
        fallbackNamespaces,
        signal,
        onEvent,
      });
      done.catch((error: Error) => run.report.warn(`cannot see ${resource.plural} finish: ${error.message}`));
      return synced.catch(() => {});
    });
  }

  /** How many objects of this index have finished and are not among `present`. It gives the watch time to show `wanted`. */
  async countGone(index: string, present: Set<string>, wanted: number): Promise<number> {
    for (const deadline = performance.now() + WATCH_LAG_MS; ; await sleep(50, this.run.signal)) {
      const gone = [...(this.finished.get(index) ?? [])].filter((slot) => !present.has(slot)).length;
      if (gone >= wanted || performance.now() > deadline) return gone;
    }
  }

  close(): void {
    this.controller.abort();
  }

  private observe({ type, object }: WatchEvent<Watched>): void {
    const { kind } = this.resource;
    const { metadata } = object;
    const index = metadata.labels?.[LABEL.index];
    if (index === undefined || !removesItself(object)) return;
    // Of a kind that has no rule, only its going shows that it has finished.
    const verdict = builtInRule(kind)?.(object) ?? (type === 'DELETED' || 'running');
    if (typeof verdict === 'string') return;
    if (!this.finished.has(index)) this.finished.set(index, new Set());
    this.finished.get(index)!.add(slotOf(metadata));
    if (verdict !== true && type === 'DELETED')
      this.onFailed(metadata, `${kind} ${keyOf(metadata)} failed: ${verdict.failed}`);
  }
}
