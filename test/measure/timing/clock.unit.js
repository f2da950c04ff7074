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
    kind: fc.constantFrom('ours', 'theirs', 'other type', 'read', 'borrow'),
    gap: fc.nat(200),
    there: delay,
    back: delay,
    watch: delay,
  }),
  { minLength: 2, maxLength: 80 },
);

/**
 * Plays the history in the order in which we hear of it. `onEvent` gets each write with its true time. What is
 * borrowed is `offset` away from the true revision.
 */
function play(steps, clock, onEvent, offset = 0) {
  let [time, revision, deliveredAt] = [T0, 1, 0];
  const heard = steps.flatMap(({ kind, gap, there, back, watch }) => {
    const at = (time += gap);
    const seen = { read: revision, borrow: revision + offset }[kind] ?? ++revision;
    const reading = (method) => [at + back, () => clock[method](seen, at - there, at + back)];
    if (kind === 'read' || kind === 'borrow') return [reading(kind)];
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
        borrow() {},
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

  it('takes nothing from the readings of a type that is in another etcd', () => {
    const property = fc.property(history, fc.constantFrom(-100, 100, 1e6), (steps, offset) => {
      const [borrowing, alone] = [new RevisionClock(), new RevisionClock()];
      const both = {
        read: (...reading) => (borrowing.read(...reading), alone.read(...reading)),
        wrote: (...reading) => (borrowing.wrote(...reading), alone.wrote(...reading)),
        borrow: (...reading) => borrowing.borrow(...reading),
      };
      const compare = ({ revision, receivedAt }) =>
        expect(borrowing.intervalOf(revision, receivedAt)).to.eql(alone.intervalOf(revision, receivedAt));
      play(steps, both, compare, offset);
    });
    fc.assert(property, { seed: 16, numRuns: 500 });
  });

  it("uses another type's readings once one has lain between two of its own, and until one does not", () => {
    const clock = new RevisionClock();
    clock.read(10, 0, 5);
    clock.borrow(11, 10, 15);
    expect(clock.intervalOf(11, 5000)).to.eql({ earliest: 0, latest: 5000 });
    clock.read(11, 20, 25);
    clock.borrow(20, 1000, 1005);
    clock.borrow(30, 1050, 1055);
    expect(clock.intervalOf(25, 5000)).to.eql({ earliest: 1000, latest: 1055 });
    clock.read(29, 2000, 2005);
    expect(clock.intervalOf(25, 5000)).to.eql({ earliest: 20, latest: 2005 });
    expect(clock.canBorrow).to.equal(false);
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

  it('keeps a gap in the readings within the interval, unless the watch broke over it', () => {
    const clock = synchronized();
    clock.revisionsOf(POD).read(10, T0, T0 + 2);
    clock.revisionsOf(POD).read(20, T0 + 9000, T0 + 9002);
    const event = podEvent({ revision: 15, created: T0 + 4000, receivedAt: T0 + 9010 });
    const { at, latest } = clock.created(event);
    expect(at).to.be.within(T0 + 4000, T0 + 5000);
    expect(latest).to.equal(T0 + 9002);
    expect(clock.created({ ...event, replayed: true }).at).to.equal(undefined);
  });

  it('falls back to timestamps for a list, and for a late event without readings or an integer revision', () => {
    const late = { created: T0, receivedAt: T0 + 9000 };
    for (const event of [{ created: T0, receivedAt: T0 + 1, fromList: true }, late, { ...late, revision: 'abc' }])
      expect(synchronized().created(podEvent(event)).at).to.equal(undefined);
  });
});
