import { expect } from 'chai';
import { encodingOf } from '#src/api/text-encoding.js';

describe('encodingOf', () => {
  it('reads UTF-8 and both orders of UTF-16, with and without a byte-order mark', () => {
    for (const text of ['a: é', '\uFEFFa: é', 'a', '']) {
      const forms = [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()];
      for (const bytes of forms)
        expect(new TextDecoder(encodingOf(bytes)).decode(bytes)).to.equal(text.replace('\uFEFF', ''));
    }
  });
});
