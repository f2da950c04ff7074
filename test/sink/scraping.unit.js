import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'chai';
import fc from 'fast-check';
import { logTo } from '#src/api/log.js';
import { RepeatNumbers } from '#src/sink/repeat-numbers.js';
import { scraperName } from '#src/sink/scraper-name.js';
import { SharedNames } from '#src/sink/shared-name.js';
import { eventually } from '../../dev/processes/eventually.js';
import { eventsIn, figureIn, openSink } from './sink-client.js';

const numbered = (count, padding = '') => Array.from({ length: count }, (_, n) => ({ n, padding }));
const numbersOf = (events) => events.map(({ labels }) => Number(labels.n));

describe('scraping a sink', () => {
  let sink;
  afterEach(() => sink.close());

  /** A scraper that reads the first bytes of its response and no more. */
  async function stalledScrape() {
    const socket = connect(sink.port, '127.0.0.1');
    socket.write('GET /metrics?scraper=one HTTP/1.1\r\nHost: sink\r\n\r\n');
    await once(socket, 'readable');
    return socket;
  }

  it('shows each event once to each scraper, and a new scraper what none has had', async () => {
    sink = await openSink({ limits: { scraperGracePeriod: 0 } });
    await sink.post('n=1');
    expect(numbersOf(await sink.scrape('scraper=a'))).to.deep.equal([1]);
    await sink.post('n=2');
    expect(numbersOf(await sink.scrape('scraper=b'))).to.deep.equal([2]);
    await sink.post('n=3');
    const text = await sink.text('scraper=a');
    expect(numbersOf(eventsIn(text))).to.deep.equal([2, 3]);
    expect(['a', 'b'].map((name) => figureIn(text, `scraper_counts{scraper="${name}"}`))).to.deep.equal([0, 1]);
    expect(figureIn(text, 'event_count')).to.equal(3);
    expect(await sink.scrape('scraper=a')).to.deep.equal([]);
  });

  it('consumes nothing on HEAD or a peek', async () => {
    sink = await openSink();
    await sink.post('n=1');
    expect((await fetch(`${sink.url}/metrics?scraper=one`, { method: 'HEAD' })).status).to.equal(200);
    expect(await sink.scrape('scraper=visitor&peek=1')).to.have.length(1);
    const text = await sink.text();
    expect(eventsIn(text)).to.have.length(1);
    expect(text).not.to.include('visitor');
  });

  it('keeps equal events apart, also those that Prometheus would rename into one', async () => {
    sink = await openSink();
    await sink.postJson([{ job: 'x', k: 1 }, { k: 1, job: 'x' }, { exported_job: 'x', k: 1 }, {}, { blank: '' }]);
    const repeats = (await sink.scrape()).map(({ labels }) => labels.event_repeat);
    expect(repeats).to.deep.equal([undefined, '1', '2', undefined, '1']);
  });

  it("lets no two events collide under a target's labels, with or without honor_labels", () => {
    const names = ['job', 'exported_job', 'service', 'namespace', 'type'];
    const labels = (keys) => fc.dictionary(fc.constantFrom(...keys), fc.constantFrom('a', 'b'));
    const renamed = (event, target) => {
      const series = { ...event, ...target };
      for (const name of Object.keys(target).filter((each) => each in event)) {
        let free = `exported_${name}`;
        while (free in series) free = `exported_${free}`;
        series[free] = event[name];
      }
      return series;
    };
    const keyOf = (series) =>
      Object.entries(series)
        .map(([name, value]) => `${name}="${value}"`)
        .sort()
        .join(',');
    const property = fc.property(
      fc.array(labels(names), { maxLength: 40, size: 'max' }),
      labels(['job', 'service', 'namespace']),
      (events, target) => {
        const repeats = new RepeatNumbers();
        const numbered = events.map((event) => ({ ...event, repeat: repeats.next(keyOf(event)) }));
        for (const store of [renamed, (event) => ({ ...target, ...event })])
          expect(new Set(numbered.map((event) => keyOf(store(event, target)))).size).to.equal(events.length);
      },
    );
    fc.assert(property, { seed: 6, numRuns: 300 });
    const repeats = new RepeatNumbers();
    expect(['service="a"', 'service="b"', 'type="c"'].map((each) => repeats.next(each))).to.eql([0, 0, 0]);
  });

  it('gives scrapers that first come together the same backlog, and one that comes later what none has had', async () => {
    let time = 0;
    sink = await openSink({ now: () => time });
    await sink.post('n=1');
    expect(numbersOf(await sink.scrape('scraper=a'))).to.eql([1]);
    time = 119_000;
    expect(numbersOf(await sink.scrape('scraper=b'))).to.eql([1]);
    await sink.post('n=2');
    time = 120_000;
    for (const name of ['c', 'd']) expect(numbersOf(await sink.scrape(`scraper=${name}`))).to.eql([2]);
  });

  it('counts the whole gap of a scraper that expires and comes back', async () => {
    let time = 0;
    const logged = [];
    sink = await openSink({ now: () => time, log: logTo((_, message, fields) => logged.push([message, fields])) });
    await sink.scrape('scraper=away');
    for (const count of [120, 70]) {
      await sink.postJson(numbered(count));
      await sink.scrape();
      time += 3_600_000;
      await sink.scrape();
    }
    expect(figureIn(await sink.text('scraper=away'), 'expired_events_total')).to.equal(190);
    expect(logged.at(-1)).to.eql(['a scraper that had expired is back', { scraper: 'away', missed: 190 }]);
  });

  it('warns once of two scrapers behind one address', async () => {
    const warnings = [];
    sink = await openSink({ log: logTo((level, message) => level === 'warn' && warnings.push(message)) });
    for (const agent of 'abab') await sink.scrape('', { 'user-agent': agent });
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include('two scrapers seem to share one name');
    expect(figureIn(await sink.text(), 'shared_scrapes_total')).to.equal(2);
  });

  it('tells two equal Prometheus servers from one by their rhythm or their connections', () => {
    const signOf = (seconds, connectionOf = (index) => index) => {
      const names = new SharedNames();
      const visit = (at, index) => ({ at: at * 1000, client: 'p', connection: connectionOf(index), timeoutMs: 10_000 });
      return seconds.map((at, index) => names.note('n', visit(at, index))).find(Boolean);
    };
    expect(signOf([0, 2, 30, 32, 60, 62])).to.include('faster');
    expect(signOf([0, 12, 30, 42, 60, 72, 90])).to.include('intervals');
    expect(signOf([0, 15, 30], (index) => index % 2)).to.include('connections');
    expect(signOf([0, 30.1, 60, 90.1, 120, 150.1, 180, 183, 213, 300, 330])).to.equal(undefined);
  });

  it('stamps a series later in each scrape than in the one before, also for a scraper that takes over', async () => {
    sink = await openSink({ useExplicitTimestamps: true, limits: { maxEventsPerScrape: 1, scraperGracePeriod: 0 } });
    const before = Date.now();
    await sink.postJson([{}, {}, {}]);
    const after = Date.now();
    const times = [];
    for (const name of ['a', 'a', 'b']) times.push((await sink.scrape(`scraper=${name}`))[0].time);
    expect(times[0]).to.be.within(before, after);
    expect(times).to.deep.equal([times[0], times[0] + 1, times[0] + 2]);
  });

  it('spreads a backlog over scrapes, by count and by size', async () => {
    sink = await openSink({ limits: { maxEventsPerScrape: 1500, maxBytesPerScrape: 30_000 } });
    await sink.postJson(numbered(2500));
    expect(numbersOf([...(await sink.scrape()), ...(await sink.scrape())])).to.deep.equal(
      numbered(2500).map(({ n }) => n),
    );
    await sink.postJson(numbered(40, 'x'.repeat(1000)));
    expect([(await sink.scrape()).length, (await sink.scrape()).length]).to.deep.equal([30, 10]);
  });

  const cutOff = [
    ['that the kernel had buffered whole', 1, true],
    ['in mid-write', 30, true],
    ['in mid-write, without awaiting the close', 30, false],
  ];
  for (const [when, batches, awaitScraperClose] of cutOff) {
    it(`repeats the events of a scrape cut off ${when}`, async () => {
      const warnings = [];
      sink = await openSink({
        awaitScraperClose,
        log: logTo((level, text) => level === 'warn' && warnings.push(text)),
      });
      for (let batch = 0; batch < batches; batch++) await sink.postJson(numbered(500, 'x'.repeat(1000)));
      (await stalledScrape()).destroy();
      await eventually(() => expect(warnings).to.deep.equal(['a scrape was cut off; its events stay']));
      expect((await sink.text()).match(/^events_to_metrics\{/gm)).to.have.length(batches * 500);
      expect(await sink.scrape()).to.have.length(0);
    });
  }

  it('keeps the events of a scraper that hung up before its answer', async () => {
    sink = await openSink();
    await sink.post('n=1');
    const socket = connect(sink.port, '127.0.0.1');
    socket.write('GET /metrics?scraper=one HTTP/1.1\r\nHost: sink\r\n\r\n', () => socket.destroy());
    await eventually(async () => (await sink.text('peek=1')).includes('scraper="one"'));
    expect(await sink.scrape()).to.have.length(1);
  });

  it('shares no event between overlapping scrapes, and lets a stalled one hold up nobody', async () => {
    sink = await openSink();
    await sink.scrape('scraper=other');
    await sink.postJson(numbered(500, 'x'.repeat(1000)));
    const stalled = await stalledScrape();
    expect(await sink.scrape()).to.have.length(0);
    expect(await sink.scrape('scraper=other')).to.have.length(500);
    expect(eventsIn(Buffer.concat(await stalled.toArray()).toString())).to.have.length(500);

    await sink.postJson(numbered(100));
    const together = await Promise.all(Array.from({ length: 8 }, () => sink.scrape()));
    expect(together.flat()).to.have.length(100);
  });

  it('refuses a scraper beyond the limit, until a silent one expires and its loss is counted', async () => {
    sink = await openSink({ limits: { maxScrapers: 2, scraperGracePeriod: 0, scraperIdleTimeout: '3s' } });
    await sink.scrape('scraper=gone');
    await sink.postJson(numbered(5));
    await sink.scrape();
    expect((await fetch(`${sink.url}/metrics?scraper=third`)).status).to.equal(429);
    await eventually(async () => figureIn(await sink.text(), 'expired_events_total') === 5);
    expect(figureIn(await sink.text('scraper=third'), 'pending_events')).to.equal(0);
  });

  it('names a scraper by parameter, then by proxy header if trusted, then by peer', async () => {
    const nameOf = (headers, given = null, trust = true) =>
      scraperName({ headers, socket: { remoteAddress: '::ffff:192.0.2.1' } }, given, trust);
    const proxied = { 'x-real-ip': '192.0.2.2', 'x-forwarded-for': 'unknown, [2001:DB8:0::1]:443, 192.0.2.3' };
    expect(nameOf(proxied, 'named')).to.equal('named');
    expect(nameOf(proxied)).to.equal('192.0.2.2');
    expect(nameOf({ ...proxied, 'x-real-ip': undefined })).to.equal('2001:db8::1');
    expect(nameOf(proxied, null, false)).to.equal('192.0.2.1');
    sink = await openSink();
    expect(await sink.text('')).to.include('scraper="127.0.0.1"');
    expect(await sink.text('scraper=a"b%5C')).to.include('scraper="a\\"b\\\\"');
    expect(await sink.text('scraper=a%0Ab')).to.include('printable');
  });
});
