import type { KubeObject } from '../../api/resource.js';
import type { KubeClient } from '../../kube/client.js';
import { now } from '../../kube/clock.js';
import type { WatchEvent } from '../../kube/watch.js';

/** When something happened, on the API server's whole-second clock and, if it can be trusted, on ours. */
export interface Moment {
  api: number;
  arrival?: number;
  /** How far the writer's clock is provably off. */
  skew?: number;
}

/** API timestamps are cut to whole seconds. */
const TICK_MS = 1000;
const DELIVERY_MS = 250;

/** Our clock where both ends have it; otherwise API timestamps for both, since the two cannot be mixed. */
export function elapsed(from: Moment, to: Moment): { ms: number; coarse: boolean } {
  if (from.arrival === undefined || to.arrival === undefined) return { ms: to.api - from.api, coarse: true };
  return { ms: to.arrival - from.arrival, coarse: false };
}

export const timeOf = (moment: Moment): number => moment.arrival ?? moment.api;

/** Decides whether the arrival of a watch event tells when the change was made. */
export class ArrivalClock {
  /** An upper bound on how far our clock is ahead of the server's; each prompt event tightens it. */
  private offset = Infinity;

  /** Reads the server's clock from a Date header, so that even the very first event can be found late. */
  async synchronize(client: KubeClient, signal: AbortSignal): Promise<void> {
    const asked = now();
    const onOpen = ({ date = '' }) => {
      const serverTime = Date.parse(date);
      const stepped = this.offset < asked - serverTime - TICK_MS;
      if (stepped || now() - serverTime < this.offset) this.offset = now() - serverTime;
    };
    // Without an answer the events alone set the bound.
    await client.transport
      .send({ method: 'GET', path: '/version', headers: {}, signal, timeoutMs: 10_000, onOpen })
      .catch(() => {});
  }

  created(event: WatchEvent<KubeObject>): Moment {
    const api = Date.parse(event.object.metadata.creationTimestamp!);
    return { api, arrival: this.arrivalOf(event, api) };
  }

  /** The moment of a change that this event is the first to show. `claimed` is the writer's own timestamp for it. */
  changed(event: WatchEvent<KubeObject>, claimed?: string): Moment {
    const created = Date.parse(event.object.metadata.creationTimestamp!);
    const stated = claimed ? Date.parse(claimed) : NaN;
    const written = writtenAt(event.object, event.fromList) ?? (stated >= created ? stated : undefined);
    if (written === undefined) return { api: created, arrival: event.replayed ? undefined : event.receivedAt };
    // A list shows only the last write; a watch event is the very write that made the change.
    const earliest = event.fromList ? created : Math.max(created, written - TICK_MS);
    const plausible = stated >= earliest && stated <= written + TICK_MS;
    const skewed = stated < created - TICK_MS || stated > written + TICK_MS;
    return {
      api: plausible ? stated : written,
      arrival: this.arrivalOf(event, written),
      skew: skewed ? stated - written : undefined,
    };
  }

  private arrivalOf({ replayed, receivedAt }: WatchEvent<KubeObject>, written: number): number | undefined {
    if (replayed) return undefined;
    this.offset = Math.min(this.offset, receivedAt - written);
    return receivedAt - written - this.offset <= TICK_MS + DELIVERY_MS ? receivedAt : undefined;
  }
}

interface Written {
  metadata: { creationTimestamp?: string; managedFields?: { time?: string; subresource?: string }[] };
  status?: { startTime?: string; conditions?: { type: string; status: string; lastTransitionTime?: string }[] };
}

/** When the server last wrote the object, by its own clock. That tells a late event from a node whose clock is behind. */
function writtenAt(object: KubeObject, preferStatus: boolean): number | undefined {
  const { metadata, status } = object as Written;
  if (!metadata.managedFields?.length) return undefined;
  const ofStatus = preferStatus ? metadata.managedFields.filter(({ subresource }) => subresource === 'status') : [];
  let latest = metadata.creationTimestamp!;
  // Timestamps of one format sort as text.
  for (const { time = '' } of ofStatus.length ? ofStatus : metadata.managedFields) if (time > latest) latest = time;
  // A binding leaves managedFields alone; there the server stamps the condition itself.
  const [only, other] = object.kind === 'Pod' && !status?.startTime ? (status?.conditions ?? []) : [];
  const bound = only?.type === 'PodScheduled' && only.status === 'True' && !other && only.lastTransitionTime;
  return Date.parse(bound && bound > latest ? bound : latest);
}
