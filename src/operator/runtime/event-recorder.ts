import { createHash } from 'node:crypto';
import { messageOf } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { KubeObject } from '../../api/resource.js';
import { hasStatus, type KubeClient } from '../../kube/client.js';
import { EVENTS, resourcePath } from '../../kube/discovery.js';
import { apiTime } from './conditions.js';

type Subject = KubeObject<unknown, unknown>;

/** Writes Kubernetes Events, in the background: one that cannot be written is logged and fails nothing. */
export class EventRecorder {
  private readonly writing = new Set<Promise<unknown>>();

  constructor(
    private readonly client: KubeClient,
    private readonly log: Log,
  ) {}

  record(subject: Subject, type: 'Normal' | 'Warning', reason: string, message: string): void {
    const { kind, metadata } = subject;
    const fields = { kind, namespace: metadata.namespace, name: metadata.name, reason };
    this.log[type === 'Normal' ? 'info' : 'warn'](message, fields);
    const write = this.write(subject, type, reason, message.slice(0, 4096).toWellFormed())
      .catch((error: unknown) => this.log.warn(`the Event was not recorded: ${messageOf(error)}`, fields))
      .finally(() => this.writing.delete(write));
    this.writing.add(write);
  }

  async flush(): Promise<void> {
    await Promise.all(this.writing);
  }

  /** The name follows from the content, so a repeat raises the count of the first. */
  private async write({ apiVersion, kind, metadata }: Subject, type: string, reason: string, message: string) {
    const { name, namespace, uid } = metadata;
    const digest = createHash('sha256').update(`${uid} ${reason} ${message}`).digest('hex').slice(0, 16);
    const eventName = `${name.slice(0, 200).replace(/[.-]+$/, '')}.${digest}`;
    const time = apiTime();
    // Kubernetes keeps the Events of cluster-scoped objects there.
    const home = namespace ?? 'default';
    try {
      await this.client.create(resourcePath(EVENTS, home), {
        metadata: { name: eventName },
        involvedObject: { apiVersion, kind, name, namespace, uid },
        source: { component: 'burner-operator' },
        type,
        reason,
        message,
        count: 1,
        firstTimestamp: time,
        lastTimestamp: time,
      });
    } catch (error) {
      if (!hasStatus(error, 409)) throw error;
      const path = resourcePath(EVENTS, home, eventName);
      const { count } = await this.client.get<{ count: number }>(path);
      await this.client.patch(path, { count: count + 1, lastTimestamp: time });
    }
  }
}
