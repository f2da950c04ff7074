import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const KEY = 'burner-operator/clock';
// The least of several tries, since the thread can be interrupted between the two readings.
const threadStart = Math.min(
  ...Array.from({ length: 5 }, () => -performance.now() + Number(process.hrtime.bigint()) / 1e6),
);
// Each thread reads the wall clock as it starts. All keep to the first one's reading, so that their times compare.
const wallAhead = (getEnvironmentData(KEY) as number | undefined) ?? performance.timeOrigin - threadStart;
setEnvironmentData(KEY, wallAhead);
const origin = wallAhead + threadStart;

/** Milliseconds since 1970, with fractions, on a clock that never steps and is the same in all threads. */
export const now = (): number => origin + performance.now();
