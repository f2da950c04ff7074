import { logTo } from '#src/api/log.js';
import { RunResultBuilder } from '#src/engine/run/result-builder.js';

export const jobResult = (fields = {}) => ({
  name: 'a',
  jobType: 'create',
  phase: 'Pending',
  objects: { expected: 0, succeeded: 0, failed: 0 },
  qps: { requested: 10 },
  ...fields,
});

export const runResult = (fields = {}) => ({
  uuid: 'u',
  startTime: '2026-01-01T00:00:00Z',
  jobs: [jobResult()],
  problems: [],
  warnings: [],
  ...fields,
});

/** The builder of a run whose job `a` has started, and the lines that it logs. */
export function startedRun() {
  const lines = [];
  const run = new RunResultBuilder(
    runResult(),
    logTo((_, line) => lines.push(line)),
  );
  const job = run.job({ name: 'a' });
  job.start();
  return { run, job, lines };
}
