import type { BurnerJob, RunInput } from '../../../api/burner-job.js';
import { keyOf } from '../../../api/resource.js';
import { childController, sleep } from '../../../kube/abort.js';
import type { KubeClient } from '../../../kube/client.js';
import { watch } from '../../../kube/watch.js';
import type { OperatorContext } from '../../runtime/controller.js';
import { ABSENT, dataDigest, measurementDigest, readDigest, resourceOf } from './digests.js';
import type { DataObject, InputName } from './digests.js';
import { compared } from './up-to-date.js';

const POLL_MS = 10_000;

const idOf = ({ kind, name }: InputName) => `${kind}/${name}`;

/** Follows the inputs of one run, as its account, and has the BurnerJob reconciled when one changes. */
export class InputWatch {
  readonly uuid?: string;
  private readonly digests = new Map<string, string>();
  private readonly stopped: AbortController;
  private readonly namespace: string;
  private readonly key: string;
  private readonly client?: KubeClient;

  constructor(
    private readonly context: OperatorContext,
    job: BurnerJob,
  ) {
    this.uuid = job.status?.uuid;
    this.namespace = job.metadata.namespace;
    this.key = keyOf(job.metadata);
    this.stopped = childController(context.signal);
    // Measurements are in the operator's cache.
    for (const input of job.status?.inputs?.filter(({ kind }) => kind !== 'Measurement') ?? []) {
      this.client ??= context.clientAs(this.namespace, job.spec.serviceAccountName);
      void this.follow(this.client, input);
    }
  }

  /** `inputs`, each with what has become of it. One that has not been heard of yet stays as it is. */
  compare(inputs: RunInput[]): RunInput[] {
    return inputs.map((input) => {
      const digest =
        input.kind === 'Measurement'
          ? measurementDigest(this.context, this.namespace, input.name)
          : this.digests.get(idOf(input));
      return digest === undefined ? input : compared(input, digest);
    });
  }

  stop(): void {
    this.stopped.abort();
    this.client?.close();
  }

  /** An account may be allowed to get an object but not to watch it. It is then read at intervals. */
  private async follow(client: KubeClient, input: InputName): Promise<void> {
    const { signal } = this.stopped;
    const poll = async () => this.note(input, await readDigest(client, this.namespace, input, signal));
    while (!signal.aborted) {
      // Whatever ends a watch or fails a read, the next round tries again.
      await this.watch(client, input).catch(() => {});
      await poll().catch(() => {});
      await sleep(POLL_MS, signal).catch(() => {});
    }
  }

  private async watch(client: KubeClient, input: InputName): Promise<void> {
    let exists = false;
    const { synced, done } = watch<DataObject>(client, resourceOf(input), {
      namespace: this.namespace,
      fieldSelector: `metadata.name=${input.name}`,
      signal: this.stopped.signal,
      onEvent: ({ type, object }) => {
        exists = type !== 'DELETED';
        this.note(input, exists ? dataDigest(input, object) : ABSENT);
      },
    });
    await synced;
    if (!exists) this.note(input, ABSENT);
    await done;
  }

  private note(input: InputName, digest: string): void {
    if (this.digests.get(idOf(input)) === digest) return;
    this.digests.set(idOf(input), digest);
    this.context.requeue('BurnerJob', this.key);
  }
}
