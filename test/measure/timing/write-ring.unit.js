import { expect } from 'chai';
import { WriteRing } from '#src/measure/timing/write-ring.js';

const reading = (revision) => ({ revision, sentAt: revision + 0.25, answeredAt: revision + 0.5 });

describe('the ring of create readings', () => {
  it('gives its reader each reading once and in order, lap after lap, and drops those that find it full', () => {
    const writer = new WriteRing();
    const reader = new WriteRing(writer.memory);
    let next = 2 ** 40;
    for (const count of [0, 1, 3000, 3000, 5000, 10]) {
      const put = Array.from({ length: count }, () => reading(next++));
      for (const each of put) writer.put(each);
      const taken = [];
      for (let each; (each = reader.take());) taken.push(each);
      expect(taken).to.eql(put.slice(0, 4095));
    }
  });
});
