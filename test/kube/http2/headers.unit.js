import { expect } from 'chai';
import fc from 'fast-check';
import { FLAG, FRAME, FrameReader, FrameWriter, ProtocolError } from '#src/kube/http2/frames.js';
import { HeaderDecoder } from '#src/kube/http2/header-decoder.js';
import { HeaderEncoder } from '#src/kube/http2/header-encoder.js';

const field = fc.record({
  name: fc.constantFrom('accept', 'authorization', 'x-a', 'x-b', 'constructor'),
  value: fc.oneof(
    fc.constantFrom('', 'a', 'b'),
    fc.uint8Array({ maxLength: 300, size: 'max' }).map((bytes) => Buffer.from(bytes).toString('latin1')),
    fc.nat(5000).map((length) => 'v'.repeat(length)),
  ),
  isSteady: fc.boolean(),
});

describe('HTTP/2 header blocks', () => {
  it('are read as they were written, however the table fills and changes its size', () => {
    const block = fc.record({
      fields: fc.uniqueArray(field, { selector: ({ name }) => name }),
      tableSizes: fc.array(fc.constantFrom(0, 100, 4096, 65_536), { maxLength: 2 }),
    });
    const property = fc.property(fc.array(block, { maxLength: 30 }), (blocks) => {
      const [encoder, decoder] = [new HeaderEncoder(), new HeaderDecoder()];
      for (const { fields, tableSizes } of blocks) {
        for (const bytes of tableSizes) encoder.limitTable(bytes);
        let text = encoder.opening();
        for (const { name, value, isSteady } of fields) text += encoder[isSteady ? 'steady' : 'changing'](name, value);
        const expected = Object.fromEntries(fields.map(({ name, value }) => [name, value]));
        expect(Object.entries(decoder.decode(Buffer.from(text, 'latin1')))).to.eql(Object.entries(expected));
      }
    });
    fc.assert(property, { seed: 21, numRuns: 200 });
  });

  it('take one byte for a header that is repeated', () => {
    const encoder = new HeaderEncoder();
    const lengths = [1, 2].map(() => encoder.steady('authorization', `Bearer ${'t'.repeat(1000)}`).length);
    expect(lengths[0]).to.be.above(1000);
    expect(lengths[1]).to.equal(1);
  });

  it('of arbitrary bytes give headers or a protocol error, and no other fault', () => {
    const property = fc.property(fc.array(fc.uint8Array({ maxLength: 40 })), (blocks) => {
      const decoder = new HeaderDecoder();
      try {
        for (const block of blocks) expect(decoder.decode(Buffer.from(block))).to.be.an('object');
      } catch (error) {
        expect(error).to.be.instanceOf(ProtocolError);
      }
    });
    fc.assert(property, { seed: 22, numRuns: 2000 });
  });

  it('are refused when a few bytes stand for over 1 MiB', () => {
    const encoder = new HeaderEncoder();
    const text = Array.from({ length: 600 }, () => encoder.steady('x-a', 'v'.repeat(2000))).join('');
    expect(text.length).to.be.below(3000);
    expect(() => new HeaderDecoder().decode(Buffer.from(text, 'latin1'))).to.throw('over 1 MiB of headers');
  });
});

describe('HTTP/2 frames', () => {
  it('are read as they were written, wherever the bytes are cut', async () => {
    const frame = fc.record({ isHeaders: fc.boolean(), streamId: fc.integer({ min: 1 }), length: fc.nat(16_384) });
    const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 40_000 })));
    const property = fc.asyncProperty(fc.array(frame, { minLength: 1 }), cuts, async (frames, sizes) => {
      const [writes, expected, read] = [[], [], []];
      const writer = new FrameWriter({ writable: true, write: (bytes) => writes.push(bytes) });
      for (const { isHeaders, streamId, length } of frames) {
        const payload = Buffer.alloc(isHeaders ? length * 3 : length, `${streamId}`);
        if (isHeaders) writer.writeHeaders(streamId, payload, true);
        else writer.write(FRAME.data, FLAG.endStream, streamId, payload);
        expected.push([isHeaders ? FRAME.headers : FRAME.data, FLAG.endStream, streamId, payload.toString()]);
      }
      await new Promise(setImmediate);
      expect(writes, 'the preface, and one write for all frames').to.have.length(2);
      const reader = new FrameReader(({ type, flags, streamId, payload }) =>
        read.push([type, flags & FLAG.endStream, streamId, payload.toString()]),
      );
      let at = 0;
      for (const size of [...sizes, Infinity]) reader.read(writes[1].subarray(at, (at += size)));
      expect(read).to.eql(expected);
    });
    await fc.assert(property, { seed: 23, numRuns: 100 });
  });
});
