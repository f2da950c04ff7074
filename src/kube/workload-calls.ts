import type { ApiError } from './api-error.js';

/** A create's place on the revision clock: the write of `revision` came between the two times. */
export interface WriteReading {
  /** The path of the resource type, such as /api/v1/pods. */
  type: string;
  revision: number;
  sentAt: number;
  answeredAt: number;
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

export const typeOfPath = (path: string): string => path.replace(/\/namespaces\/[^/]+(?=\/)/, '');

/** Undefined where revisions are not integers, as with some aggregated APIs. */
export const revisionOf = (object: { metadata?: { resourceVersion?: string } } | undefined): number | undefined => {
  const version = object?.metadata?.resourceVersion ?? '';
  return /^[1-9]\d{0,14}$/.test(version) ? Number(version) : undefined;
};
