import { expect } from 'chai';
import fc from 'fast-check';
import { Pacer } from '#src/engine/pacing/pacer.js';
import { Share } from '#src/engine/runners/share.js';
import { countAt, emptyTimeline } from '#src/engine/pacing/rate-timeline.js';

/** A pacer on a clock of our own, whose timers are `lateMs` late. */
function simulated(pace, lateMs = 0) {
  const clock = { now: 1000 };
  const pacer = new Pacer(
    pace,
    () => clock.now,
    async (ms) => (clock.now += ms + lateMs),
  );
  const take = async (count) => {
    const times = [];
    while (times.length < count) times.push(await pacer.turn().then(() => clock.now));
    return times;
  };
  return { clock, pacer, take };
}

describe('the pacer', () => {
  it('keeps the rate whatever the burst and however late the timers are', async () => {
    const paces = fc.record({ qps: fc.integer({ min: 1, max: 2000 }), burst: fc.integer({ min: 1, max: 100 }) });
    const property = fc.asyncProperty(paces, fc.integer({ min: 0, max: 5 }), async (pace, lateMs) => {
      const { pacer, take } = simulated(pace, lateMs);
      const times = await take(pace.burst + 2 * pace.qps);
      expect(times.filter((time) => time === 1000)).to.have.length(pace.burst);
      expect(times.at(-1) - 1000).to.be.within(1999, 2010);
      expect(pacer.achievedQps).to.be.closeTo(pace.qps, pace.qps / 100);
    });
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it('catches up on a stall at no more than twice the rate', async () => {
    const { clock, take } = simulated({ qps: 100, burst: 1 });
    await take(10);
    clock.now += 1000;
    const times = await take(400);
    expect(times[100] - times[0]).to.be.within(470, 510);
    expect(times.at(-1)).to.be.closeTo(1000 + 4090, 2);
  });

  it('neither catches up on a rest nor counts it', async () => {
    const { clock, pacer, take } = simulated({ qps: 10, burst: 2 });
    await take(20);
    pacer.rest();
    const resumed = (clock.now += 60_000);
    expect((await take(4)).map((time) => time - resumed)).to.eql([0, 0, 100, 200]);
    expect(pacer.achievedQps).to.equal(10);
  });

  it('reports a rate that was not reached as it was', async () => {
    const { clock, pacer } = simulated({ qps: 1000, burst: 1000 });
    for (let count = 0; count < 100; count++, clock.now += 4) await pacer.turn();
    expect(pacer.achievedQps).to.equal(250);
  });

  it('spaces poisson arrivals exponentially around the same mean', async () => {
    const times = await simulated({ qps: 1, burst: 1, arrival: 'poisson' }).take(40_000);
    const gaps = times.slice(1).map((time, index) => time - times[index]);
    expect((times.at(-1) - times[0]) / gaps.length).to.be.closeTo(1000, 40);
    expect(gaps.filter((gap) => gap > 1000).length / gaps.length).to.be.closeTo(1 / Math.E, 0.03);
  });
});

describe('the shares of runners', () => {
  it('give each iteration to exactly one, and count them without going through them', () => {
    const small = (max) => fc.integer({ min: 1, max });
    const property = fc.property(
      small(200),
      small(7),
      small(5),
      small(4),
      fc.boolean(),
      (iterations, count, perNamespace, every, churns) => {
        const object = { repeatEveryNIterations: every };
        const job = {
          iterationsPerNamespace: perNamespace,
          objects: [object],
          churnConfig: churns ? { mode: 'namespaces' } : undefined,
        };
        const shares = Array.from({ length: count }, (_, index) => new Share(job, { index, count }));
        const all = [...Array(iterations).keys()];
        for (const iteration of all) expect(shares.filter((share) => share.has(iteration))).to.have.length(1);
        for (const share of shares)
          expect(share.turnsOf(object, iterations)).to.equal(
            all.filter((each) => share.has(each) && each % every === 0).length,
          );
      },
    );
    fc.assert(property, { seed: 2 });
  });
});

describe('the timeline', () => {
  it('keeps its size and its sum over a long job', () => {
    const timeline = emptyTimeline();
    for (let second = 0; second < 50_000; second++) countAt(timeline, 'offered', second * 1000);
    expect(timeline.offered.length).to.be.at.most(600);
    expect(timeline.offered.reduce((sum, count) => sum + count)).to.equal(50_000);
  });
});
