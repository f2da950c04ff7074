import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startFaultProxy } from '../../tools/fault-proxy.js';
import { createJob, madeBy, passing, startInit } from '../../tools/workloads.js';

const measured = (job) => ({
  global: { measurements: [{ name: 'podLatency' }, { name: 'podTransitions' }] },
  jobs: [{ ...job, cleanup: false }],
});
const readsPods = ({ method, path }) => method === 'GET' && /\/pods\?.*labelSelector=/.test(path);

describe("a run's stream of pods", () => {
  let cluster, proxy;
  beforeEach(async () => {
    cluster = await sharedCluster();
    proxy = await startFaultProxy(cluster);
  });
  afterEach(() => proxy.stop());

  it('serves the wait, the measurements and the count, with no list but the empty one that opens it', async () => {
    const { result, stderr } = await passing(proxy, measured(createJob('pod.yml', { jobIterations: 30 })));
    expect(result.jobs[0].measurements[0].samples).to.include({ expected: 30, measured: 30 });
    expect(proxy.requests.filter(readsPods).map(({ watch }) => watch)).to.deep.equal([false, true]);

    const { workload, own } = result.calls;
    expect(workload.count, 'the pods and their namespace').to.equal(31);
    // A probe may be cut off on its way when the run ends.
    expect(own.count).to.be.closeTo(proxy.requests.length - 31, 2);
    expect(own.bytes, 'three events for each pod').to.be.above(workload.bytes);
    expect(stderr).to.include('The workload made 31 calls');
  });

  it('does not hide a pod that is deleted during the wait', async () => {
    const job = createJob('unschedulable.yml', { jobIterations: 1 });
    const run = startInit(proxy, measured(job));
    await eventually(() => run.stderr.includes('waiting for readiness'));
    await cluster.request('DELETE', `/api/v1/namespaces/${job.namespace}/pods/stuck-0`);
    const { result } = await run.finished;
    expect(result.problems.map(({ message }) => message).join()).to.include('found 0 of 1 Pod');
  });

  it("leaves the wait to a watch of its own when the measurements' watch ends", async () => {
    const job = createJob('unschedulable.yml', { jobIterations: 1 });
    const run = startInit(proxy, measured(job));
    await eventually(() => run.stderr.includes('waiting for readiness'));
    proxy.closeWatches(403);
    await eventually(() => proxy.requests.some((request) => request.watch && request.path.includes(job.name)));
    const [{ metadata }] = await madeBy(cluster, 'pods', job);
    const binding = { metadata: { name: metadata.name }, target: { kind: 'Node', name: 'node-0' } };
    await cluster.request('POST', `/api/v1/namespaces/${job.namespace}/pods/${metadata.name}/binding`, binding);
    const { result } = await run.finished;
    expect([...new Set(result.problems.map(({ reason }) => reason))]).to.deep.equal(['MeasurementFailed']);
  });
});
