import type { Job, Plan } from './plan.js';

/** The jobs in the order in which they start. Those of one wave run side by side; the next waits for them all. */
export function wavesOf({ jobs }: Pick<Plan, 'jobs'>): Job[][] {
  const waves: Job[][] = [];
  for (const job of jobs) {
    if (job.concurrent && waves.length > 0) waves.at(-1)!.push(job);
    else waves.push([job]);
  }
  return waves;
}

/** The other jobs that run at the same time. */
export const jobsBeside = (plan: Pick<Plan, 'jobs'>, job: Job): Job[] =>
  wavesOf(plan)
    .find((wave) => wave.includes(job))!
    .filter((other) => other !== job);
