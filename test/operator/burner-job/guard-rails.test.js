import { expect } from 'chai';
import { execute } from '#src/engine/execute.js';
import { loadConnection } from '#src/kube/connection.js';
import { logTo } from '#src/api/log.js';
import { localAccess } from '#src/workload/access.js';
import { loadPlan } from '#src/workload/load.js';
import { startCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startFaultProxy } from '../../tools/fault-proxy.js';
import { startOperator } from '../../tools/operator.js';
import { createJob, madeBy, TEMPLATES, trafficJob, uniqueName } from '../../tools/workloads.js';
import { workplace } from './setup.js';

describe('guard rails', () => {
  let cluster, operator, home;
  before(async () => {
    cluster = await startCluster();
    operator = await startOperator(cluster, {
      args: ['--max-concurrent-runs', '1', '--max-objects', '1000', '--max-qps', '200'],
    });
    home = await workplace(cluster);
  });
  after(async () => {
    await operator?.stop();
    await cluster?.stop();
  });

  it('a dry run counts and estimates, and creates nothing', async () => {
    const settings = {
      jobIterations: 100,
      namespacedIterations: true,
      iterationsPerNamespace: 10,
      qps: 10,
      burst: 10,
      jobPause: '1m',
    };
    const job = createJob(
      [
        { objectTemplate: 'pod.yml', replicas: 3 },
        { objectTemplate: 'clusterrole.yml', runOnce: true },
      ],
      settings,
    );
    const { dryRun, conditions } = await (await home.start({ jobs: [job], dryRun: true })).succeeded();
    expect(conditions[0].reason).to.equal('DryRun');
    expect(dryRun).to.eql({
      objects: [
        { kind: 'Pod', count: 300 },
        { kind: 'ClusterRole', count: 1 },
        { kind: 'Namespace', count: 10 },
      ],
      estimatedSeconds: 89,
      missingPermissions: [],
      rejections: [],
      unchecked: [],
    });
    for (const plural of ['namespaces', 'pods', 'clusterroles']) expect(await madeBy(cluster, plural, job)).to.eql([]);
  });

  it('a dry run reports missing permissions and what the server rejects', async () => {
    const narrow = await workplace(cluster, [{ apiGroups: [''], resources: ['pods'], verbs: ['*'] }]);
    const job = createJob(['typo.yml', 'pod.yml', 'secret.yml']);
    const files = { 'typo.yml': TEMPLATES['pod.yml'].replace('image:', 'imgae:') };
    const { phase, dryRun } = await (await narrow.start({ jobs: [job], files, dryRun: true })).finished();
    expect(phase).to.equal('Failed');
    expect(dryRun.missingPermissions).to.include.members([
      `create secrets in namespace ${job.name}`,
      'create namespaces',
    ]);
    expect(dryRun.rejections.join()).to.match(/typo.yml: .*unknown field "spec.containers\[0].imgae"/);
  });

  it('counts concurrent jobs together: their rates against the limit, and the longest in an estimate', async () => {
    const made = createJob('configmap.yml', { qps: 100, jobPause: '10s' });
    const requests = [{ verb: 'create', kind: 'Secret', namespace: home.namespace }];
    const beside = (qps) => [made, trafficJob(requests, { concurrent: true, qps, duration: '30s' })];
    const [problem] = (await (await home.start({ jobs: beside(51) })).finished()).problems;
    expect(problem.message).to.match(/would make 202 calls a second; .*--max-qps/);
    const { dryRun } = await (await home.start({ jobs: beside(50), dryRun: true })).succeeded();
    expect(dryRun.estimatedSeconds).to.equal(30);
  });

  it('refuses more objects or qps than the operator allows', async () => {
    for (const [settings, flag] of [
      [{ jobIterations: 1001 }, '--max-objects'],
      [{ qps: 201 }, '--max-qps'],
    ]) {
      const job = createJob('configmap.yml', settings);
      const [problem] = (await (await home.start({ jobs: [job] })).finished()).problems;
      expect([problem.reason, problem.message.includes(flag), await madeBy(cluster, 'namespaces', job)]).to.eql([
        'LimitExceeded',
        true,
        [],
      ]);
    }
  });

  it('has further runs wait their turn, and say so', async () => {
    const first = await home.start({ jobs: [createJob([], { jobPause: '1h' })] });
    await first.until(({ phase }) => phase === 'Running');
    const second = await home.start({ jobs: [createJob([])] });
    const { phase, conditions } = await second.until((status) => status.conditions[0].reason === 'Queued');
    expect([phase, conditions[0].message]).to.eql([
      'Pending',
      'the operator runs at most 1 at once (--max-concurrent-runs)',
    ]);
    expect(await operator.metrics()).to.include('burner_operator_runs_waiting 1');
    await first.delete();
    await second.succeeded();
  });

  it('aborts when nodes are not Ready, and runs gc', async () => {
    const job = createJob('generated.yml', { namespace: home.namespace, jobIterations: 1000, qps: 5, burst: 1 });
    const handle = await home.start({ global: { gc: true }, jobs: [job], abortOn: { nodesNotReady: 1 } });
    await eventually(async () => (await madeBy(cluster, 'configmaps', job)).length > 0);
    await cluster.request('POST', '/api/v1/nodes', { metadata: { name: 'sick' } });
    const { problems } = await handle.finished();
    await cluster.request('DELETE', '/api/v1/nodes/sick');
    expect(problems).to.eql([{ reason: 'Aborted', message: 'nodes not Ready (abortOn.nodesNotReady is 1): sick' }]);
    expect(await madeBy(cluster, 'configmaps', job)).to.eql([]);
  });

  const distress = {
    apiErrorPercent: [{ apiErrorPercent: 20 }, { status: 429 }],
    apiLatency: [{ apiLatency: '2s' }, { delayMs: 2500 }],
  };
  for (const [limit, [abortOn, fault]] of Object.entries(distress)) {
    it(`aborts on ${limit}`, async () => {
      const proxy = await startFaultProxy(cluster);
      proxy.inject(({ method, path }) => method === 'POST' && path.endsWith('/configmaps'), fault, 60);
      const [access, uuid] = [localAccess({ files: TEMPLATES }), uniqueName()];
      const job = createJob('generated.yml', { namespace: home.namespace, jobIterations: 10_000, qps: 50 });
      const env = {
        access,
        abortOn,
        identity: { uuid, runId: uuid },
        log: logTo(() => {}),
        signal: new AbortController().signal,
        homeNamespace: 'default',
      };
      const connection = await loadConnection({ kubeconfig: proxy.kubeconfig });
      const { problems } = await execute(await loadPlan({ inline: { jobs: [job] }, uuid }, access), {
        ...env,
        connection,
      }).finally(() => proxy.stop());
      expect([problems[0].reason, problems[0].message.includes(`abortOn.${limit}`)]).to.eql(['Aborted', true]);
    });
  }
});
