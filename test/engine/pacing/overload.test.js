import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startFaultProxy } from '../../tools/fault-proxy.js';
import { runnerNamespace } from '../../tools/operator.js';
import { tightPriorityLevel } from '../../tools/priority-level.js';
import { createJob, init, madeBy, passing, startInit, uniqueName } from '../../tools/workloads.js';

const creates = ({ method, path }) => method === 'POST' && path.endsWith('/configmaps');
const apiLatency = { measurements: [{ name: 'apiLatency' }] };

describe('an overloaded API server', () => {
  let cluster, proxy;
  before(async () => (cluster = await sharedCluster()));
  beforeEach(async () => (proxy = await startFaultProxy(cluster)));
  afterEach(() => proxy.stop());

  it('gets 10,000 calls before it has answered one, over as many connections as that takes', async () => {
    proxy.inject(creates, { delayMs: 600_000, status: 500 }, Infinity);
    const run = startInit(proxy, { jobs: [createJob('configmap.yml', { jobIterations: 10_000, qps: 5000 })] });
    await eventually(() => proxy.requests.filter(creates).length >= 10_000, { interval: 500 }).finally(() =>
      run.stop('SIGKILL'),
    );
    expect(new Set(proxy.requests.map(({ connection }) => connection)).size).to.be.within(100, 250);
  });

  it('is told apart from a limit of our own CPU', async () => {
    const files = {
      'heavy.yml':
        'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: "h{{ .Iteration }}"}\n# {{ range until 20000 }}{{ $_ := sha256sum "x" }}{{ end }}',
    };
    const { result, stdout } = await passing(
      cluster,
      { jobs: [createJob('heavy.yml', { jobIterations: 15, qps: 2000, burst: 1 })] },
      { files },
    );
    expect(result.jobs[0].qps.limitedBy).to.equal('cpu');
    expect(stdout).to.include("this process's CPU held the rate back");
  });

  it('gets every object through a priority level of one seat, and the result names the level', async () => {
    const namespace = await runnerNamespace(cluster, uniqueName('tight'));
    const account = { namespace, name: 'burner-runner' };
    const level = await tightPriorityLevel(cluster, account);
    const job = createJob('configmap.yml', { jobIterations: 40, qps: 200, burst: 40 });
    const { result, stdout } = await passing(
      { kubeconfig: await cluster.kubeconfigFor(account) },
      { global: apiLatency, jobs: [job] },
    );
    const [{ throttling, qps, measurements }] = result.jobs;
    expect(await madeBy(cluster, 'configmaps', job)).to.have.length(40);
    expect(throttling.map(({ priorityLevel, flowSchema }) => [priorityLevel, flowSchema])).to.eql([[level, level]]);
    expect(qps.accepted).to.be.within(0.1, 40);
    expect(measurements[0].samples).to.include({ expected: 40, measured: 40 });
    expect(stdout).to.include(
      `priority level ${level} (flow schema ${level}) refused ${throttling[0].refused} attempts`,
    );
  });

  it('has its failed calls counted among those that apiLatency expected', async () => {
    proxy.inject(creates, { status: 404 }, 3);
    const { result } = await init(proxy, {
      global: apiLatency,
      jobs: [createJob('configmap.yml', { jobIterations: 10 })],
    });
    expect(result.jobs[0].measurements[0].samples).to.eql({ expected: 10, measured: 7, unfinished: 3, coarse: 0 });
  });
});
