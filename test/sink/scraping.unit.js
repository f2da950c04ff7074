import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'chai';
import { logTo } from '#src/api/log.js';
import { scraperName } from '#src/sink/scraper-name.js';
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
    sink = await openSink();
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

  it('stamps a series later in each scrape than in the one before, also for a scraper that takes over', async () => {
    sink = await openSink({ useExplicitTimestamps: true, limits: { maxEventsPerScrape: 1 } });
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
    sink = await openSink({ limits: { maxScrapers: 2, scraperIdleTimeout: '3s' } });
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
