import { expect } from 'chai';
import fc from 'fast-check';
import { compareRuns, regressionOf } from '#src/results/history/compare.js';
import { hypergeometricTail } from '#src/results/history/significance.js';
import { runWith, seededRandom } from '../setup.js';

const normal = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

const DISTRIBUTIONS = {
  'log-normal': (random) => 800 * Math.exp(0.5 * normal(random)),
  'long-tailed': (random) => 400 + 200 * Math.exp(1.5 * normal(random)),
  bimodal: (random) => (random() < 0.9 ? 500 : 4000) + 300 * random(),
  'whole-second': (random) => 1000 * Math.floor(1.3 + 1.5 * random()),
};

/** Four stages, so that each comparison has sixteen figures in which to find a false alarm. */
function draw(distribution, random, count, factor = 1) {
  const values = () => Array.from({ length: count }, () => factor * distribution(random));
  return runWith({ Ready: values(), ContainersReady: values(), Initialized: values(), PodScheduled: values() });
}

function regressions(pairs, makePair, tolerances) {
  const seeds = Array.from({ length: pairs }, (_, seed) => seed * 7919 + 1);
  return seeds.filter((seed) => regressionOf(compareRuns(...makePair(seededRandom(seed)), tolerances))).length;
}

const steady = (ms, count = 200) => Array.from({ length: count }, (_, index) => ms + (index % 10));
const verdicts = (...args) => compareRuns(...args).rows.map(({ verdict }) => verdict);

describe('comparing two runs', () => {
  for (const [name, distribution] of Object.entries(DISTRIBUTIONS)) {
    it(`calls under 5% of 200 pairs from one ${name} distribution regressions, even with no tolerance`, () => {
      for (const sizes of [
        [20, 20],
        [500, 500],
        [500, 30],
        [30, 500],
      ]) {
        const pair = (random) => sizes.map((count) => draw(distribution, random, count));
        expect(regressions(200, pair, [{ percent: 0, absolute: 0 }]), `sizes ${sizes}`).to.be.below(10);
      }
    });

    it(`catches a 30% slowdown of one ${name} stage with 500 samples, in each of 50 pairs`, () => {
      const run = (random, factor) =>
        runWith({ Ready: Array.from({ length: 500 }, () => factor * distribution(random)) });
      expect(regressions(50, (random) => [run(random, 1), run(random, 1.3)])).to.equal(50);
    });
  }

  it('lets a sure but small change pass, and takes the last tolerance that matches', () => {
    const [before, after] = [runWith({ Ready: steady(1000) }), runWith({ Ready: steady(1080) })];
    expect(new Set(verdicts(before, after))).to.deep.equal(new Set(['within tolerance']));
    const tolerances = [{ percent: 5 }, { metric: 'P99', absolute: '100ms' }, { job: 'another', percent: 50 }];
    expect(verdicts(before, after, tolerances)).to.deep.equal([
      'regressed',
      'regressed',
      'within tolerance',
      'regressed',
    ]);
  });

  it('takes a large change in three samples for noise, and names an improvement', () => {
    expect(verdicts(runWith({ Ready: [100, 200, 300] }), runWith({ Ready: [250, 400, 900] }))).to.not.include(
      'regressed',
    );
    expect(verdicts(runWith({ Ready: steady(900) }), runWith({ Ready: steady(400) }))[0]).to.equal('improved');
  });

  it('ranks pods that never got ready as the slowest', () => {
    const comparison = compareRuns(
      runWith({ Ready: steady(500) }),
      runWith({ Ready: steady(500, 170) }, { unfinished: 30 }),
    );
    expect(regressionOf(comparison).message).to.equal(
      'slower than run u1: density podLatency Ready P95 went from 509 ms to never, and 1 more',
    );
    expect(comparison.notes).to.deep.equal([
      'density had 200 objects at 50/s in the baseline, and now 170 objects at 50/s',
    ]);
  });

  it('says what only one of the runs measured', () => {
    const { rows, notes } = compareRuns(runWith({ Ready: [1] }), runWith({ Ready: [1] }, { name: 'other' }));
    expect([rows, notes]).to.deep.equal([
      [],
      ['only the baseline measured density podLatency Ready', 'only this run measured other podLatency Ready'],
    ]);
  });

  it('never finds a run slower than itself, and mirrors its verdicts when the runs swap', () => {
    const run = fc.array(fc.nat(5000), { minLength: 1, maxLength: 80, size: 'max' }).map((Ready) => runWith({ Ready }));
    const mirrored = { regressed: 'improved', improved: 'regressed' };
    const holds = (one, other) => {
      expect(new Set(verdicts(one, one))).to.deep.equal(new Set(['within tolerance']));
      expect(verdicts(other, one)).to.deep.equal(verdicts(one, other).map((verdict) => mirrored[verdict] ?? verdict));
    };
    fc.assert(fc.property(run, run, holds), { seed: 1 });
  });

  it("gives the known chances of Fisher's exact test", () => {
    expect(hypergeometricTail(3, 4, 4, 8)).to.be.closeTo(17 / 70, 1e-9);
    expect(hypergeometricTail(6, 6, 6, 49)).to.be.closeTo(1 / 13_983_816, 1e-15);
    expect(hypergeometricTail(0, 500, 500, 1000)).to.be.closeTo(1, 1e-6);
  });
});
