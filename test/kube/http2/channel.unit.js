// Our client against nghttp2, the server in node:http2, and against scripted bytes for what that would never send.
import { once } from 'node:events';
import { constants, createServer as createHttp2Server } from 'node:http2';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import fc from 'fast-check';
import { Http2Channel } from '#src/kube/http2/channel.js';
import { FLAG, FRAME, FrameReader } from '#src/kube/http2/frames.js';
import { eventually } from '../../../dev/processes/eventually.js';

const cleanUps = [];

async function channelTo(server, pingIntervalMs = 5000) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const socket = connect({ port: server.address().port, host: '127.0.0.1', noDelay: true });
  const channel = new Http2Channel('api.test:6443', socket, pingIntervalMs);
  cleanUps.push(() => (channel.destroy(), server.close()));
  return channel;
}

function serve(onStream, options, pingIntervalMs) {
  const server = createHttp2Server({ maxSessionMemory: 1000, maxSendHeaderBlockLength: 1 << 20, ...options });
  server.on('stream', (stream, ...rest) =>
    onStream(
      stream.on('error', () => {}),
      ...rest,
    ),
  );
  return channelTo(server, pingIntervalMs);
}

function call(channel, request) {
  const [answer, chunks] = [{}, []];
  let cancel;
  const ended = new Promise((resolve) => {
    cancel = channel.send(
      { method: request?.body ? 'POST' : 'GET', path: '/', headers: {}, ...request },
      {
        head: (status, headers) => Object.assign(answer, { status, headers }),
        data: (chunk) => chunks.push(chunk),
        end: (error, unsent) => resolve({ ...answer, body: Buffer.concat(chunks).toString(), error, unsent }),
      },
    );
  });
  return Object.assign(ended, { cancel });
}

const answerWith = (stream, body, headers) => (stream.respond({ ':status': 200, ...headers }), stream.end(body));

async function echo(stream, headers) {
  const own = Object.entries(headers).filter(([name]) => name.startsWith('x-'));
  answerWith(stream, await text(stream), { ...Object.fromEntries(own), 'x-path': headers[':path'] });
}

