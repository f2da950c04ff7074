import type { KubeObject } from '../api/resource.js';
import type { ApiError } from './api-error.js';

/** A create's place on the revision clock: the write of `revision` came between the two times. */
export interface WriteReading {
  /** The path of the resource type, such as /api/v1/pods. */
  type: string;
  revision: number;
  sentAt: number;
  answeredAt: number;
  /** The object, if it is one that makes pods. */
  made?: { namespace?: string; name: string; replicas?: number };
}

/** How the client and a job's sender work together on the calls that are that job's load. */
export interface WorkloadCalls {
  /** Bytes of request bodies that the client holds for these calls. It keeps the count. */
  bodyBytes: number;
  /** Resolves when the pace has room for one more attempt. */
  retryTurn(): Promise<void>;
  onThrottled(error: ApiError): void;
  /** Whether a measurement wants to know the revisions of this type's creates. */
  isTimed(type: string): boolean;
  onWritten(reading: WriteReading): void;
}

/** What the answer to a create shows of its write. */
export function writeIn(answer: unknown): Pick<WriteReading, 'revision' | 'made'> | undefined {
  const object = answer as KubeObject<{ template?: object; replicas?: number } | undefined>;
  const revision = revisionOf(object);
  if (revision === undefined) return undefined;
  const { namespace, name } = object.metadata;
  return object.spec?.template ? { revision, made: { namespace, name, replicas: object.spec.replicas } } : { revision };
}

const POD_START =
  /^\{"kind":"Pod","apiVersion":"v1","metadata":\{(?:"\w+":"[\w.-]*",)*"resourceVersion":"([1-9]\d{0,14})"/;

/** The same without parsing, if the answer starts as the API server starts a pod. */
export function podWriteIn(firstChunk?: Buffer): Pick<WriteReading, 'revision'> | undefined {
  const revision = POD_START.exec(firstChunk?.toString('latin1', 0, 512) ?? '')?.[1];
  return revision ? { revision: Number(revision) } : undefined;
}

export const typeOfPath = (path: string): string => path.replace(/\/namespaces\/[^/]+(?=\/)/, '');

/** Undefined where revisions are not integers, as with some aggregated APIs. */
export const revisionOf = (object: { metadata?: { resourceVersion?: string } } | undefined): number | undefined => {
  const version = object?.metadata?.resourceVersion ?? '';
  return /^[1-9]\d{0,14}$/.test(version) ? Number(version) : undefined;
};
