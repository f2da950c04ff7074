import type { RateTimeline } from '../../api/run-result.js';

// A job's requests over time, for the report's chart.

const MAX_SLICES = 600;
const SERIES = ['offered', 'succeeded', 'failed'] as const;

export const emptyTimeline = (): RateTimeline => ({ sliceMs: 1000, offered: [], succeeded: [], failed: [] });

function halveResolution(timeline: RateTimeline): void {
  timeline.sliceMs *= 2;
  for (const name of SERIES) {
    const series = timeline[name];
    timeline[name] = Array.from(
      { length: Math.ceil(series.length / 2) },
      (_, index) => series[2 * index]! + (series[2 * index + 1] ?? 0),
    );
  }
}

/** Counts requests at `ms` after the job's start. The timeline keeps its size however long the job runs. */
export function countAt(timeline: RateTimeline, name: (typeof SERIES)[number], ms: number, count = 1): void {
  while (ms / timeline.sliceMs >= MAX_SLICES) halveResolution(timeline);
  const slice = Math.max(0, Math.floor(ms / timeline.sliceMs));
  while (timeline.offered.length <= slice) for (const each of SERIES) timeline[each].push(0);
  timeline[name][slice]! += count;
}

export function sumTimelines(timelines: RateTimeline[]): RateTimeline {
  const sum = { ...emptyTimeline(), sliceMs: Math.max(1000, ...timelines.map(({ sliceMs }) => sliceMs)) };
  for (const timeline of timelines) {
    for (const name of SERIES)
      timeline[name].forEach((count, slice) => countAt(sum, name, slice * timeline.sliceMs, count));
  }
  return sum;
}
