import { expect } from 'chai';
import { SharedMemory } from '#src/operator/burner-job/worker/shared-memory.js';

const MIB = 2 ** 20;

/** The names of the runs that one check stops. Each run is `[MiB, isBusy]`. */
async function evictedAt(usedMb, runs) {
  const memory = new SharedMemory(1000, () => usedMb * MIB);
  const evicted = [];
  const tenants = Object.entries(runs).map(([name, [mb, isBusy = false]]) => ({
    gauge: { read: () => ({ bytes: mb * MIB, isBusy }) },
    evict: async () => evicted.push(name),
  }));
  for (const tenant of tenants) memory.join(tenant);
  await Promise.all([memory.check(), memory.check()]);
  for (const tenant of tenants) memory.leave(tenant);
  return evicted;
}

describe("the operator's memory", () => {
  it('stops no run while there is room, and then only the largest', async () => {
    const runs = { small: [100], large: [400], middle: [250] };
    expect([await evictedAt(840, runs), await evictedAt(860, runs)]).to.eql([[], ['large']]);
  });

  it('suspects a run that is too busy to report of what no other accounts for', async () => {
    expect(await evictedAt(900, { honest: [200], busy: [30, true] })).to.eql(['busy']);
  });

  it('makes further runs wait when it is short, but never the only one', () => {
    const memory = new SharedMemory(1000, () => 750 * MIB);
    const [alone, tenant] = [memory.isShort, {}];
    memory.join(tenant);
    expect([alone, memory.isShort]).to.eql([false, true]);
    memory.leave(tenant);
  });

  it('gives no heap more than half of the limit', () => {
    expect([512, 8192, undefined].map((limit) => new SharedMemory(limit).heapMb)).to.eql([256, 1024, 1024]);
  });
});
