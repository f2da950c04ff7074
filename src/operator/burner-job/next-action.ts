import type { BurnerJob } from '../../api/burner-job.js';
import { supersededBy } from './rerun-triggers.js';

/** The thread of the BurnerJob's run in this process. */
export type ThreadState = 'none' | 'running' | 'ended';

export type Action =
  /** The BurnerJob is being deleted. */
  | { do: 'finalize' }
  /** Store the ended run's results and verdict. */
  | { do: 'conclude' }
  /** End a run that is no longer wanted: through its thread, or without one. */
  | { do: 'cancel' | 'abandon'; why: string }
  /** Give a new run its identity in the status. */
  | { do: 'newRun' }
  /** Start the thread of the run in the status, or resume it. */
  | { do: 'start' }
  | { do: 'suspend' }
  /** Between runs. A scheduled time that comes while the BurnerJob is suspended is skipped. */
  | { do: 'rest'; skipsSchedule: boolean }
  | { do: 'nothing' };

/** A BurnerJob's life cycle: what its state asks for next. life-cycle.ts carries it out. */
export function nextAction(job: BurnerJob, thread: ThreadState, now: number): Action {
  const { metadata, spec, status = {} } = job;
  if (metadata.deletionTimestamp) return { do: 'finalize' };
  if (thread === 'ended') return { do: 'conclude' };
  const why = supersededBy(job, now);
  if (why && thread === 'running') return { do: 'cancel', why };
  if (why) return status.startTime && !status.endTime ? { do: 'abandon', why } : { do: 'newRun' };
  if (status.endTime) {
    const isDue = Date.parse(status.nextScheduleTime ?? '') <= now;
    return isDue && !spec.suspend ? { do: 'newRun' } : { do: 'rest', skipsSchedule: isDue };
  }
  if (spec.suspend) return { do: 'suspend' };
  return { do: thread === 'none' ? 'start' : 'nothing' };
}
