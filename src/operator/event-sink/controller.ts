import { durationMs, isDuration } from '../../api/duration.js';
import type { EventSink } from '../../api/event-sink.js';
import { Failure } from '../../api/failure.js';
import { hasStatus } from '../../kube/client.js';
import { conditionsOf, findCondition, stalled } from '../runtime/conditions.js';
import type { Controller, OperatorContext } from '../runtime/controller.js';
import type { SinkHost, SinkState, SinkTokens } from './host.js';
import { LocalSinkHost } from './local-host.js';
import { PodSinkHost } from './pod-host.js';
import { readSinkToken } from './token.js';

/** Secrets, CRDs and others' objects are not watched, so they are looked at again after a while. */
const RECHECK_MS = { ready: 30_000, otherwise: 3000 };

export class EventSinkController implements Controller<EventSink> {
  private readonly host: SinkHost;
  private readonly uids = new Map<string, string>();

  constructor(private readonly context: OperatorContext) {
    this.host = context.settings.sinks === 'pod' ? new PodSinkHost(context) : new LocalSinkHost(context);
  }

  async reconcile(key: string, sink: EventSink | undefined): Promise<void> {
    await this.forgetUnless(key, sink?.metadata.uid);
    if (!sink || sink.metadata.deletionTimestamp) return;
    const { uid, generation } = sink.metadata;
    this.uids.set(key, uid);

    const { url = sink.status?.url, address, conditions } = await this.bringUp(sink).catch(asStalled);
    if (address) this.context.events.addresses.set(uid, address);
    const [before, now] = [findCondition(sink.status?.conditions, 'Ready'), conditions[0]!];
    const status = { observedGeneration: generation, url, conditions: conditionsOf(sink, conditions) };
    await this.context.writeStatus(sink, status);
    if (now.status !== 'Unknown' && now.reason !== before?.reason)
      this.context.recorder.record(sink, now.status === 'True' ? 'Normal' : 'Warning', now.reason, now.message);
    this.context.requeue('EventSink', key, now.status === 'True' ? RECHECK_MS.ready : RECHECK_MS.otherwise);
  }

  async stop(): Promise<void> {
    await this.host.stop?.();
  }

  private async forgetUnless(key: string, uid: string | undefined): Promise<void> {
    const earlier = this.uids.get(key);
    if (!earlier || earlier === uid) return;
    this.context.events.addresses.delete(earlier);
    await this.host.remove?.(earlier);
    this.uids.delete(key);
  }

  private async bringUp(sink: EventSink): Promise<SinkState> {
    const idle = sink.spec.limits?.scraperIdleTimeout;
    if (idle !== undefined && !(isDuration(idle) && durationMs(idle) >= 1))
      throw new Failure('InvalidSpec', 'spec.limits.scraperIdleTimeout must be at least 1ms');
    return this.host.ensure(sink, await this.tokensOf(sink));
  }

  /** A pod mounts its tokens itself, but only those that the sink's account may read, as this proves. */
  private async tokensOf({ metadata, spec }: EventSink): Promise<SinkTokens> {
    const read = (reference?: { name: string; key: string }) =>
      reference && readSinkToken(this.context, metadata.namespace, spec.serviceAccountName, reference);
    return { post: await read(spec.auth?.postTokenSecretRef), scrape: await read(spec.auth?.scrapeTokenSecretRef) };
  }
}

/** What the user must mend becomes the status. Any other error is retried. */
function asStalled(error: unknown): SinkState {
  if (hasStatus(error, 400, 422)) return { conditions: stalled('InvalidSpec', error.message) };
  if (error instanceof Failure && ['InvalidSpec', 'Forbidden'].includes(error.reason))
    return { conditions: stalled(error.reason, error.message) };
  throw error;
}
