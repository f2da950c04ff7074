import type { Problem } from '../api/failure.js';
import type { Log } from '../api/log.js';
import type { MeasurementConfig } from '../api/measurement-config.js';
import type { MeasurementResult } from '../api/measurement-result.js';
import type { KubeObject, ObjectMeta } from '../api/resource.js';
import type { KubeClient } from '../kube/client.js';
import type { ApiResource } from '../kube/discovery.js';
import type { WatchEvent } from '../kube/watch.js';
import type { WriteReading } from '../kube/workload-calls.js';
import type { EventClock } from './timing/event-clock.js';

// The interface that every measurement implements, and what it is given. A session is the measurements of one job.

export interface SessionOptions {
  jobName: string;
  configs: MeasurementConfig[];
  labelSelector: string;
  /** Watched one by one if the account may not watch the whole cluster. */
  namespaces: string[];
  /** Put on every probe. */
  ownerLabels: Record<string, string>;
  /** false on all runners but the first, which then leave out what concerns the whole cluster. */
  runOnce?: boolean;
  /** Count the objects that exist already, as coarse. */
  resumed?: boolean;
  /** The figures up to the interruption, for measurements that cannot find their samples in the cluster again. */
  earlier?: MeasurementResult[];
  /** Something other than the job's own calls, such as a hook or a concurrent job, may make or change its objects. */
  hasOtherWriters?: boolean;
  /** The NetworkPolicies that the job is about to create, each with its namespace. */
  plannedPolicies?: KubeObject[];
  /** Set when the session belongs to no run. */
  standalone?: {
    /** Watch these and no others. */
    namespaces?: string[];
    /** Keep only this much of the past, and no documents. */
    windowMs?: number;
    /** Probes go into its namespace, and are garbage-collected with it. */
    owner?: { namespace: string; reference: NonNullable<ObjectMeta['ownerReferences']>[number] };
  };
}

export interface WatchTarget {
  apiVersion: string;
  kind: string;
  fieldSelector?: string;
  /** The objects do not carry the session's labels. */
  unlabelled?: boolean;
  /** In a run, the kind may be installed by the run itself. */
  mayAppear?: boolean;
  /** The measurement acts on these events, so they must not wait for a batch. */
  isUrgent?: boolean;
  /** The measurement can do without these objects, and is told so if the account may not watch them. */
  onForbidden?: () => void;
}

/** `existing`: the object was there before the session. */
export type Listener = (event: WatchEvent<KubeObject>, existing: boolean) => void;

/** How many lists of one type the revision clock has sent. */
export interface ProbeCount {
  resource: ApiResource;
  sent: number;
}

/** What a recorder may use. It lives in the observer's thread. */
export interface Scope {
  readonly options: SessionOptions;
  readonly uuid: string;
  readonly client: KubeClient;
  readonly watches: {
    /** With `hasOpenSamples` the events are dated by their revisions, which costs probes while it holds. */
    subscribe(target: WatchTarget, listener: Listener, hasOpenSamples?: () => boolean): void;
    probeCounts(): ProbeCount[];
  };
  readonly clock: EventClock;
  readonly log: Log;
  /** Aborts when the session ends. */
  readonly signal: AbortSignal;
  readonly churning: boolean;
  emitLine(line: object): void;
  /** Told of each sample as it is taken. */
  sampled(quantileName: string, value: number): void;
  /** The figures are incomplete from here on. */
  fail(problem: Problem): void;
}

export interface Call {
  verb: string;
  resource: string;
  ms: number;
  /** 0 when no answer came. */
  status: number;
}

/** One measurement within one session. */
export interface Recorder {
  /** The paths of the resource types of whose creates by the run it wants to hear. */
  readonly wantedWrites?: string[];
  /** Resolves once nothing that happens next can be missed. */
  arm(): Promise<void>;
  /** Waits for what is still being timed, unless `hurry` aborts. */
  settle?(hurry: AbortSignal): Promise<void>;
  /** Removes what `arm` put into the cluster. */
  dismantle?(): Promise<void>;
  /** `endedAt` is on the clock of kube/clock.ts. */
  recordCall?(call: Call, endedAt: number): void;
  recordWrite?(reading: WriteReading): void;
  result(): MeasurementResult;
  documents(): Iterable<object>;
}
