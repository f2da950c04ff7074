import type { KubeObject } from '../../api/resource.js';
import type { WatchEvent } from '../../kube/watch.js';
import { revisionOf } from '../../kube/workload-calls.js';
import { TICK_MS, type Moment } from './moment.js';
import { RevisionClock } from './revision-clock.js';

/** How long a prompt event may take beyond the second of its timestamp; also how far API servers' clocks may differ. */
const DELIVERY_MS = 250;
/** An event that a reading has overtaken by more than this shows that the watch is behind. */
const LATE_MS = 25;
/** For how long after that its arrivals are not taken at their word. */
const DISTRUST_MS = 3000;

type Event = WatchEvent<KubeObject>;

/** Says when the write behind a watch event was made: by its revision, its arrival, or its API timestamps. */
export class EventClock {
  /** Our clock is ahead of the server's by between these two. Each Date header and each event narrows them. */
  private offset = { least: -Infinity, most: Infinity };
  private readonly types = new Map<string, { revisions: RevisionClock; lateAt: number }>();
  /** The stages of one event, and the measurements that share it, all ask for the same dating. */
  private last?: { event: Event; written?: number; dating: Omit<Moment, 'api'> };

  revisionsOf(type: { apiVersion: string; kind: string }): RevisionClock {
    return this.stateOf(type).revisions;
  }

  /** Takes the Date header of an answer. */
  readDate(date: string | undefined, sentAt: number, answeredAt: number): void {
    const serverTime = Date.parse(date ?? '');
    if (Number.isNaN(serverTime)) return;
    const [least, most] = [sentAt - serverTime - TICK_MS, answeredAt - serverTime];
    const hasStepped = least > this.offset.most || most < this.offset.least;
    this.offset = hasStepped
      ? { least, most }
      : { least: Math.max(least, this.offset.least), most: Math.min(most, this.offset.most) };
  }

  created(event: Event): Moment {
    const api = Date.parse(event.object.metadata.creationTimestamp!);
    // An old object that is labelled into view is ADDED by a later write than its creation.
    const isLaterWrite = (writtenAt(event.object, false) ?? api) > api + TICK_MS;
    return isLaterWrite ? { api, ...this.byTimestamp(api) } : { api, ...this.date(event, api) };
  }

  /** The moment of a change that this event is the first to show. `claimed` is the writer's own timestamp for it. */
  changed(event: Event, claimed?: string): Moment {
    const created = Date.parse(event.object.metadata.creationTimestamp!);
    const stated = claimed ? Date.parse(claimed) : NaN;
    const written = writtenAt(event.object, event.fromList) ?? (stated >= created ? stated : undefined);
    if (written === undefined) {
      const dating = this.date(event, undefined);
      return { api: created, apiDoubt: Math.max(0, dating.latest - this.byTimestamp(created).latest), ...dating };
    }
    // A list shows only the last write; a watch event is the very write that made the change.
    const earliest = event.fromList ? created : Math.max(created, written - TICK_MS);
    const plausible = stated >= earliest && stated <= written + TICK_MS;
    const skewed = stated < created - TICK_MS || stated > written + TICK_MS;
    const api = plausible ? stated : written;
    const dating = event.fromList ? this.byTimestamp(api) : this.date(event, written);
    return {
      api,
      apiDoubt: event.fromList ? 0 : Math.abs(written - api),
      at: dating.at,
      earliest: dating.earliest,
      latest: dating.latest,
      skew: skewed ? stated - written : undefined,
    };
  }

  private stateOf({ apiVersion, kind }: { apiVersion: string; kind: string }) {
    const key = `${apiVersion}/${kind}`;
    if (!this.types.has(key)) this.types.set(key, { revisions: new RevisionClock(), lateAt: -Infinity });
    return this.types.get(key)!;
  }

  private date(event: Event, written: number | undefined): Omit<Moment, 'api'> {
    if (this.last?.event !== event || this.last.written !== written)
      this.last = { event, written, dating: this.dateAnew(event, written) };
    return this.last.dating;
  }

  private dateAnew(
    { object, fromList, replayed, receivedAt }: Event,
    written: number | undefined,
  ): Omit<Moment, 'api'> {
    const stamp = written ?? Date.parse(object.metadata.creationTimestamp!);
    if (fromList)
      return written === undefined ? { ...this.byTimestamp(stamp), latest: receivedAt } : this.byTimestamp(stamp);
    if (!replayed && written !== undefined) this.offset.most = Math.min(this.offset.most, receivedAt - written);
    const [state, revision] = [this.stateOf(object), revisionOf(object)];
    const read =
      revision === undefined
        ? { earliest: -Infinity, latest: receivedAt }
        : state.revisions.intervalOf(revision, receivedAt);
    const stamped = this.byTimestamp(stamp);
    // The server stamps an object before it stores it, so the stamp bounds the write from below only.
    const earliest = Math.min(read.latest, Math.max(read.earliest, stamped.earliest - DELIVERY_MS));
    const { latest } = read;
    const isLate = replayed || (written !== undefined && receivedAt > stamped.latest + DELIVERY_MS);
    if (receivedAt - latest > LATE_MS) state.lateAt = receivedAt;
    if (!isLate && receivedAt - state.lateAt > DISTRUST_MS) return { at: receivedAt, earliest, latest };
    const isInGap = read.earliest <= stamped.earliest - TICK_MS && latest > stamped.latest + DELIVERY_MS;
    if (isLate && (read.earliest === -Infinity || (replayed && isInGap))) return stamped;
    // In a gap of the readings the write is most likely near its stamp. The margin keeps all of it, as etcd may stall.
    const isStampLikely = written !== undefined && stamped.latest > earliest;
    const likelyLatest = isStampLikely ? Math.min(latest, stamped.latest + TICK_MS) : latest;
    return { at: (earliest + likelyLatest) / 2, earliest, latest };
  }

  /** The second of an API timestamp, on our clock. */
  private byTimestamp(stamp: number): Omit<Moment, 'api'> {
    const most = Number.isFinite(this.offset.most) ? this.offset.most : 0;
    const least = Number.isFinite(this.offset.least) ? Math.min(this.offset.least, most) : most - TICK_MS;
    return { earliest: stamp + least, latest: stamp + TICK_MS + most };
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
