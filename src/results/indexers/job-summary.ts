import { createRequire } from 'node:module';
import { durationMs, isDuration } from '../../api/duration.js';
import type { Problem } from '../../api/failure.js';
import { elapsedSeconds, type JobWindow, type RunIdentity } from '../prometheus/job-window.js';
import { redact, redactText } from '../redact.js';

export const { version: VERSION } = createRequire(import.meta.url)('../../../package.json') as { version: string };

const LEFT_OUT = ['objects', 'watchers', 'preLoadNodeLabels', 'namespaceLabels', 'namespaceAnnotations'];
const DURATION_KEY = /^(delay|duration|threshold)$|(Delay|Pause|Period|Timeout|Interval)$/;

/** A config as Go writes it: durations in nanoseconds, and zero values left out. */
function inGoNotation(value: unknown, key = ''): unknown {
  if (Array.isArray(value)) return value.map((item) => inGoNotation(item));
  if (typeof value !== 'object' || value === null)
    return DURATION_KEY.test(key) && isDuration(value) ? Math.round(durationMs(value) * 1e6) : value;
  return Object.fromEntries(
    Object.entries(value)
      .map(([name, field]) => [name, inGoNotation(field, name)] as const)
      .filter(([, field]) => (Array.isArray(field) ? field.length > 0 : field)),
  );
}

export function jobSummary(job: JobWindow, run: RunIdentity, problems: Problem[]): object {
  const { secrets } = run;
  const { churn, incrementalLoadUUID, jobConfig = {} } = job;
  const shown = Object.fromEntries(Object.entries(jobConfig).filter(([key]) => !LEFT_OUT.includes(key)));
  return {
    // The user's metadata comes first, so that it cannot overwrite the verdict.
    ...run.metadata,
    timestamp: job.start.toISOString(),
    endTimestamp: job.end.toISOString(),
    ...(churn && { churnStartTimestamp: churn.start.toISOString(), churnEndTimestamp: churn.end.toISOString() }),
    elapsedTime: Math.round(elapsedSeconds(job)),
    uuid: run.uuid,
    ...(incrementalLoadUUID && { incrementalLoadUUID }),
    metricName: 'jobSummary',
    jobConfig: { churnConfig: {}, gc: false, ...(inGoNotation(redact(shown, secrets)) as object), name: job.name },
    version: VERSION,
    passed: problems.length === 0,
    ...(problems.length > 0 && {
      executionErrors: redactText(problems.map(({ message }) => message).join('; '), secrets),
    }),
  };
}
