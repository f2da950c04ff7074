import type { JobConfig } from '../../api/workload.js';

/** The stretch of time that one job, or one step of it, is charged with. */
export interface JobWindow {
  name: string;
  start: Date;
  end: Date;
  churn?: { start: Date; end: Date };
  /** With its defaults applied. */
  jobConfig?: Partial<JobConfig>;
  incrementalLoadUUID?: string;
}

/** What every document of a run carries, and what none may. */
export interface RunIdentity {
  uuid: string;
  metadata?: Record<string, unknown>;
  /** Values that must reach no document. */
  secrets?: string[];
}

export const elapsedSeconds = ({ start, end }: JobWindow): number => (end.getTime() - start.getTime()) / 1000;

export const churnMark = ({ churn }: JobWindow, time: number): { churnMetric: true } | undefined =>
  churn && time > churn.start.getTime() && time < churn.end.getTime() ? { churnMetric: true } : undefined;
