import { rmSync } from 'node:fs';
import { expect } from 'chai';
import fc from 'fast-check';
import { EventStore } from '#src/sink/event-store.js';
import { withDefaultLimits } from '#src/sink/sink.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';
import { eventsIn, silentLog } from './sink-client.js';

const LIMITS = {
  maxPendingEvents: 12,
  maxEventsPerScrape: 5,
  maxScrapers: 3,
  scraperIdleTimeout: 100,
  scraperGracePeriod: 60,
};

/** The contract, on plain lists: every scraper has a queue, and one more holds what nobody has received. */
class Model {
  queues = new Map();
  unclaimed = [];
  seenAt = new Map();
  keys = new Set();
  expiredEvents = 0;
  /** For each expired scraper, the events that it has neither had nor been counted as missing. */
  owed = new Map();
  grace;
  now = 0;

  get pending() {
    return Math.max(this.unclaimed.length, ...[...this.queues.values()].map((queue) => queue.length));
  }

  get graceBacklog() {
    if (this.now - this.grace?.since >= LIMITS.scraperGracePeriod) this.grace = undefined;
    return this.grace?.backlog;
  }

  backlogForNew(name) {
    const backlog = this.graceBacklog;
    return backlog && backlog.length <= (this.owed.get(name)?.length ?? Infinity) ? backlog : this.unclaimed;
  }

  admit(name) {
    const backlog = this.backlogForNew(name);
    this.queues.set(name, [...backlog]);
    this.grace ??= { backlog: [...backlog], since: this.now };
    this.expiredEvents += (this.owed.get(name) ?? backlog).length - backlog.length;
    this.owed.delete(name);
  }

  expire() {
    for (const [name, queue] of this.queues) {
      if (this.now - this.seenAt.get(name) <= LIMITS.scraperIdleTimeout) continue;
      this.expiredEvents += queue.filter((id) => !this.unclaimed.includes(id)).length;
      this.queues.delete(name);
      this.owed.set(name, [...this.unclaimed]);
    }
  }

  post(ids, key) {
    if (this.keys.has(key)) return false;
    if (this.pending + ids.length > LIMITS.maxPendingEvents) this.expire();
    if (this.pending + ids.length > LIMITS.maxPendingEvents) return 429;
    if (this.graceBacklog?.length + ids.length > LIMITS.maxPendingEvents) this.grace = undefined;
    for (const queue of [this.unclaimed, this.graceBacklog ?? [], ...this.queues.values(), ...this.owed.values()])
      queue.push(...ids);
    if (key) this.keys.add(key);
    return true;
  }

  peek(name) {
    return (this.queues.get(name) ?? this.backlogForNew(name)).slice(0, LIMITS.maxEventsPerScrape);
  }

  scrape(name, arrives) {
    this.seenAt.set(name, this.now);
    this.expire();
    if (!this.queues.has(name) && this.queues.size === LIMITS.maxScrapers) return 429;
    if (!this.queues.has(name)) this.admit(name);
    const shown = this.peek(name);
    if (arrives) this.queues.get(name).splice(0, shown.length);
    if (arrives) this.unclaimed = this.unclaimed.filter((id) => !shown.includes(id));
    return shown;
  }
}

const scraper = fc.constantFrom('a', 'b', 'c', 'd');
const weighted = (weight, does, fields = {}) => ({
  weight,
  arbitrary: fc.record({ does: fc.constant(does), ...fields }),
});
const step = fc.oneof(
  weighted(5, 'post', { count: fc.integer({ min: 1, max: 7 }), keyed: fc.boolean() }),
  weighted(1, 'retry', { which: fc.nat() }),
  weighted(5, 'scrape', { scraper, arrives: fc.constant(true) }),
  weighted(2, 'scrape', { scraper, arrives: fc.constant(false) }),
  weighted(1, 'peek', { scraper }),
  weighted(2, 'wait', { ms: fc.integer({ min: 1, max: 120 }) }),
  weighted(1, 'restart'),
);

const eventsOf = (samples) => eventsIn(Buffer.concat(samples.text).toString());
const valuesOf = (events) => events.map(({ value }) => value);
const statusOf = (error) => error.status ?? Promise.reject(error);

async function check(steps) {
  const [model, dataDir, keyedPosts] = [new Model(), temporaryDirectory('model'), []];
  const limits = withDefaultLimits(LIMITS);
  const open = () =>
    EventStore.open({ dataDir, limits, useExplicitTimestamps: true, log: silentLog, now: () => model.now });
  const lastStamps = new Map();
  let [store, nextId] = [await open(), 0];

  // An event's value is its identity; its labels are shared with others.
  const post = async ({ ids, key }) => {
    const lines = ids.map((id) => `${id} kind="${id % 2}"`);
    expect(await store.post(lines, key).catch(statusOf)).to.equal(model.post(ids, key));
  };
  const actions = {
    post({ count, keyed }) {
      const request = { ids: Array.from({ length: count }, () => nextId++), key: keyed ? `key-${nextId}` : undefined };
      if (keyed) keyedPosts.push(request);
      return post(request);
    },
    retry: ({ which }) => keyedPosts.length > 0 && post(keyedPosts[which % keyedPosts.length]),
    async scrape({ scraper: name, arrives }) {
      let events = [];
      const receive = async (samples) => Boolean((events = eventsOf(samples))) && arrives;
      const refusal = await store.scrape(name, receive).catch(statusOf);
      expect(refusal ?? valuesOf(events)).to.deep.equal(model.scrape(name, arrives));
      for (const { labels, time } of arrives ? events : []) {
        const series = JSON.stringify([name, labels]);
        expect(time, series).to.be.above(lastStamps.get(series) ?? 0);
        lastStamps.set(series, time);
      }
    },
    peek: async ({ scraper: name }) =>
      expect(valuesOf(eventsOf(await store.peek(name)))).to.deep.equal(model.peek(name)),
    wait: ({ ms }) => (model.now += ms),
    async restart() {
      await store.close();
      store = await open();
      if (model.graceBacklog) model.grace.since = model.now;
      for (const name of model.queues.keys()) model.seenAt.set(name, model.now);
    },
  };
  try {
    for (const each of steps) {
      await actions[each.does](each);
      const { pending, expired } = store.figures();
      expect([pending.events, expired.events]).to.deep.equal([model.pending, model.expiredEvents]);
    }
  } finally {
    await store.close();
    rmSync(dataDir, { recursive: true });
  }
}

describe('the event store', () => {
  it('follows a model through posts, retries, scrapes, aborted scrapes, expiry and restarts', () =>
    fc.assert(fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 80 }), check), { seed: 2026, numRuns: 100 }));
});
