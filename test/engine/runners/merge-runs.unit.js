import { expect } from 'chai';
import fc from 'fast-check';
import { mergeRuns } from '#src/engine/runners/merge-runs.js';
import { ResultBuilder } from '#src/measure/stats/result-builder.js';
import { jobResult, runResult } from '../run/reports.js';

const share = (job, run) => runResult({ jobs: [jobResult(job)], ...run });

function measured(latencies) {
  const builder = new ResultBuilder('podLatency');
  for (const ms of latencies) {
    builder.stage('Ready').add(ms);
    builder.finished(undefined, 0, ms);
  }
  return builder.result();
}

describe('merging the runs of runners', () => {
  it('adds counts, rates and errors, and fails a job that failed on any runner', () => {
    const errors = (count) => [{ class: 'Conflict', count, message: 'no' }];
    const [job] = mergeRuns([
      share({
        phase: 'Succeeded',
        objects: { expected: 5, succeeded: 4, failed: 1 },
        qps: { requested: 10, achieved: 4.9, accepted: 2 },
        errors: errors(1),
      }),
      share({
        phase: 'Failed',
        objects: { expected: 6, succeeded: 4, failed: 2 },
        qps: { requested: 10, achieved: 5, accepted: 3 },
        errors: errors(2),
      }),
    ]).jobs;
    expect(job).to.deep.include({
      phase: 'Failed',
      objects: { expected: 11, succeeded: 8, failed: 3 },
      errors: errors(3),
    });
    expect(job.qps).to.include({ requested: 10, achieved: 9.9, accepted: 5 });
  });

  it('names a problem or a warning once, however many runners met it', () => {
    const notes = { problems: [{ reason: 'Timeout', message: 'late' }], warnings: ['old'] };
    expect(mergeRuns([share({}, notes), share({}, { ...notes, timedOut: true })])).to.deep.include({
      ...notes,
      timedOut: true,
    });
  });

  it('keeps a problem that only a later runner met', () => {
    const problems = [{ reason: 'RequestsFailed', message: 'refused' }];
    expect(mergeRuns([share({}), share({}, { problems })]).problems).to.eql(problems);
  });

  it('gives the quantiles that one runner with all the samples would', () => {
    const shares = fc.array(fc.array(fc.nat(100_000), { minLength: 1 }), { minLength: 2, maxLength: 5 });
    const property = fc.property(shares, (parts) => {
      const [merged] = mergeRuns(parts.map((part) => share({ measurements: [measured(part)] }))).jobs[0].measurements;
      const { quantiles, samples } = measured(parts.flat());
      expect(merged).to.deep.include({ quantiles, samples });
    });
    fc.assert(property, { seed: 3 });
  });

  it('does not count twice the measurements that a runner has merged already', () => {
    const whole = measured([1, 2, 3]);
    const run = mergeRuns([share({ measurements: [measured([1])] }), share({ measurements: [whole], merged: true })]);
    expect(run.jobs[0].measurements).to.eql([whole]);
  });
});
