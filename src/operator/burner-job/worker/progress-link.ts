import type { MeasurementResult } from '../../../api/measurement-result.js';
import { jobsAndSteps, type RunResult } from '../../../api/run-result.js';

/** A result in which the jobs and steps at the `unchanged` places lack their measurements. */
export interface Progress {
  result: RunResult;
  unchanged: number[];
}

/** Copies of the result and of its jobs and steps, which share all else with the originals. */
function openedUp(whole: RunResult) {
  const jobs = whole.jobs.map((job) => ({
    ...job,
    ...(job.steps && { steps: job.steps.map((step) => ({ ...step })) }),
  }));
  const result = { ...whole, jobs };
  return { result, places: jobsAndSteps(result) };
}

/**
 * One end of the way by which a run's thread reports each second. Histograms are most of a result and seldom change, so
 * a list of measurements travels once. A run replaces such a list, and never changes it.
 */
export class ProgressLink {
  private last: (MeasurementResult[] | undefined)[] = [];

  pack(whole: RunResult): Progress {
    const { result, places } = openedUp(whole);
    const lists = places.map(({ measurements }) => measurements);
    const unchanged = lists.flatMap((list, place) => (list && list === this.last[place] ? [place] : []));
    for (const place of unchanged) delete places[place]!.measurements;
    this.last = lists;
    return { result, unchanged };
  }

  /** For each Progress, in the order of packing. */
  unpack(progress: Progress): RunResult {
    const { result, places } = openedUp(progress.result);
    for (const place of progress.unchanged) places[place]!.measurements = this.last[place];
    this.last = places.map(({ measurements }) => measurements);
    return result;
  }
}
