import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { startCluster } from '../../../dev/cluster/cluster.js';
import { startJudge } from '../../tools/etcd-judge.js';
import { Bench, outcomeOf } from '../setup.js';

describe('the revision clock, over a stall of etcd', () => {
  let cluster;
  before(async () => (cluster = await startCluster({ nodes: 0 })));
  after(() => cluster.stop());

  it('has the truth within the margins of pods that were stamped long before they were stored', async () => {
    const bench = await Bench.open(cluster);
    const session = await bench.measure({ name: 'podLatency' });
    const judge = await startJudge(cluster, bench.namespace);
    await bench.createPod('early');
    const pods = [];
    await cluster.freeze('etcd', async () => {
      for (let index = 0; index < 20; index++) {
        pods.push(bench.podReadyAfter(`p${index}`, 200));
        await sleep(300);
      }
    });
    await Promise.all([...pods, bench.makeReady('early')]);
    const { result, documents } = await outcomeOf(session).finally(() => bench.close());
    expect((await judge.verdictOn(documents.podLatencyMeasurement)).shareWithinMargin).to.be.at.least(0.9);
    expect(result.samples).to.include({ measured: 21, coarse: 0 });
  });
});
