/** Why a run or a resource failed: the `reason` of its conditions. */
export type FailureReason =
  | 'InvalidSpec'
  | 'Forbidden'
  | 'LimitExceeded'
  | 'RequestsFailed'
  | 'ObjectFailed'
  | 'VerificationFailed'
  | 'HookFailed'
  | 'ClusterUnhealthy'
  | 'ThresholdExceeded'
  | 'MeasurementFailed'
  | 'AlertFired'
  | 'MetricsFailed'
  | 'IndexingFailed'
  | 'Regressed'
  | 'Timeout'
  | 'Aborted'
  | 'Cancelled'
  | 'RunnerLost'
  | 'InternalError';

/** A failure as plain data, fit to cross a thread or to be stored. */
export interface Problem {
  reason: FailureReason;
  message: string;
  /** Where an unexpected error was thrown. It is for the log, and is not stored. */
  trace?: string;
}

/** An error whose message tells the user what to fix. */
export class Failure extends Error implements Problem {
  constructor(
    readonly reason: FailureReason,
    message: string,
    readonly trace?: string,
  ) {
    super(message);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export const problemOf = (error: unknown): Problem => ({
  reason: error instanceof Failure ? error.reason : 'InternalError',
  message: messageOf(error),
  trace: error instanceof Failure ? error.trace : (error as Error | undefined)?.stack,
});

export const failureOf = ({ reason, message, trace }: Problem): Failure => new Failure(reason, message, trace);

/** The message, and for an unexpected error its stack too. */
export const logTextOf = (error: unknown): string => problemOf(error).trace ?? messageOf(error);

export const isTimeout = (error: unknown): error is Failure => error instanceof Failure && error.reason === 'Timeout';
