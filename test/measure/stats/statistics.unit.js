import { expect } from 'chai';
import fc from 'fast-check';
import { HistogramBuilder, mergeHistograms, percentile } from '#src/api/histogram.js';
import { pathsOf } from '#src/measure/types/netpol/policy-paths.js';
import { mergeResults, statusOf } from '#src/measure/stats/merge-results.js';
import { ResultBuilder } from '#src/measure/stats/result-builder.js';
import { validateMeasurement } from '#src/measure/validate.js';

const check = (...args) => fc.assert(fc.property(...args), { seed: 6, numRuns: 100 });
const samples = (minLength, maxLength) => fc.array(fc.nat(4_000_000), { minLength, maxLength, size: 'max' });

/** The lowest value that at least this share of all values does not exceed. */
const byDefinition = (values, percent) =>
  values.toSorted((a, b) => a - b).find((_, index) => (index + 1) * 100 >= percent * values.length);

function histogramOf(values) {
  const builder = new HistogramBuilder();
  for (const value of values) builder.add(value);
  return builder.exact();
}

function resultOf(values, unfinished = 0) {
  const builder = new ResultBuilder('podLatency');
  for (const [index, ms] of values.entries()) {
    builder.stage('Ready').add(ms);
    builder.finished({ name: `p${index}`, node: `n${index % 50}` }, index * 1000, ms);
  }
  for (let index = 0; index < unfinished; index++) builder.unfinished({ name: 'stuck' }, ['Ready']);
  return JSON.parse(JSON.stringify(builder.result()));
}

describe('statistics', () => {
  it('takes percentiles by nearest rank', () => {
    expect(percentile(histogramOf([10, 20, 30]), 50)).to.equal(20);
    check(samples(1, 200), fc.integer({ min: 1, max: 100 }), (values, percent) => {
      expect(percentile(histogramOf(values), percent)).to.equal(byDefinition(values, percent));
    });
  });

  it('gives exact percentiles at any time while samples come in', () => {
    check(samples(1, 60), fc.integer({ min: 1, max: 100 }), (values, percent) => {
      const builder = new HistogramBuilder();
      for (const [index, value] of values.entries()) {
        builder.add(value);
        expect(builder.percentile(percent)).to.equal(byDefinition(values.slice(0, index + 1), percent));
      }
    });
  });

  it('leaves no trace of the objects that a live result counted as unfinished', () => {
    const builder = new ResultBuilder('podLatency');
    builder.finished({ name: 'done' }, 0, 100);
    const [before, live] = [builder.result(), builder.provisional()];
    live.unfinished({ name: 'on-its-way' }, ['Ready']);
    expect(live.result().samples).to.include({ expected: 2, measured: 1, unfinished: 1 });
    expect(builder.result()).to.deep.equal(before);
  });

  it('merges histograms as if the samples had been taken together', () => {
    check(samples(0, 50), samples(0, 50), (a, b) => {
      expect(mergeHistograms([histogramOf(a), histogramOf(b)])).to.deep.equal(histogramOf([...a, ...b]));
    });
  });

  it('stays within 1%, and never below the truth, once it is compacted', () => {
    check(samples(1200, 1500), (values) => {
      const truth = byDefinition(values, 95);
      expect(percentile(resultOf(values).histograms.Ready, 95)).to.be.within(truth, truth * 1.01);
    });
  });

  it('judges the merge of the runners, with unfinished objects as the slowest', () => {
    check(samples(1, 40), samples(0, 40), fc.nat(3), fc.nat(4_000_000), (a, b, unfinished, threshold) => {
      const config = { name: 'podLatency', thresholds: [{ conditionType: 'Ready', metric: 'P95', threshold }] };
      const { results, problems } = mergeResults([[resultOf(a)], [resultOf(b, unfinished)]], [config]);
      expect(results[0].quantiles).to.deep.equal(resultOf([...a, ...b]).quantiles);
      expect(problems.length > 0).to.equal(
        byDefinition([...a, ...b, ...Array(unfinished).fill(Infinity)], 95) > threshold,
      );
    });
  });

  it('passes a figure that equals its threshold', () => {
    const config = { name: 'podLatency', thresholds: [{ conditionType: 'Ready', metric: 'Max', threshold: '2s' }] };
    expect([2000, 2001].map((ms) => mergeResults([[resultOf([ms])]], [config]).problems.length)).to.deep.equal([0, 1]);
  });

  it('keeps a result small at any scale', () => {
    const result = resultOf(
      Array.from({ length: 150_000 }, (_, index) => index * 7),
      1000,
    );
    expect(JSON.stringify(statusOf(result)).length).to.be.below(1000);
    expect(JSON.stringify(result).length).to.be.below(50_000);
    expect(result.timeline.points.reduce((sum, { count }) => sum + count, 0)).to.equal(150_000);
  });
});

