import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Failure } from '../../../api/failure.js';
import { LABEL } from '../../../api/labels.js';
import type { KubeObject } from '../../../api/resource.js';
import type { RunResult } from '../../../api/run-result.js';
import type { RunEvent } from '../../../engine/environment.js';
import { hasStatus, type KubeClient } from '../../../kube/client.js';
import { CONFIG_MAPS, resourcePath, selectorOf } from '../../../kube/discovery.js';
import { listMetadata } from '../../../kube/list.js';
import { watch, type Watch } from '../../../kube/watch.js';
import { createUnlessThere, ownedBy, type RunOwner } from '../owned-objects.js';

const FORMAT = 1;
const MAX_NOTE_BYTES = 64 * 1024 * 1024;
const TOPIC_LABEL = 'burner-operator.io/topic';

/** order: what to run. state: a runner's share so far. meeting: a barrier, or the request to stop. The names are stored. */
export type Topic = 'order' | 'state' | 'meeting';
export const STOP = 'stop';

export interface RunnerState {
  result: RunResult;
  events: RunEvent[];
}

export type Notes = Record<string, string>;
type ConfigMap = KubeObject & { binaryData?: Notes };

const encode = (value: unknown) => gzipSync(JSON.stringify({ format: FORMAT, value })).toString('base64');

export function decode<T>(note: string): T {
  const text = gunzipSync(Buffer.from(note, 'base64'), { maxOutputLength: MAX_NOTE_BYTES }).toString();
  const { format, value } = JSON.parse(text) as { format: number; value: T };
  if (format !== FORMAT)
    throw new Failure(
      'InternalError',
      `the runners write format ${format}, not ${FORMAT}: their image is of another version`,
    );
  return value;
}

export const pageName = (uuid: string, topic: Topic, title: string) =>
  `burner-${uuid}-${topic}-${/^\w{1,8}$/.test(title) ? title : createHash('sha256').update(title).digest('hex').slice(0, 12)}`;

/** How runners and the operator talk: ConfigMaps beside the BurnerJob, which outlive a crash of either. */
export class ConfigMapChannel {
  constructor(
    private readonly client: KubeClient,
    private readonly home: RunOwner,
    private readonly uuid: string,
  ) {}

  /** Several writers share a ConfigMap, each under its own key. */
  async post(topic: Topic, title: string, key: string, value: unknown): Promise<void> {
    const metadata = ownedBy(this.home, this.uuid, pageName(this.uuid, topic, title));
    metadata.labels[TOPIC_LABEL] = topic;
    const binaryData = { [key]: encode(value) };
    const patch = () =>
      this.client.patch(
        resourcePath(CONFIG_MAPS, metadata.namespace, metadata.name),
        { binaryData },
        { discardBody: true },
      );
    await patch().catch(async (error: unknown) => {
      if (!hasStatus(error, 404)) throw error;
      await createUnlessThere(this.client, CONFIG_MAPS, { metadata });
      await patch();
    });
  }

  follow(topic: Topic, signal: AbortSignal, onPage: (name: string, notes: Notes) => void): Watch {
    return watch<ConfigMap>(this.client, CONFIG_MAPS, {
      namespace: this.home.namespace,
      labelSelector: selectorOf({ [LABEL.uuid]: this.uuid, [TOPIC_LABEL]: topic }),
      signal,
      onEvent: ({ type, object }) => type !== 'DELETED' && onPage(object.metadata.name, object.binaryData ?? {}),
    });
  }

  async clear(): Promise<void> {
    const { namespace } = this.home;
    const labelSelector = `${selectorOf({ [LABEL.uuid]: this.uuid })},${TOPIC_LABEL}`;
    for await (const { name } of listMetadata(this.client, CONFIG_MAPS, { namespace, labelSelector }))
      await this.client.delete(resourcePath(CONFIG_MAPS, namespace, name));
  }
}

export async function readNote<T>(
  client: KubeClient,
  namespace: string,
  name: string,
  key: string,
): Promise<T | undefined> {
  const note = (await client.getOrUndefined<ConfigMap>(resourcePath(CONFIG_MAPS, namespace, name)))?.binaryData?.[key];
  return note === undefined ? undefined : decode<T>(note);
}
