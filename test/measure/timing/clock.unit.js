import { expect } from 'chai';
import fc from 'fast-check';
import { EventClock } from '#src/measure/timing/event-clock.js';
import { elapsed } from '#src/measure/timing/moment.js';
import { RevisionClock } from '#src/measure/timing/revision-clock.js';
import { POD, podEvent, T0 } from './events.js';

const delay = fc.oneof(fc.nat(5), fc.nat(3000));

/** A server's history: writes and consistent reads in their true order, each with its delays there and back. */
const history = fc.array(
  fc.record({
    kind: fc.constantFrom('ours', 'theirs', 'other type', 'read'),
    gap: fc.nat(200),
    there: delay,
    back: delay,
    watch: delay,
  }),
  { minLength: 2, maxLength: 80 },
);

/** Plays the history in the order in which we hear of it. `onEvent` gets each write with its true time. */
function play(steps, clock, onEvent) {
  let [time, revision, deliveredAt] = [T0, 1, 0];
  const heard = steps.flatMap(({ kind, gap, there, back, watch }) => {
    const at = (time += gap);
    const seen = kind === 'read' ? revision : ++revision;
    const reading = (method) => [at + back, () => clock[method](seen, at - there, at + back)];
    if (kind === 'read') return [reading('read')];
    if (kind === 'other type') return [];
    const receivedAt = (deliveredAt = Math.max(deliveredAt, at + watch));
    return [
      [receivedAt, () => onEvent({ revision: seen, at, receivedAt })],
      ...(kind === 'ours' ? [reading('wrote')] : []),
    ];
  });
  for (const [, hear] of heard.sort(([a], [b]) => a - b)) hear();
}

describe('the revision clock', () => {
  it("has each write's true time in its interval, for any interleaving of writes, delays and readings", () => {
    const property = fc.property(history, (steps) => {
      const clock = new RevisionClock();
      play(steps, clock, ({ revision, at, receivedAt }) => {
        const { earliest, latest } = clock.intervalOf(revision, receivedAt);
        expect(at).to.be.within(earliest, latest);
      });
    });
    fc.assert(property, { seed: 13, numRuns: 500 });
  });

  it('gives the narrowest interval that the readings allow', () => {
    const property = fc.property(history, (steps) => {
      const [clock, readings] = [new RevisionClock(), []];
      const noting = {
        read: (...reading) => (readings.push([reading[0], ...reading]), clock.read(...reading)),
        wrote: (...reading) => (readings.push([reading[0] - 1, ...reading]), clock.wrote(...reading)),
      };
      play(steps, noting, ({ revision, receivedAt }) => {
        expect(clock.intervalOf(revision, receivedAt)).to.eql({
          earliest: Math.max(...readings.filter(([before]) => before < revision).map(([, , sentAt]) => sentAt)),
          latest: Math.min(
            receivedAt,
            ...readings.filter(([, seen]) => seen >= revision).map(([, , , answeredAt]) => answeredAt),
          ),
        });
      });
    });
    fc.assert(property, { seed: 14, numRuns: 200 });
  });

  it('stays right for old writes when it has thinned its readings', () => {
    const clock = new RevisionClock();
    for (let revision = 1; revision <= 50_000; revision++) clock.wrote(revision, revision * 10 - 1, revision * 10 + 1);
    for (const revision of [2, 777, 30_001])
      expect(revision * 10).to.be.within(...Object.values(clock.intervalOf(revision, 1e9)));
    expect(clock.intervalOf(49_999, 1e9)).to.eql({ earliest: 499_989, latest: 499_991 });
  });

  it('forgets its readings when they contradict each other', () => {
    const clock = new RevisionClock();
    clock.read(900, 0, 10);
    clock.read(5, 1000, 1010);
    expect(clock.intervalOf(6, 1020)).to.eql({ earliest: -Infinity, latest: 1020 });
  });
});

describe('the dating of events', () => {
  const synchronized = (aheadMs = 0) => {
    const clock = new EventClock();
    clock.readDate(new Date(T0 - 5000 - aheadMs).toUTCString(), T0 - 5001, T0 - 4999);
    return clock;
  };

  it("has the true latency within its bounds, however late the watch and wherever the server's clock stands", () => {
    const property = fc.property(history, fc.integer({ min: -90_000, max: 90_000 }), (steps, aheadMs) => {
      const clock = synchronized(aheadMs);
      let first;
      play(steps, clock.revisionsOf(POD), ({ revision, at, receivedAt }) => {
        const event = podEvent({ revision, receivedAt, created: (first?.at ?? at) - aheadMs, written: at - aheadMs });
        if (!first) return void (first = { at, moment: clock.created(event) });
        const { ms, low, high } = elapsed(first.moment, clock.changed(event));
        expect(at - first.at).to.be.within(low, high);
        expect(ms).to.be.within(low, high);
      });
    });
    fc.assert(property, { seed: 15, numRuns: 500 });
  });

  it('keeps the arrival of a prompt event, and takes the middle of the interval for a late one', () => {
    const clock = synchronized();
    for (let step = 0; step < 20; step++)
      clock.revisionsOf(POD).read(10 + step * 10, T0 + step * 50, T0 + step * 50 + 2);
    expect(clock.created(podEvent({ revision: 15, created: T0, receivedAt: T0 + 40 }))).to.include({
      at: T0 + 40,
      earliest: T0,
    });
    expect(clock.created(podEvent({ revision: 25, created: T0, receivedAt: T0 + 900 }))).to.include({
      at: T0 + 76,
      earliest: T0 + 50,
      latest: T0 + 102,
    });
  });

  it('falls back to timestamps for a list, and for a late event without readings or an integer revision', () => {
    const late = { created: T0, receivedAt: T0 + 9000 };
    for (const event of [{ created: T0, receivedAt: T0 + 1, fromList: true }, late, { ...late, revision: 'abc' }])
      expect(synchronized().created(podEvent(event)).at).to.equal(undefined);
  });
});
