import { hasStatus, withQuery, type KubeClient } from '../../kube/client.js';
import { now } from '../../kube/clock.js';
import { resourcePath, type ApiResource } from '../../kube/discovery.js';
import { metadataAs } from '../../kube/list.js';
import { revisionOf } from '../../kube/workload-calls.js';
import type { EventClock } from './event-clock.js';

const TIMEOUT_MS = 15_000;
const PAUSE_AFTER_FAULT_MS = 1000;

export interface ReaderScope {
  client: KubeClient;
  clock: EventClock;
  signal: AbortSignal;
}

/** Reads the revision of one resource type, with a consistent list that matches nothing. */
export class RevisionReader {
  sent = 0;
  open = 0;
  private notBefore = 0;
  private readonly path: string;

  constructor(
    private readonly scope: ReaderScope,
    readonly resource: ApiResource,
    /** With a namespace and a name, the server looks up one key instead of going through all objects. */
    namespace: string,
    private readonly onReading: (revision: number, sentAt: number, answeredAt: number) => void,
  ) {
    this.path = withQuery(resourcePath(resource, namespace), { fieldSelector: 'metadata.name=none' });
  }

  get isReady(): boolean {
    return now() >= this.notBefore;
  }

  get hasGivenUp(): boolean {
    return this.notBefore === Infinity;
  }

  /** Never rejects: without readings the samples rest on arrivals and timestamps, and their margins show it. */
  async probe(): Promise<void> {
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
      else this.onReading(revision, sentAt, answeredAt);
    } catch (error) {
      this.notBefore = hasStatus(error, 400, 403, 404, 405)
        ? Infinity
        : Math.max(this.notBefore, now() + PAUSE_AFTER_FAULT_MS);
    } finally {
      this.open--;
    }
  }
}
