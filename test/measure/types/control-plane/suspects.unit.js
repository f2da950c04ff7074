import { expect } from 'chai';
import { PODS } from '#src/kube/discovery.js';
import { findingsOf } from '#src/measure/types/control-plane/findings.js';
import { keyOf, noCounters } from '#src/measure/types/control-plane/metrics-page.js';
import { suspectsOf } from '#src/measure/types/control-plane/suspects.js';

describe('slow lists of pods', () => {
  function findingsWith(probes) {
    const [growth, key] = [noCounters(), keyOf(['LIST', '', 'pods', '', 'namespace'])];
    growth.calls.set(key, 100);
    for (const series of [growth.callSeconds, growth.sliSeconds]) series.set(key, 50);
    const waits = { controllers: new Map(), scheduler: { seconds: 0, count: 0 }, nodes: new Map() };
    return findingsOf(suspectsOf(growth, waits, 10, [{ resource: PODS, sent: probes }])).findings;
  }

  it('are a finding, unless they are our own probes', () => {
    expect(findingsWith(20)[0]).to.include({ component: 'api-server', name: 'LIST pods (namespace)', share: 1 });
    expect(findingsWith(98)).to.deep.equal([]);
  });
});