describe('an HTTP/2 connection', () => {
  afterEach(() => cleanUps.splice(0).forEach((cleanUp) => cleanUp()));

  it('carries any headers and bodies side by side, whatever the settings and padding of the server', async () => {
    const byte = fc.oneof(fc.integer({ min: 0x61, max: 0x7a }), fc.integer({ min: 0x20, max: 0xff }));
    const value = fc
      .tuple(fc.array(byte.filter((each) => each !== 0x7f)), fc.constantFrom(1, 1, 30, 500))
      .map(([bytes, times]) => `<${String.fromCharCode(...bytes).repeat(times)}>`);
    const request = fc.record({
      path: fc.webPath().map((path) => `/${path}`),
      headers: fc.dictionary(fc.constantFrom('x-a', 'x-b', 'x-c', 'x-d'), value),
      body: fc.tuple(fc.string({ unit: 'grapheme' }), fc.constantFrom(0, 1, 5000)).map(([part, n]) => part.repeat(n)),
    });
    const options = fc.record({
      paddingStrategy: fc.constantFrom(constants.PADDING_STRATEGY_NONE, constants.PADDING_STRATEGY_MAX),
      maxDeflateDynamicTableSize: fc.constantFrom(0, 200, 4096),
      settings: fc.record({
        headerTableSize: fc.constantFrom(0, 200, 4096, 65_536),
        initialWindowSize: fc.constantFrom(2000, 65_535, 1 << 20),
      }),
    });
    const rounds = fc.array(fc.array(request, { minLength: 1, maxLength: 6 }), { minLength: 2, maxLength: 3 });
    const property = fc.asyncProperty(options, rounds, async (chosen, requestRounds) => {
      const channel = await serve(echo, chosen);
      for (const requests of requestRounds) {
        const answers = await Promise.all(requests.map((each) => call(channel, each)));
        for (const [index, { path, headers, body }] of requests.entries()) {
          expect(answers[index]).to.include({ status: 200, error: undefined, body });
          expect(answers[index].headers).to.include({ ...headers, 'x-path': path });
        }
      }
    });
    await fc.assert(property, { seed: 24, numRuns: 60 });
  });

  it('reads the Huffman code of every byte that a header may hold', async () => {
    const bytes = Array.from({ length: 256 }, (_, byte) => byte).filter((b) => b === 9 || (b >= 0x20 && b !== 0x7f));
    // nghttp2 uses the code only where that is shorter.
    const values = bytes.map((byte) => `${'e'.repeat(20)}${String.fromCharCode(byte)}e`);
    const channel = await serve(echo);
    for (const value of values)
      expect((await call(channel, { headers: { 'x-a': value } })).headers['x-a']).to.equal(value);
  });

  it('sends a header once for each of its values, under a lower-case name, and joins those that it gets', async () => {
    const channel = await serve((stream, headers, _, raw) =>
      answerWith(stream, raw.join(' '), { warning: ['one', 'two'] }),
    );
    const { body, headers } = await call(channel, { headers: { 'X-Group': ['a', 'b'], 'x-none': undefined } });
    expect(body).to.equal(':method GET :scheme https :authority api.test:6443 :path / x-group a x-group b');
    expect(headers.warning).to.equal('one, two');
  });

  it('takes answers that are larger than its windows', async () => {
    const channel = await serve((stream) => answerWith(stream, Buffer.alloc(10 << 20, 'x')));
    const answers = await Promise.all([call(channel), call(channel)]);
    expect(answers.map(({ body }) => body.length)).to.eql([10 << 20, 10 << 20]);
  });

  it('passes over interim answers and trailers', async () => {
    const channel = await serve((stream) => {
      stream.additionalHeaders({ ':status': 103 });
      stream.respond({ ':status': 201 }, { waitForTrailers: true });
      stream.on('wantTrailers', () => stream.sendTrailers({ 'x-a': 'b' })).end('text');
    });
    expect(await call(channel)).to.include({ status: 201, body: 'text', error: undefined });
  });

  it('has room for as many calls as the server allows, also after answers that came before the body', async () => {
    const held = [];
    const onStream = (stream, { ':path': path }) =>
      path === '/held' ? held.push(stream) : stream.respond({ ':status': 413 }, { endStream: true });
    const channel = await serve(onStream, { settings: { maxConcurrentStreams: 2 } });
    for (let count = 0; count < 5; count++)
      expect(await call(channel, { body: 'x'.repeat(1 << 20) })).to.include({ status: 413, error: undefined });
    const first = call(channel, { path: '/held' });
    expect(channel.hasRoom).to.equal(true);
    call(channel, { path: '/held' });
    expect(channel.hasRoom).to.equal(false);
    await eventually(() => held.length === 2);
    first.cancel();
    await once(held[0], 'close');
    expect([held[0].rstCode, channel.hasRoom]).to.eql([constants.NGHTTP2_CANCEL, true]);
  });

  it('tells a call that the server refused from one that it may have acted on', async () => {
    const channel = await serve((stream, headers) => stream.close(Number(headers['x-code'])));
    const reset = (code) => call(channel, { headers: { 'x-code': code } });
    expect(await reset(constants.NGHTTP2_REFUSED_STREAM)).to.include({ unsent: true });
    const { error, unsent } = await reset(constants.NGHTTP2_INTERNAL_ERROR);
    expect([error.message, unsent]).to.eql(['the server reset the request with HTTP/2 code 2', false]);
  });

  it('fails its calls when it is cut, in the middle of an answer too', async () => {
    const channel = await scripted(frame(FRAME.headers, FLAG.endHeaders, 1, [0x88]), { ends: true });
    expect((await call(channel)).error.message).to.equal('the connection was closed');
    expect(channel).to.include({ closed: true, hasRoom: false });
  });

  it('lets the calls finish that a GOAWAY covers, gives back the others as unsent, and then closes', async () => {
    const channel = await scripted(frame(FRAME.goAway, 0, 0, [0, 0, 0, 1, 0, 0, 0, 0]));
    const [covered, later] = [call(channel), call(channel)];
    expect(await later).to.include({ unsent: true });
    expect(channel).to.include({ closed: false, hasRoom: false });
    (await channel.peer).write(frame(FRAME.headers, FLAG.endHeaders | FLAG.endStream, 1, [0x88]));
    expect(await covered).to.include({ status: 200, error: undefined });
    expect(channel.closed).to.equal(true);
  });

  it('stays open for a slow call while pings are answered, and answers those of the server', async () => {
    const channel = await serve(
      async (stream) => {
        for (let pings = 0; pings < 8; pings++) await once(stream.session, 'ping');
        stream.session.ping((error) => answerWith(stream, error?.message ?? 'pong'));
      },
      {},
      50,
    );
    expect(await call(channel)).to.include({ body: 'pong', error: undefined });
  });

  it('pings, and pings again, for the head of a stream that a proxy holds back', async () => {
    const onStream = async (stream) => {
      for (let pings = 0; pings < 2; pings++) await once(stream.session, 'ping');
      answerWith(stream, 'let go');
    };
    const channel = await serve(onStream, {}, 3_600_000);
    expect(await call(channel, { streaming: true })).to.include({ body: 'let go' });
  });

  it('is given up when no ping is answered', async () => {
    const channel = await scripted(Buffer.alloc(0), { pingIntervalMs: 5 });
    expect((await call(channel)).error.message).to.equal('the connection went silent');
  });

  it('sends no more of a body than the server has room for', async () => {
    const channel = await scripted(Buffer.alloc(0), { pingIntervalMs: 20 });
    call(channel, { body: 'x'.repeat(100_000) });
    const peer = await channel.peer;
    let [bytes, preface, onPing] = [0, 24];
    const reader = new FrameReader(({ type, flags, payload }) => {
      if (type === FRAME.data) bytes += payload.length;
      if (type === FRAME.ping && flags & FLAG.ack) onPing(bytes);
      if (type === FRAME.ping && !(flags & FLAG.ack)) peer.write(frame(FRAME.ping, FLAG.ack, 0, payload));
    });
    peer.on('data', (chunk) => reader.read(chunk.subarray(preface, chunk.length + (preface = 0))));
    const sentAfter = (...frames) => {
      peer.write(Buffer.concat([...frames, frame(FRAME.ping, 0, 0, Buffer.alloc(8))]));
      return new Promise((resolve) => (onPing = resolve));
    };
    const grant = (streamId, size) => frame(FRAME.windowUpdate, 0, streamId, [0, 0, size >> 8, size & 0xff]);
    expect(await sentAfter()).to.equal(65_535);
    expect(await sentAfter(grant(1, 1000)), "the connection's window is still shut").to.equal(65_535);
    expect(await sentAfter(grant(0, 60_000))).to.equal(66_535);
    expect(await sentAfter(frame(FRAME.settings, 0, 0, [0, 4, 0, 2, 0, 0]))).to.equal(100_000);
  });

  const BREACHES = {
    'a frame of 4740180 bytes': Buffer.from('HTTP/1.1 400 Bad Request\r\n\r\n'),
    'a frame of type 3 with a wrong length': frame(FRAME.reset, 0, 1, [0]),
    'a body without a status': frame(FRAME.data, 0, 1, [1]),
    'an answer without a status': frame(FRAME.headers, FLAG.endHeaders | FLAG.endStream, 1, []),
    'more padding than frame': frame(FRAME.headers, FLAG.endHeaders | FLAG.padded, 1, [9, 0x88]),
    'headers out of order': frame(FRAME.continuation, FLAG.endHeaders, 1, [0x88]),
    'the unknown header number 62': frame(FRAME.headers, FLAG.endHeaders, 1, [0x80 | 62]),
    'a push, which was not allowed': frame(FRAME.pushPromise, FLAG.endHeaders, 1, [0, 0, 0, 2]),
    'over 1 MiB of headers': Buffer.concat([
      frame(FRAME.headers, 0, 1, []),
      ...Array(65).fill(frame(FRAME.continuation, 0, 1, Buffer.alloc(16_384))),
    ]),
  };
  for (const [what, bytes] of Object.entries(BREACHES)) {
    it(`is closed when the server sends ${what}`, async () => {
      const channel = await scripted(bytes);
      expect((await call(channel)).error.message).to.equal(`HTTP/2: the server sent ${what}`);
      expect(channel.closed).to.equal(true);
    });
  }
});

function frame(type, flags, streamId, payload) {
  const head = Buffer.of(0, 0, 0, type, flags, 0, 0, 0, streamId);
  head.writeUIntBE(payload.length, 0, 3);
  return Buffer.concat([head, Buffer.from(payload)]);
}

/** A channel whose server sends `bytes` and reads nothing. `channel.peer` promises the server's socket. */
async function scripted(bytes, { ends = false, pingIntervalMs } = {}) {
  const server = createServer({ noDelay: true });
  const peer = once(server, 'connection').then(([socket]) => {
    socket.on('error', () => {})[ends ? 'end' : 'write'](bytes);
    cleanUps.push(() => socket.destroy());
    return socket;
  });
  return Object.assign(await channelTo(server, pingIntervalMs), { peer });
}
