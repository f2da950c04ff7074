import { expect } from 'chai';
import { sharedCluster } from '../../../../dev/cluster/cluster.js';
import { newNamespace } from '../../../kube/setup.js';
import { startFaultProxy } from '../../../tools/fault-proxy.js';
import { createJob, init, madeBy, namesOf, passing } from '../../../tools/workloads.js';

describe('churn', () => {
  let cluster, proxy;
  before(async () => (cluster = await sharedCluster()));
  beforeEach(async () => (proxy = await startFaultProxy(cluster)));
  afterEach(() => proxy.stop());
  const deleted = (plural) =>
    proxy.requests
      .filter(({ method, path }) => method === 'DELETE' && path.split('/').at(-2) === plural)
      .map(({ path }) => path.split('/').at(-1));

  it('re-creates exactly the range of namespaces that it deleted', async () => {
    const churnConfig = { cycles: 1, percent: 84 };
    const job = createJob(['configmap.yml', { objectTemplate: 'clusterrole.yml', runOnce: true }], {
      jobIterations: 60,
      namespacedIterations: true,
      iterationsPerNamespace: 5,
      churnConfig,
    });
    const { result } = await passing(proxy, { jobs: [job] });
    const numbers = deleted('namespaces')
      .map((name) => Number(name.split('-').at(-1)))
      .sort((a, b) => a - b);
    expect(numbers).to.eql(Array.from({ length: 10 }, (_, index) => numbers[0] + index));
    const all = Array.from({ length: 60 }, (_, index) => `${job.name}-${Math.floor(index / 5)}/o-${index}-1`);
    expect(namesOf(await madeBy(cluster, 'configmaps', job))).to.eql(all.sort());
    expect(deleted('clusterroles')).to.eql([]);
    expect(result.jobs[0].churn).to.include({ cycles: 1, objects: 50 });
    expect(result.jobs[0].objects).to.eql({ expected: 61, succeeded: 61, failed: 0 });
  });

  it('takes the oldest objects in turn, spares those that opt out, and measures the new pods', async () => {
    const churnConfig = { cycles: 2, percent: 50, mode: 'objects', delay: '10ms', deleteDelay: '10ms' };
    const job = createJob(['pod.yml', { objectTemplate: 'secret.yml', churn: false }], {
      jobIterations: 4,
      churnConfig,
    });
    const { result } = await passing(proxy, { global: { measurements: [{ name: 'podLatency' }] }, jobs: [job] });
    expect(deleted('pods').sort()).to.eql(['o-0-1', 'o-1-1', 'o-2-1', 'o-3-1']);
    expect([...deleted('secrets'), ...deleted('namespaces')]).to.eql([]);
    expect(result.jobs[0].measurements[0].samples).to.include({ expected: 8, measured: 8 });
  });

  it('ends after its duration, and empties rather than deletes a namespace that was there', async () => {
    const job = createJob('configmap.yml', {
      namespace: await newNamespace(cluster),
      churn: true,
      churnDuration: '2s',
      churnDelay: '1h',
    });
    const { result } = await passing(proxy, { jobs: [job] });
    expect([result.jobs[0].churn.cycles, deleted('configmaps'), deleted('namespaces')]).to.eql([1, ['o-0-1'], []]);
  });

  it('fails the run when a deletion fails', async () => {
    proxy.inject(({ method }) => method === 'DELETE', { status: 403 });
    const { result } = await init(proxy, {
      jobs: [createJob('configmap.yml', { churnConfig: { cycles: 1, mode: 'objects' } })],
    });
    expect(result.problems[0].reason).to.equal('Forbidden');
  });
});
