import { expect } from 'chai';
import { probeIntervalMs } from '#src/measure/timing/probe-interval.js';

describe('the time between probes', () => {
  it('is 50 ms while objects appear, up to 250 ms while only old ones change, and up to 5 s while none does', () => {
    const seconds = [0, 5, 20, 60, 100, 3600];
    expect(seconds.map((age) => probeIntervalMs(0, age * 1000))).to.eql([50, 50, 50, 150, 250, 250]);
    expect(seconds.map((age) => probeIntervalMs(age * 1000, age * 1000))).to.eql([50, 50, 200, 600, 1000, 5000]);
  });
});
