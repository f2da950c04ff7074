import { hasStatus, withQuery, type KubeClient } from '../../kube/client.js';
import { now } from '../../kube/clock.js';
import { resourcePath, type ApiResource } from '../../kube/discovery.js';
import { metadataAs } from '../../kube/list.js';
import { revisionOf } from '../../kube/workload-calls.js';
import type { EventClock } from './event-clock.js';

const INTERVAL_MS = 50;
const LONGEST_INTERVAL_MS = 5000;
/** While nothing happens the probes thin out, to this share of the time since something did. */
const SHARE_OF_QUIET = 0.01;
const MOST_OPEN = 8;
const TIMEOUT_MS = 15_000;
const PAUSE_AFTER_FAULT_MS = 1000;
/** A late watch may hold objects that it has not shown yet, so probing outlasts the last sign of work by this much. */
const LINGER_MS = 3000;

/** Reads the revision of one resource type, with a consistent list that matches nothing, while samples are open. */
export class RevisionProbes {
  sent = 0;
  private readonly path: string;
  private open = 0;
  private activeAt = -Infinity;
  private notBefore = 0;
  private timer?: NodeJS.Timeout;
  private isSparse = false;

  constructor(
    private readonly scope: { client: KubeClient; clock: EventClock; signal: AbortSignal },
    readonly resource: ApiResource,
    /** With a namespace and a name, the server looks up one key instead of going through all objects. */
    namespace: string,
    private readonly hasOpenSamples: () => boolean,
  ) {
    this.path = withQuery(resourcePath(resource, namespace), { fieldSelector: 'metadata.name=none' });
  }

  /** Objects of the type are changing, or are about to. */
  wake(): void {
    this.activeAt = now();
    if (!this.timer || this.isSparse) this.tick();
  }

  private tick(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const quietMs = now() - this.activeAt;
    if (this.scope.signal.aborted || this.notBefore === Infinity || (quietMs > LINGER_MS && !this.hasOpenSamples()))
      return;
    if (this.open < MOST_OPEN && now() >= this.notBefore) void this.probe();
    const intervalMs = Math.min(Math.max(INTERVAL_MS, quietMs * SHARE_OF_QUIET), LONGEST_INTERVAL_MS);
    this.isSparse = intervalMs > INTERVAL_MS;
    this.timer = setTimeout(() => this.tick(), intervalMs).unref();
  }

  private async probe(): Promise<void> {
    const { client, clock, signal } = this.scope;
    const sentAt = now();
    let [text, answeredAt] = ['', Infinity];
    this.sent++;
    this.open++;
    try {
      await client.transport.send({
        method: 'GET',
        path: this.path,
        headers: { accept: metadataAs('PartialObjectMetadataList') },
        signal,
        timeoutMs: TIMEOUT_MS,
        onOpen: ({ date }) => clock.readDate(date, sentAt, (answeredAt = now())),
        onData: (chunk) => (text += chunk.toString()),
      });
      const revision = revisionOf(JSON.parse(text) as object);
      if (revision === undefined) this.notBefore = Infinity;
      else clock.revisionsOf(this.resource).read(revision, sentAt, answeredAt);
    } catch (error) {
      // Without readings the samples rest on arrivals and timestamps, and their margins show it.
      this.notBefore = hasStatus(error, 400, 403, 404, 405)
        ? Infinity
        : Math.max(this.notBefore, now() + PAUSE_AFTER_FAULT_MS);
    } finally {
      this.open--;
    }
  }
}
