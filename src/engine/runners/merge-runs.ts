import type { JobResult, RunResult, StepResult } from '../../api/run-result.js';
import { addCalls, noCalls } from '../../kube/call-counts.js';
import { mergeResults } from '../../measure/stats/merge-results.js';
import { sumTimelines } from '../pacing/rate-timeline.js';
import { sumThrottling } from '../pacing/throttling.js';
import { mergeWarnings } from '../run/server-warnings.js';

// Adds up the results of a run's runners.

const sum = <T>(parts: T[], pick: (part: T) => number | undefined) =>
  parts.reduce((total, part) => total + (pick(part) ?? 0), 0);

function uniqueBy<T>(items: T[], key: (item: T) => string): T[] {
  return [...new Map(items.toReversed().map((item) => [key(item), item])).values()].reverse();
}

function summedLoad(parts: Pick<StepResult, 'objects' | 'qps'>[]) {
  const count = (field: keyof StepResult['objects']) => sum(parts, ({ objects }) => objects[field]);
  const rate = (field: 'achieved' | 'accepted') =>
    Number(sum(parts, ({ qps }) => qps[field]).toPrecision(4)) || undefined;
  return {
    objects: { expected: count('expected'), succeeded: count('succeeded'), failed: count('failed') },
    qps: {
      requested: parts[0]!.qps.requested,
      achieved: rate('achieved'),
      accepted: rate('accepted'),
      limitedBy: parts.find(({ qps }) => qps.limitedBy)?.qps.limitedBy,
    },
  };
}

function measurementsOf(parts: JobResult[]) {
  const merged = parts.find((part) => part.merged);
  const shares = parts.flatMap(({ measurements }) => (measurements ? [measurements] : []));
  if (merged || shares.length === 0) return merged?.measurements;
  return mergeResults(
    shares,
    shares[0]!.map(({ name }) => ({ name }) as never),
  ).results;
}

function mergeJob(parts: JobResult[]): JobResult {
  const leader = parts[0]!;
  const errors = parts.flatMap((part) => part.errors ?? []);
  const classes = uniqueBy(errors, (error) => error.class);
  return {
    ...leader,
    ...summedLoad(parts),
    phase: parts.some(({ phase }) => phase === 'Failed') ? 'Failed' : leader.phase,
    measurements: measurementsOf(parts),
    errors:
      errors.length > 0
        ? classes.map((each) => ({
            ...each,
            count: sum(errors, (error) => (error.class === each.class ? error.count : 0)),
          }))
        : undefined,
    throttling: sumThrottling(parts.flatMap(({ throttling = [] }) => throttling)),
    churn: leader.churn && { ...leader.churn, objects: sum(parts, ({ churn }) => churn?.objects) },
    steps: leader.steps?.map((step, index) => ({
      ...step,
      ...summedLoad(parts.flatMap(({ steps }) => steps?.[index] ?? [])),
    })),
    timeline: sumTimelines(parts.flatMap(({ timeline }) => timeline ?? [])),
  };
}

/** The runners' shares as one run: counts are added and histograms merged. The first is the leader's. */
export function mergeRuns(parts: RunResult[]): RunResult {
  const leader = parts[0]!;
  if (parts.length === 1) return leader;
  return {
    ...leader,
    jobs: leader.jobs.map((_, index) => mergeJob(parts.flatMap(({ jobs }) => jobs[index] ?? []))),
    inventory: uniqueBy(
      parts.flatMap(({ inventory = [] }) => inventory),
      ({ apiVersion, kind }) => apiVersion + kind,
    ),
    problems: uniqueBy(
      parts.flatMap(({ problems }) => problems),
      ({ message }) => message,
    ).slice(0, 20),
    warnings: mergeWarnings(parts.flatMap(({ warnings }) => warnings)).slice(0, 20),
    calls: addCalls(noCalls(), ...parts.map(({ calls }) => calls)),
    interruptions: sum(parts, ({ interruptions }) => interruptions) || undefined,
    timedOut: parts.some(({ timedOut }) => timedOut) || undefined,
  };
}
