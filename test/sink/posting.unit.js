import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'chai';
import fc from 'fast-check';
import { eventually } from '../../dev/processes/eventually.js';
import { figureIn, openSink } from './sink-client.js';

describe('posting to a sink', () => {
  let sink;
  afterEach(() => sink.close());
  const form = (body) => ({ body, headers: { 'content-type': 'application/x-www-form-urlencoded' } });
  const json = (body) => ({ body, headers: { 'content-type': 'application/json; charset=utf-8' } });

  it('takes query parameters, forms, JSON events and JSON batches', async () => {
    sink = await openSink();
    await sink.post('type=test&two+words=a%20b&value=2.5&empty=');
    await sink.post('a=query', form('b=form&value=-1e3'));
    await sink.post('value=high');
    await sink.post();
    await sink.postJson({ labels: { nested: 'yes', value: 'kept' }, value: 3 });
    await sink.post('from=query', json('\ufeff{"flat": 7, "value": 4}'));
    await sink.post('', json(Buffer.from('\ufeff{"wide": "é"}', 'utf16le')));
    await sink.postJson([{ n: 1 }, { n: true }]);
    await sink.postJson({ events: [{ n: 3 }] });
    expect((await sink.scrape()).map(({ labels, value }) => [labels, value])).to.deep.equal([
      [{ type: 'test', two_words: 'a b' }, 2.5],
      [{ a: 'query', b: 'form' }, -1000],
      [{ value: 'high' }, 1],
      [{}, 1],
      [{ nested: 'yes', value: 'kept' }, 3],
      [{ flat: '7', from: 'query' }, 4],
      [{ wide: 'é' }, 1],
      [{ n: '1' }, 1],
      [{ n: 'true' }, 1],
      [{ n: '3' }, 1],
    ]);
  });

  const labelsPosted = async () => (await sink.scrape()).map(({ labels }) => labels);

  it('keeps a JSON number as it was written, and takes a null for no label', async () => {
    sink = await openSink();
    await sink.post(
      '',
      json('{"release": 2.50, "build": 98765432109876543210, "e": -1E+2, "none": null, "s": "1\\" 2"}'),
    );
    expect(await labelsPosted()).to.eql([{ release: '2.50', build: '98765432109876543210', e: '-1E+2', s: '1" 2' }]);
    const numbers = fc.stringMatching(/^-?(0|[1-9]\d{0,24})(\.\d{1,5})?([eE][+-]?\d{1,3})?$/);
    const property = fc.asyncProperty(numbers, fc.string({ minLength: 1 }), async (n, s) => {
      await sink.post('', json(`{"labels": {"s": ${JSON.stringify(s)}, "n": ${n}}, "value": null}`));
      expect(await sink.scrape()).to.eql([{ labels: { n, s }, value: 1 }]);
    });
    await fc.assert(property, { seed: 5, numRuns: 50 });
  });

  it("makes one event of the query, whatever a webhook's body is, and says so", async () => {
    sink = await openSink({ limits: { maxBodyBytes: 100 } });
    const bodies = [
      json('{"project": {"id": 1}, "tag": "v1"}'),
      json('{"build-id": 1}'),
      json('{"from": "elsewhere"}'),
      json('[1, 2]'),
      json('[]'),
      json('{'),
      json(JSON.stringify({ long: 'x'.repeat(200) })),
      { ...json(ReadableStream.from(Array(50).fill(Buffer.from('          ')))), duplex: 'half' },
      form('{"sent": "by curl -d"}'),
      { body: '<xml/>' },
      { body: 'zipped', headers: { 'content-encoding': 'gzip' } },
    ];
    for (const body of bodies) {
      expect((await sink.post('from=ci', body)).text).to.match(/^stored, without the body \(/);
      expect(await labelsPosted()).to.eql([{ from: 'ci' }]);
    }
    expect((await sink.post('from=ci&from=cd')).text).to.equal('stored, without the second value of "from"\n');
    await sink.post('from=ci', json('[{"n": 1}, {"n": 2}]'));
    expect(await labelsPosted()).to.eql([{ from: 'ci' }, { from: 'ci', n: '1' }, { from: 'ci', n: '2' }]);
    expect(figureIn(await sink.text(), 'partly_ignored_requests_total')).to.equal(bodies.length + 1);
  });

  it("makes an event of each of Alertmanager's alerts", async () => {
    sink = await openSink({ limits: { maxLabelLength: 12 } });
    const alerts = [
      {
        status: 'firing',
        labels: { alertname: 'Slow', 'k8s.pod': 'a' },
        annotations: { summary: 'it is far too slow' },
      },
      { status: 'resolved', labels: { alertname: 'Down', type: 'own' } },
    ];
    const body = json(JSON.stringify({ version: '4', groupLabels: {}, alerts }));
    expect((await sink.post('type=page', body)).text).to.equal('stored\n');
    expect(await labelsPosted()).to.eql([
      { type: 'page', alertname: 'Slow', k8s_pod: 'a', status: 'firing', message: 'it is far to' },
      { type: 'page', alertname: 'Down', status: 'resolved' },
    ]);
    await sink.post('', body);
    expect(await labelsPosted()).to.have.length(2);
  });

  it('takes a URL that is not percent-encoded, and says why it cannot parse a request', async () => {
    sink = await openSink();
    const send = async (line, { encoding, headers = '', body } = {}) => {
      const socket = connect(sink.port, '127.0.0.1');
      socket.write(`${line} HTTP/1.1\r\nHost: sink\r\n${headers}\r\n`, encoding);
      if (body) await once(socket, 'readable').then(() => socket.write(body));
      return Buffer.concat(await socket.toArray()).toString();
    };
    expect(await send('POST /event?message=café&to=à☃')).to.include('200 OK');
    expect(await send('POST /event?message=café', { encoding: 'latin1' })).to.include('200 OK');
    const headers = 'Content-Type: application/json\r\nContent-Length: 7\r\nExpect: 100-continue\r\n';
    expect(await send('POST /event?message=né', { headers, body: '{"n":1}' })).to.include('200 OK');
    expect(await labelsPosted()).to.eql([
      { message: 'café', to: 'à☃' },
      { message: 'café' },
      { message: 'né', n: '1' },
    ]);
    expect(await send('POST /event?message=two words')).to.match(/^HTTP\/1.1 400.*%20/s);
    expect(await send('POST /event?message=deux cafés')).to.match(/^HTTP\/1.1 400.*%20/s);
    expect(await send('POST /event?message=café noir')).to.match(/^HTTP\/1.1 400.*%20/s);
    expect(await send('GET /metrics?scraper=é')).to.match(/^HTTP\/1.1 400.*percent-encoded/s);
    expect(figureIn(await sink.text(), 'refused_requests_total{code="400"}')).to.equal(4);
  });

  const refusals = [
    ['1st=x', undefined, 400, 'label "1st" has an invalid name'],
    ['a.b=x', undefined, 400, 'label "a.b" has an invalid name'],
    ['__name__=up', undefined, 400, 'reserved name'],
    ['event_repeat=1', undefined, 400, 'reserved name'],
    ['a+b=1&a_b=2', undefined, 400, 'label "a_b" is given twice'],
    ['a=%00', undefined, 400, 'NUL'],
    ['value=NaN', undefined, 400, 'finite'],
    ['value=1e999', undefined, 400, 'finite'],
    ['a=1&b=2&c=3&d=4', undefined, 400, 'limit of 3'],
    [`a=${'x'.repeat(21)}`, undefined, 400, 'longer than 20'],
    ['', json('{"a":'), 400, 'not JSON'],
    ['', json('null'), 400, 'must be a JSON object'],
    ['', json('{"a": "\\ud800"}'), 400, 'surrogate'],
    ['', json('{"value": "many"}'), 400, 'value must be a number'],
    ['', json('{"labels": {}, "valeu": 2}'), 400, 'unknown field "valeu"'],
    ['', json('[{"good": "one"}, {"a": {}}]'), 400, 'event 1: label "a" must be'],
    ['', json(Buffer.from([0x22, 0xc3, 0x22])), 400, 'UTF-8'],
    ['', form('{"a": "b"}'), 400, 'Content-Type: application/json'],
    ['', { body: 'a=b' }, 415, 'application/json'],
    ['', json(' '.repeat(101)), 413, 'limit of 100 bytes'],
    ['a=b', { headers: { 'idempotency-key': 'k'.repeat(257) } }, 400, 'Idempotency-Key'],
    ['a=b', { method: 'GET' }, 405, 'use POST'],
  ];
  it('refuses a bad request whole, with the cause', async () => {
    sink = await openSink({ limits: { maxLabels: 3, maxLabelLength: 20, maxBodyBytes: 100 } });
    for (const [query, init, status, cause] of refusals) {
      const answer = await sink.post(query, init);
      expect(answer.text).to.include(cause);
      expect(answer.status, cause).to.equal(status);
    }
    const text = await sink.text();
    expect(figureIn(text, 'event_count')).to.equal(0);
    expect(figureIn(text, 'refused_requests_total{code="413"}')).to.equal(1);
  });

  it('refuses an oversized body that declares no length', async () => {
    sink = await openSink({ limits: { maxBodyBytes: 100 } });
    const body = ReadableStream.from(Array(50).fill(Buffer.from('          ')));
    expect((await sink.post('', { ...json(body), duplex: 'half' })).status).to.equal(413);
  });

  it('bounds the bodies that it holds at once, and frees those of senders that go away', async () => {
    const size = 16 * 2 ** 20;
    sink = await openSink({ limits: { maxBodyBytes: size } });
    const unfinished = Array.from({ length: 5 }, () => connect(sink.port, '127.0.0.1'));
    for (const socket of unfinished) {
      socket.write(`POST /event HTTP/1.1\r\nHost: sink\r\nContent-Length: ${size}\r\n\r\n${' '.repeat(size - 100)}`);
    }
    expect(String(await Promise.any(unfinished.map((socket) => once(socket, 'data'))))).to.match(/^HTTP\/1.1 429/);
    for (const socket of unfinished) socket.destroy();
    await eventually(async () => (await sink.post('', json('{"a": "b"}'.padEnd(size)))).status === 200);
  });

  it('gives back any text in a label unchanged', async () => {
    sink = await openSink();
    const unit = fc.oneof(fc.constantFrom(...'"\\\n\r{},= #n'), fc.string({ unit: 'binary', maxLength: 1 }));
    const text = fc.string({ unit, minLength: 1 }).filter((value) => value !== '' && !value.includes('\0'));
    const property = fc.asyncProperty(
      text,
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      async (note, value) => {
        await sink.post(new URLSearchParams({ note, exported_note: note, value }));
        const [event, ...others] = await sink.scrape();
        expect(event.labels).to.deep.equal({ note, exported_note: note });
        expect([event.value === value, others]).to.deep.equal([true, []]);
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 150 });
  });

  it('takes a key once, even from requests at the same moment', async () => {
    sink = await openSink();
    const keyed = (query) => sink.post(query, { headers: { 'idempotency-key': 'k' } });
    const answers = await Promise.all(Array.from({ length: 20 }, () => keyed('a=b')));
    expect(answers.map(({ status }) => status)).to.deep.equal(Array(20).fill(200));
    expect((await keyed('a=other')).status).to.equal(409);
    expect(await sink.scrape()).to.have.length(1);
    await keyed('a=b');
    expect(await sink.scrape()).to.have.length(0);
  });

  it('forgets the oldest keys beyond its limit', async () => {
    sink = await openSink({ limits: { maxIdempotencyKeys: 3 } });
    const keyed = async (key) => (await sink.post('a=b', { headers: { 'idempotency-key': key } })).text;
    for (let key = 0; key < 10; key++) await keyed(key);
    expect([await keyed(7), await keyed(9), await keyed(0)]).to.deep.equal([
      'stored before\n',
      'stored before\n',
      'stored\n',
    ]);
  });

  for (const limits of [{ maxPendingEvents: 2 }, { maxPendingBytes: 15 }]) {
    it(`answers 429 at ${Object.keys(limits)}, until a scrape makes room`, async () => {
      sink = await openSink({ limits });
      await sink.postJson([{ a: 1 }, { a: 2 }]);
      const retry = () => sink.post('a=3', { headers: { 'idempotency-key': 'third' } });
      const full = await retry();
      expect([full.status, full.headers.get('retry-after')]).to.deep.equal([429, '5']);
      expect((await sink.postJson([{ a: 1 }, { a: 2 }, { a: 3 }])).status).to.equal(413);
      expect(await sink.scrape()).to.have.length(2);
      expect((await retry()).text).to.equal('stored\n');
    });
  }
});
