import { expect } from 'chai';
import fc from 'fast-check';
import { SortedCounts } from '#src/api/sorted-counts.js';

describe('sorted counts', () => {
  it('equal those of a Map, whenever they are read', () => {
    const run = fc.record({ from: fc.nat(5000), step: fc.integer({ min: -3, max: 3 }), length: fc.nat(1500) });
    const property = fc.property(fc.array(run, { maxLength: 6 }), (runs) => {
      const [sorted, plain] = [new SortedCounts(), new Map()];
      for (const { from, step, length } of runs) {
        for (let index = 0; index < length; index++) {
          const [value, times] = [from + index * step, 1 + (index % 3)];
          sorted.add(value, times);
          plain.set(value, (plain.get(value) ?? 0) + times);
        }
        const { values, counts } = sorted.sorted();
        const expected = [...plain].sort(([a], [b]) => a - b);
        expect(Array.from(values, (value, index) => [value, counts[index]]).join(' ')).to.equal(expected.join(' '));
      }
    });
    fc.assert(property, { seed: 31, numRuns: 60 });
  });
});
