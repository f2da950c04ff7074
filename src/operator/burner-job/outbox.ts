import type { BurnerJob, SinkEvent } from '../../api/burner-job.js';
import { keyOf } from '../../api/resource.js';
import type { RunEvent } from '../../engine/environment.js';
import type { OperatorContext } from '../runtime/controller.js';

/** Of more, the oldest and the newest are kept in the status; the rest wait in memory only. */
const MAX_IN_STATUS = 50;

/** A BurnerJob's events on their way to its EventSink. Those that wait are in its status, and so outlive the operator. */
export class Outbox {
  private readonly waiting = new Map<string, SinkEvent>();
  private readonly withdrawal = new AbortController();

  constructor(
    private readonly context: OperatorContext,
    job: BurnerJob,
  ) {
    for (const event of job.status?.pendingEvents ?? []) this.deliver(job, event);
  }

  add(job: BurnerJob, uuid: string, { key, labels }: RunEvent): void {
    const { name, namespace } = job.metadata;
    const message: Record<string, string> = labels.message
      ? { message: labels.message.slice(0, 300).toWellFormed() }
      : {};
    this.deliver(job, { key: `${uuid}/${key}`, labels: { ...labels, ...message, namespace, burner_job: name, uuid } });
  }

  get pending(): SinkEvent[] | undefined {
    const events = [...this.waiting.values()];
    events.splice(MAX_IN_STATUS / 2, Math.max(0, events.length - MAX_IN_STATUS));
    return events.length > 0 ? events : undefined;
  }

  withdraw(): void {
    this.withdrawal.abort();
  }

  private deliver(job: BurnerJob, event: SinkEvent): void {
    const { context } = this;
    const { eventSinkRef, serviceAccountName } = job.spec;
    if (!eventSinkRef || this.waiting.has(event.key)) return;
    this.waiting.set(event.key, event);
    const settled = () => {
      if (context.signal.aborted) return;
      this.waiting.delete(event.key);
      // One write for a whole backlog.
      if (this.waiting.size === 0) context.requeue('BurnerJob', keyOf(job.metadata));
    };
    const { namespace } = job.metadata;
    context.events
      .send({ ...event, namespace, serviceAccountName, sinkName: eventSinkRef.name, signal: this.withdrawal.signal })
      .then(settled, settled);
  }
}
