import type { Throttling } from '../../api/run-result.js';
import type { ApiError, KubeClient } from '../../kube/client.js';
import { knownResource } from '../../kube/discovery.js';
import { listMetadata } from '../../kube/list.js';

const GROUP = 'flowcontrol.apiserver.k8s.io/v1';
const NAMED = [
  knownResource(GROUP, 'PriorityLevelConfiguration', 'prioritylevelconfigurations', false),
  knownResource(GROUP, 'FlowSchema', 'flowschemas', false),
];
const LOOK_UP_MS = 30_000;
const MAX_ENTRIES = 10;

/** Counts a job's 429s by priority level and flow schema, and finds the names for their UIDs. */
export class ThrottlingCounter {
  private readonly counts = new Map<string, Throttling>();
  private readonly names = new Map<string | undefined, string>();

  /** `earlier` is what the job had counted before an interruption, or in its earlier steps. */
  constructor(
    private readonly client: KubeClient,
    private readonly earlier: Throttling[] = [],
  ) {}

  count({ flowControl = {} }: ApiError): void {
    const key = `${flowControl.priorityLevel}/${flowControl.flowSchema}`;
    if (!this.counts.has(key)) this.counts.set(key, { ...flowControl, refused: 0 });
    const entry = this.counts.get(key)!;
    if (entry.refused++ === 0 && entry.priorityLevel) void this.lookUp(AbortSignal.timeout(LOOK_UP_MS));
  }

  get entries(): Throttling[] | undefined {
    const named = (uid?: string) => this.names.get(uid) ?? uid;
    const own = [...this.counts.values()].map(({ priorityLevel, flowSchema, refused }) => ({
      priorityLevel: named(priorityLevel),
      flowSchema: named(flowSchema),
      refused,
    }));
    return sumThrottling([...this.earlier, ...own]);
  }

  /** For when the load has ended: the first look-up may have been throttled itself. */
  async finishNaming(signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const isNamed = (uid?: string) => !uid || this.names.has(uid);
    if ([...this.counts.values()].every((each) => isNamed(each.priorityLevel) && isNamed(each.flowSchema))) return;
    await this.lookUp(AbortSignal.any([signal, AbortSignal.timeout(LOOK_UP_MS)]));
  }

  /** The UIDs stay where the account may not list these kinds. */
  private lookUp(signal: AbortSignal): Promise<unknown> {
    return Promise.allSettled(
      NAMED.map(async (resource) => {
        for await (const { uid, name } of listMetadata(this.client, resource, { signal })) this.names.set(uid, name);
      }),
    );
  }
}

/** One entry for each level and schema, the most refused first. */
export function sumThrottling(entries: Throttling[]): Throttling[] | undefined {
  const sums = new Map<string, Throttling>();
  for (const entry of entries) {
    const key = `${entry.priorityLevel}/${entry.flowSchema}`;
    sums.set(key, { ...entry, refused: entry.refused + (sums.get(key)?.refused ?? 0) });
  }
  return sums.size > 0 ? [...sums.values()].sort((a, b) => b.refused - a.refused).slice(0, MAX_ENTRIES) : undefined;
}
