import type { IncomingHttpHeaders } from 'node:http';
import { Failure, type FailureReason } from '../api/failure.js';

/** Kubernetes' Status object: the body of a refusal. */
export interface Status {
  code?: number;
  reason?: string;
  message?: string;
  metadata?: { continue?: string };
}

function reasonFor(status: number): FailureReason {
  if (status === 401 || status === 403) return 'Forbidden';
  return 'RequestsFailed';
}

export class ApiError extends Failure {
  /** The Status object's reason, such as AlreadyExists. */
  readonly statusReason?: string;

  constructor(
    /** The HTTP status; 0 when no answer came. */
    readonly status: number,
    readonly body: Status,
    /** The call may have taken effect all the same. */
    readonly ambiguous = false,
    readonly retryAfterMs?: number,
    /** The UIDs of the priority level and the flow schema that the server put the call in. */
    readonly flowControl?: { priorityLevel?: string; flowSchema?: string },
  ) {
    super(reasonFor(status), body.message ?? `the API server answered ${status}`);
    this.statusReason = body.reason;
  }
}

export const hasStatus = (error: unknown, ...statuses: number[]): error is ApiError =>
  error instanceof ApiError && statuses.includes(error.status);

export function refusal(call: string, status: number, text: string, headers: IncomingHttpHeaders = {}): ApiError {
  let body: Status = {};
  try {
    body = Object(JSON.parse(text)) as Status;
  } catch {
    // Proxies and unknown paths answer in plain text.
  }
  if (status === 401) body.message = `the API server did not accept the credentials (401 on ${call})`;
  if (typeof body.message !== 'string') body.message = `${call}: ${status} ${text.trim().slice(0, 200)}`;
  const retryAfter = headers['retry-after'];
  const retryAfterMs = /^\d+$/.test(retryAfter ?? '') ? Number(retryAfter) * 1000 : undefined;
  const uidOf = (name: string) => (headers[`x-kubernetes-pf-${name}-uid`] as string | undefined)?.slice(0, 64);
  const flowControl = { priorityLevel: uidOf('prioritylevel'), flowSchema: uidOf('flowschema') };
  return new ApiError(status, body, status >= 500, retryAfterMs, flowControl);
}
