import { expect } from 'chai';
import fc from 'fast-check';
import { mergeResults } from '#src/measure/stats/merge-results.js';
import { ResultBuilder } from '#src/measure/stats/result-builder.js';
import { presented, withResult } from '#src/operator/burner-job/status.js';
import { compareRuns } from '#src/results/history/compare.js';
import { jobResult, runResult } from '../../engine/run/reports.js';

function measured(samples) {
  const builder = new ResultBuilder('podLatency');
  for (const { ms, margin } of samples) {
    builder.stage('Ready').add(ms, { low: Math.max(0, ms - margin), high: ms + margin });
    builder.finished(undefined, 0, ms);
  }
  return builder.result();
}

const around = (ms, margin) => measured(Array.from({ length: 200 }, (_, index) => ({ ms: ms + (index % 10), margin })));
const runOf = (result) => runResult({ endTime: '2026-01-01T00:01:00Z', jobs: [jobResult({ measurements: [result] })] });
const judged = (result, metric, threshold) =>
  mergeResults([[result]], [{ name: 'podLatency', thresholds: [{ conditionType: 'Ready', metric, threshold }] }]);

describe('the margin of a quantile', () => {
  it('covers the true percentiles wherever in its own margin each sample lies, also across runners', () => {
    const sample = fc.record({ ms: fc.nat(20_000), margin: fc.nat(900), lean: fc.constantFrom(-1, -0.3, 0, 1) });
    const runners = fc.array(fc.array(sample, { minLength: 1, maxLength: 1500, size: 'max' }), {
      minLength: 1,
      maxLength: 3,
    });
    const property = fc.property(runners, (parts) => {
      const [quantile] = mergeResults(
        parts.map((part) => [measured(part)]),
        [{ name: 'podLatency' }],
      ).results[0].quantiles;
      const truths = parts
        .flat()
        .map(({ ms, margin, lean }) => Math.max(0, ms + margin * lean))
        .sort((a, b) => a - b);
      for (const percent of [50, 95, 99])
        expect(truths[Math.ceil((percent * truths.length) / 100) - 1]).to.be.closeTo(
          quantile[`P${percent}`],
          quantile.margin,
        );
    });
    fc.assert(property, { seed: 16, numRuns: 25 });
  });

  it('is not widened by one uncertain sample among many', () => {
    const samples = [...Array(999).fill({ ms: 400, margin: 20 }), { ms: 400, margin: 5000 }];
    expect(measured(samples).quantiles[0].margin).to.equal(20);
  });

  it('makes a verdict say that it was too close to call, on either side of the threshold', () => {
    for (const metric of ['P99', 'Avg', 'Max']) {
      expect(judged(around(1000, 80), metric, '950ms').problems[0].message).to.match(
        /too close to call with a margin of 8[01]ms$/,
      );
      expect(judged(around(1000, 80), metric, '900ms').problems[0].message).not.to.include('too close');
      expect(judged(around(1000, 80), metric, '1100ms').results[0].closeCalls).to.equal(undefined);
    }
    const { results, problems } = judged(around(1000, 80), 'P99', '1050ms');
    const { phase, conditions } = presented({ metadata: {}, spec: {} }, withResult({}, runOf(results[0])));
    expect([phase, problems]).to.eql(['Succeeded', []]);
    expect(conditions[0].message).to.include(
      'P99 Ready is 1009ms against a threshold of 1050ms, which is too close to call',
    );
  });

  it('keeps a comparison from calling a regression what the margins explain', () => {
    const verdicts = (margin) =>
      new Set(compareRuns(runOf(around(400, margin)), runOf(around(600, margin))).rows.map(({ verdict }) => verdict));
    expect([...verdicts(110)]).to.eql(['within margin']);
    expect([...verdicts(90)]).to.eql(['regressed']);
  });
});
