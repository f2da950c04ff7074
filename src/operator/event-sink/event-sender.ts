import { createHash } from 'node:crypto';
import { Agent, request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import type { EventSink } from '../../api/event-sink.js';
import { Failure, messageOf } from '../../api/failure.js';
import { DEFAULT_SERVICE_ACCOUNT } from '../../api/resource.js';
import { sleep } from '../../kube/abort.js';
import { backOffMs } from '../../kube/retry-policy.js';
import { untilLeading } from '../../kube/fence.js';
import type { OperatorContext, OutgoingEvent } from '../runtime/controller.js';
import { readSinkToken } from './token.js';

interface Waiting {
  event: OutgoingEvent;
  giveUpAt: number;
  resolve: () => void;
  reject: (error: unknown) => void;
}

/** The events of one account for one sink, delivered in order. */
interface Lane {
  waiting: Waiting[];
  token?: { value: string; of: string };
  fault?: string;
}

const MAX_WAITING = { perLane: 10_000, inAll: 50_000 };
const MAX_WAIT_MS = 24 * 3_600_000;
const MAX_LABEL_LENGTH = 1024;
const REQUEST_TIMEOUT_MS = 10_000;

/** Delivers the operator's events to EventSinks, and holds them while a sink is down or missing. */
export class EventSender {
  /** Base URLs by the sink's UID. Only the EventSink controller sets them: status.url is never trusted. */
  readonly addresses = new Map<string, string>();
  private readonly lanes = new Map<string, Lane>();
  private readonly agent = new Agent({ keepAlive: true });
  private waiting = 0;

  constructor(private readonly context: OperatorContext) {}

  /**
   * Resolves once the sink has the event. Rejects if the sink refuses it as invalid, too many are waiting, a day has
   * passed, or the operator stops. Each loss is logged and counted here, so a caller may ignore the promise.
   */
  send(event: OutgoingEvent): Promise<void> {
    const name = `${event.namespace}/${event.sinkName}/${event.serviceAccountName ?? DEFAULT_SERVICE_ACCOUNT}`;
    const lane = this.lanes.get(name) ?? { waiting: [] };
    const delivery = new Promise<void>((resolve, reject) => {
      if (lane.waiting.length >= MAX_WAITING.perLane || this.waiting >= MAX_WAITING.inAll)
        throw new Failure('LimitExceeded', `too many events are waiting for EventSink ${event.sinkName}`);
      lane.waiting.push({ event, giveUpAt: performance.now() + MAX_WAIT_MS, resolve, reject });
      this.context.metrics.sinkBacklog.set(++this.waiting);
      if (!this.lanes.has(name)) void this.drain(name, lane);
    });
    delivery.then(
      () => this.context.metrics.sinkEvents.inc({ result: 'delivered' }),
      (error: unknown) => {
        this.context.metrics.sinkEvents.inc({ result: 'dropped' });
        if (!this.context.signal.aborted && !event.signal?.aborted)
          this.report(lane, event, `an event was dropped: ${messageOf(error)}`);
      },
    );
    return delivery;
  }

  private async drain(name: string, lane: Lane): Promise<void> {
    this.lanes.set(name, lane);
    for (let next; (next = lane.waiting[0]); lane.waiting.shift()) {
      await this.deliver(lane, next).then(next.resolve, next.reject);
      this.context.metrics.sinkBacklog.set(--this.waiting);
    }
    this.lanes.delete(name);
  }

  private async deliver(lane: Lane, { event, giveUpAt }: Waiting): Promise<void> {
    for (let failures = 0; ; failures++) {
      event.signal?.throwIfAborted();
      const { status, reply } = await this.post(lane, event).catch((error: unknown) => ({
        status: 0,
        reply: messageOf(error),
      }));
      // 409: the key is there already, from before a restart, with a figure that has changed since.
      if (status === 200 || status === 409) return;
      if (status === 401) lane.token = undefined;
      if (status === 400 || status === 413 || performance.now() > giveUpAt) throw new Failure('RequestsFailed', reply);
      this.report(lane, event, `events are waiting for their sink: ${reply}`);
      await sleep(backOffMs(failures), this.context.signal);
    }
  }

  private async post(lane: Lane, event: OutgoingEvent): Promise<{ status: number; reply: string }> {
    const sink = this.context.cache<EventSink>('EventSink').get(`${event.namespace}/${event.sinkName}`);
    const address = sink && this.addresses.get(sink.metadata.uid);
    if (!address) throw new Error(`EventSink ${event.sinkName} ${sink ? 'is not within reach' : 'does not exist'}`);
    const token = await this.tokenFor(lane, sink, event.serviceAccountName);
    const headers = {
      'content-type': 'application/json',
      'idempotency-key': createHash('sha256').update(event.key).digest('hex'),
      ...(token && { authorization: `Bearer ${token}` }),
    };
    const cut = (value: string) => value.slice(0, MAX_LABEL_LENGTH).replaceAll('\0', '').toWellFormed();
    const labels = Object.fromEntries(Object.entries(event.labels).map(([name, value]) => [name, cut(value)]));
    await untilLeading(this.context.fence);
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const options = { method: 'POST', headers, agent: this.agent, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) };
      request(`${address}/event`, options, resolve)
        .on('error', reject)
        .end(JSON.stringify({ labels, value: event.value }));
    });
    return { status: response.statusCode!, reply: (await text(response)).trim().slice(0, 300) };
  }

  private async tokenFor(lane: Lane, sink: EventSink, serviceAccountName?: string): Promise<string | undefined> {
    const { namespace, uid, generation } = sink.metadata;
    const reference = sink.spec.auth?.postTokenSecretRef;
    if (!reference) return undefined;
    const of = `${uid}/${generation}`;
    if (lane.token?.of !== of)
      lane.token = { of, value: await readSinkToken(this.context, namespace, serviceAccountName, reference) };
    return lane.token.value;
  }

  private report(lane: Lane, { namespace, sinkName }: OutgoingEvent, fault: string): void {
    if (fault !== lane.fault) this.context.log.warn(fault, { namespace, sink: sinkName });
    lane.fault = fault;
  }
}
