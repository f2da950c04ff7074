import { compareRuns } from '#src/results/history/compare.js';
import { makeRecord } from '#src/results/history/run-record.js';
import { runWith } from '../setup.js';

export const HOSTILE = '<script>alert(1)</script><img src=x>"\'|]]>\x1b[2J';
export const SHOWN = HOSTILE.replace('\x1b', ' ');
const spread = (ms, count = 200) => Array.from({ length: count }, (_, index) => ms + (index % 50));
export const pods = (ms, options) => runWith({ Ready: spread(ms), PodScheduled: spread(20) }, options);

/** A failed run with the same awkward text in every place that a user or a cluster can write to. */
export function hostileRecord() {
  const problems = [{ reason: 'ThresholdExceeded', message: HOSTILE }];
  const alerts = [{ severity: 'error', description: HOSTILE }];
  const result = pods(900, { name: HOSTILE, unfinished: 1, problems, alerts, warnings: [HOSTILE] });
  result.jobs[0].errors = [{ class: 'Invalid', count: 1, message: HOSTILE }];
  result.jobs[0].measurements[0].breaches = [HOSTILE];
  const comparison = compareRuns(pods(400, { name: HOSTILE }), result);
  return makeRecord({ name: HOSTILE, spec: { jobs: [{ name: HOSTILE }] }, result, comparison });
}