describe('validateMeasurement', () => {
  const limit = (conditionType, threshold = '1s') => ({ thresholds: [{ conditionType, metric: 'P99', threshold }] });
  const pprof = (target) => ({ name: 'pprof', pprofTargets: [{ name: 'a', url: 'http://localhost', ...target }] });

  for (const [config, message, mode] of [
    [
      { name: 'podLatency', ...limit('Redy') },
      /thresholds\[0\].conditionType "Redy" is unknown; use Ready, PodScheduled/,
    ],
    [{ name: 'podLatency', svcTimeout: '1s' }, /svcTimeout is not one of its options/],
    [{ name: 'conditionLatency', kind: 'A' }, /apiVersion and kind are required/],
    [{ name: 'conditionLatency', apiVersion: 'v1', kind: 'A', conditions: ['A=no'] }, /conditions\[0\]/],
    [{ name: 'schedulingThroughput', ...limit('PodScheduled') }, /pods a second/],
    [{ name: 'apiLatency', ...limit('Ready') }, /create pods/],
    [{ name: 'apiLatency' }, /cannot stand alone/, 'Continuous'],
    [{ name: 'serviceLatency' }, /cannot be taken as a Snapshot/, 'Snapshot'],
    [{ name: 'pprof' }, /pprofTargets is required/],
    [pprof({ certFile: 'a' }), /pprofTargets\[0\] needs one certificate together with one key/],
  ]) {
    it(`refuses ${JSON.stringify(config)}`, () => expect(() => validateMeasurement(config, mode)).to.throw(message));
  }

  it("accepts the stage names of kube-burner's manuals", () => {
    const named = {
      serviceLatency: 'LoadBalancer',
      netpolLatency: 'minReady',
      pvcLatency: 'Resized',
      vmiLatency: 'VMIRunning',
    };
    for (const [name, stage] of Object.entries(named))
      expect(() => validateMeasurement({ name, ...limit(stage) })).not.to.throw();
  });
});

describe('the paths of a NetworkPolicy', () => {
  const pod = (namespace, name, ports = []) => ({
    name,
    namespace,
    ip: name,
    labels: { name },
    namespaceLabels: { namespace },
    ports,
  });
  const ports = [{ containerPort: 80, name: 'web' }, { containerPort: 5003 }, { containerPort: 53, protocol: 'UDP' }];
  const pods = [pod('a', 'server', ports), pod('a', 'near'), pod('b', 'far'), pod('b', 'other')];
  const pathsFor = (rule) =>
    [
      ...pathsOf(
        { metadata: { namespace: 'a' }, spec: { podSelector: { matchLabels: { name: 'server' } }, ingress: [rule] } },
        pods,
      ),
    ].map(({ client, port }) => `${client.name}:${port}`);

  it('follow its peers and the ports that the server declares', () => {
    const notOther = { matchExpressions: [{ key: 'name', operator: 'NotIn', values: ['other'] }] };
    const far = { namespaceSelector: { matchLabels: { namespace: 'b' } }, podSelector: notOther };
    expect(pathsFor({ from: [{ podSelector: {} }] })).to.deep.equal(['near:80', 'near:5003']);
    expect(pathsFor({ from: [far], ports: [{ port: 5000, endPort: 5005 }, { port: 9 }] })).to.deep.equal(['far:5003']);
    expect(pathsFor({ ports: [{ port: 'web' }] })).to.deep.equal(['near:80', 'far:80', 'other:80']);
    expect(pathsFor({ from: [{ ipBlock: { cidr: '0.0.0.0/0' } }] })).to.deep.equal([]);
  });
});
