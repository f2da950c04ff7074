import type { KubeObject } from '../../api/resource.js';
import type { WatchTarget } from '../recorder.js';

// How a file in kinds/ describes the stages that its objects pass through.

/** false: not yet. Otherwise reached, at the object's own timestamp if it has one. */
export type Reached = string | boolean | undefined;

export interface Stage<T = KubeObject<unknown, unknown>> {
  /** Its quantileName. */
  name: string;
  /** Its field in the object's document. */
  field: string;
  reached(object: T): Reached;
  /** It is not on the way to the last stage, so an unfinished object does not count against it. */
  incidental?: boolean;
}

/** One kind's part in a latency measurement. */
export interface Source<T = KubeObject<unknown, unknown>> extends WatchTarget {
  stages: Stage<T>[];
  /** The stage that finishes what this source began. Without it, the source only adds to what another began. */
  last?: string;
  /** Objects of several sources that have the same key are timed as one. Default: the uid. */
  key?(object: T): string | undefined;
  /** Whether a new object is to be timed. */
  counts?(object: T): boolean;
  /** Timing begins when this comes to hold, instead of at creation. */
  beginsWhen?(object: T): boolean;
  /** The object is done though it may never show the last stage. */
  endedWell?(object: T): boolean;
  /** The document's other fields. */
  describe(object: T): Record<string, unknown>;
}

export type Conditioned = { conditions?: { type: string; status: string; lastTransitionTime?: string }[] };

export const condition =
  (type: string, wanted = 'True') =>
  ({ status }: { status?: Conditioned }): Reached => {
    const found = Array.isArray(status?.conditions) && status.conditions.find((each) => each?.type === type);
    return found && found.status === wanted && (found.lastTransitionTime || true);
  };

export const conditionStage = (name: string, field: string, type = name, wanted?: string) => ({
  name,
  field,
  reached: condition(type, wanted),
});

export const lowerFirst = (word: string): string => word.charAt(0).toLowerCase() + word.slice(1);

/** Where in its job the object was made. */
export const placeInJob = ({ metadata }: Pick<KubeObject, 'metadata'>) => ({
  namespace: metadata.namespace,
  jobIteration: Number(metadata.labels?.['kube-burner.io/job-iteration']) || 0,
  replica: Number(metadata.labels?.['kube-burner.io/replica']) || 0,
});
