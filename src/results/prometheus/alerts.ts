// Evaluates the rules of an alert profile over the time of a job.

import type { Problem } from '../../api/failure.js';
import { churnMark, elapsedSeconds, type JobWindow, type RunIdentity } from './job-window.js';
import type { AlertRule } from './profiles.js';
import { sampleValue, type Prometheus } from './client.js';
import { redactText } from '../redact.js';

export interface FiredAlert {
  severity: string;
  description: string;
  job?: string;
  timestamp: string;
}

const GRAVEST_FIRST = ['critical', 'error', 'warning', 'info'];
const MOST_IN_STATUS = 50;
const LONGEST_DESCRIPTION = 500;

export const failsRun = ({ severity }: { severity: string }): boolean =>
  severity === 'error' || severity === 'critical';

/** Whole minutes, as kube-burner has it; but `0m` is no valid range, so a short job gets seconds. */
function elapsedText(job: JobWindow): string {
  const seconds = Math.max(1, Math.floor(elapsedSeconds(job)));
  return seconds < 60 ? `${seconds}s` : `${Math.floor(seconds / 60)}m`;
}

/** One alert for each series that the rule returns during the job, described by its first sample. */
export async function* evaluateAlert(
  prometheus: Prometheus,
  rule: AlertRule,
  job: JobWindow,
  warn: (warning: string) => void,
  signal?: AbortSignal,
): AsyncGenerator<FiredAlert> {
  const seen = new Set<string>();
  const query = rule.promql(elapsedText(job));
  for await (const result of prometheus.range(query, job.start.getTime(), job.end.getTime(), signal)) {
    for (const warning of result.warnings) warn(warning);
    for (const { labels, samples, histograms } of result.series) {
      const first = samples[0] ?? histograms[0];
      const key = JSON.stringify(Object.entries(labels).sort(([a], [b]) => (a < b ? -1 : 1)));
      if (!first || seen.has(key)) continue;
      seen.add(key);
      const [time, value] = first;
      yield {
        severity: rule.severity,
        description: rule.describe(labels, sampleValue(value)),
        ...(job.name && { job: job.name }),
        timestamp: new Date(time).toISOString(),
      };
    }
  }
}

export const alertDocument = ({ timestamp, severity, description }: FiredAlert, job: JobWindow, run: RunIdentity) => ({
  timestamp,
  uuid: run.uuid,
  severity,
  description: redactText(description, run.secrets),
  metricName: 'alert',
  ...(job.name && { jobName: job.name }),
  ...churnMark(job, Date.parse(timestamp)),
  metadata: run.metadata,
});

/** The gravest alerts, few and short enough for a status. */
export const gravest = (alerts: FiredAlert[]): FiredAlert[] =>
  alerts
    .toSorted((a, b) => GRAVEST_FIRST.indexOf(a.severity) - GRAVEST_FIRST.indexOf(b.severity))
    .slice(0, MOST_IN_STATUS)
    .map((alert) => ({ ...alert, description: alert.description.slice(0, LONGEST_DESCRIPTION).toWellFormed() }));

export function alertProblems(alerts: FiredAlert[]): Problem[] {
  const failing = alerts.filter(failsRun);
  const [first] = gravest(failing);
  if (!first) return [];
  const during = first.job ? ` during job ${first.job}` : '';
  const more = failing.length > 1 ? ` (and ${failing.length - 1} more)` : '';
  return [{ reason: 'AlertFired', message: `${first.severity} alert${during}: ${first.description}${more}` }];
}
