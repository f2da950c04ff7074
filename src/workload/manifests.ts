import { LABEL } from '../api/labels.js';
import type { KubeObject, ObjectMeta } from '../api/resource.js';
import type { Job, PlannedObject, Templated } from './plan.js';
import { stamp } from './stamp.js';

export interface Identity {
  uuid: string;
  runId: string;
  /** UID of the BurnerJob. */
  owner?: string;
  /** Index of this runner, when there are several. */
  runner?: number;
}

/** One object of a create job, ready to send but for its namespace. */
export interface Manifest {
  body: KubeObject;
  source: PlannedObject;
  iteration: number;
  /** Its place in the job, which stays the same when its name is random. */
  slot: string;
}

/** Indexes for documents that a template gives only in some iterations, clear of all regular ones. */
const EXTRA_INDEXES = 1000;

export const slotOf = ({ labels = {} }: ObjectMeta) =>
  `${labels[LABEL.index]}/${labels[LABEL.iteration]}/${labels[LABEL.replica]}`;

export const ownerLabels = ({ owner }: Identity): Record<string, string> => (owner ? { [LABEL.owner]: owner } : {});

/** What namespaces and objects of a job have in common. */
export const jobLabels = (jobName: string, identity: Identity): Record<string, string> => ({
  [LABEL.job]: jobName,
  [LABEL.uuid]: identity.uuid,
  [LABEL.runId]: identity.runId,
  ...ownerLabels(identity),
});

export const runnerLabels = ({ runner }: Identity): Record<string, string> =>
  runner === undefined ? {} : { [LABEL.runner]: String(runner) };

export const namespaceOf = (job: Job, iteration: number) =>
  job.namespacedIterations ? `${job.namespace}-${Math.floor(iteration / job.iterationsPerNamespace)}` : job.namespace;

/** The job's `namespace` itself, or one of those that are numbered after it. */
export const isNamespaceOf = ({ namespace }: Job, name: string) =>
  namespace !== '' && name.startsWith(namespace) && /^(-\d+)?$/.test(name.slice(namespace.length));

export const isDue = (object: PlannedObject, iteration: number) =>
  object.runOnce ? iteration === 0 : iteration % object.repeatEveryNIterations === 0;

export const templateData = (job: Job, object: Templated, identity: Identity, iteration: number, replica: number) => ({
  JobName: job.name,
  Iteration: Math.floor(iteration / (object.repeatEveryNIterations ?? 1)),
  Replica: replica,
  UUID: identity.uuid,
  RunID: identity.runId,
  ...object.inputVars,
});

/** The entries of a create job by group, in the order in which the groups run. */
export function groupsOf(job: Job): PlannedObject[][] {
  const objects = job.objects.filter(({ replicas }) => replicas > 0);
  const ids = [...new Set(objects.map(({ group }) => group.id))].sort((a, b) => a - b);
  return ids.map((id) => objects.filter(({ group }) => group.id === id));
}

/** Renders the objects of a create job on demand. */
export class Manifests {
  /** The kinds that the entries gave when first rendered. */
  readonly kinds = new Set<string>();
  private readonly layouts = new Map<PlannedObject, { first: number; documents: number }>();
  private readonly labels: Record<string, string>;

  constructor(
    private readonly job: Job,
    private readonly identity: Identity,
  ) {
    this.labels = { ...jobLabels(job.name, identity), ...runnerLabels(identity) };
    let first = 0;
    for (const object of job.objects.filter(({ replicas }) => replicas > 0)) {
      const bodies = object.template!.objects(templateData(job, object, identity, 0, 1));
      for (const { kind } of bodies) this.kinds.add(kind);
      this.layouts.set(object, { first, documents: bodies.length });
      first += bodies.length;
    }
  }

  /** How many objects the entry gave when first rendered; a template with conditions may give more or fewer later. */
  documentsOf(object: PlannedObject): number {
    return this.layouts.get(object)?.documents ?? 0;
  }

  /** The entry that an object in the cluster was made from. */
  sourceOf({ labels }: ObjectMeta): PlannedObject | undefined {
    const index = Number(labels?.[LABEL.index]);
    for (const [object, { first, documents }] of this.layouts)
      if (index >= first && index < first + documents) return object;
    return this.job.objects[Math.floor(index / EXTRA_INDEXES) - 1];
  }

  render(source: PlannedObject, iteration: number, replica: number): Manifest[] {
    const { first, documents } = this.layouts.get(source)!;
    const bodies = source.template!.objects(templateData(this.job, source, this.identity, iteration, replica));
    return bodies.map((body, position) => {
      const index = position + (position < documents ? first : EXTRA_INDEXES * (this.job.objects.indexOf(source) + 1));
      // Assigned one by one: a spread followed by computed keys takes V8's slow path, and this runs for every object.
      const labels = Object.assign({}, this.labels);
      labels[LABEL.index] = String(index);
      labels[LABEL.iteration] = String(iteration);
      labels[LABEL.replica] = String(replica);
      labels[LABEL.group] = String(source.group.id);
      stamp(body, labels);
      return { body, source, iteration, slot: slotOf(body.metadata) };
    });
  }

  *ofIteration(objects: PlannedObject[], iteration: number): Generator<Manifest> {
    for (const object of objects) {
      if (!isDue(object, iteration)) continue;
      for (let replica = 1; replica <= object.replicas; replica++) yield* this.render(object, iteration, replica);
    }
  }
}
