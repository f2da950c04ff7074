import { expect } from 'chai';
import { sharedCluster } from '../../../../dev/cluster/cluster.js';
import { eventually } from '../../../../dev/processes/eventually.js';
import { startFaultProxy } from '../../../tools/fault-proxy.js';
import { createJob, init, madeBy, passing, startInit } from '../../../tools/workloads.js';

const of = ({ name }, kind = 'ConfigMap', more = {}) => ({
  kind,
  labelSelector: { 'kube-burner.io/job': name },
  ...more,
});

describe('jobs that act on objects', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  it('take a kind in any case, or its plural', async () => {
    const made = createJob('configmap.yml', { jobIterations: 2 });
    const patch = { objectTemplate: 'p.yml', patchType: 'application/merge-patch+json' };
    const jobs = [
      { name: 'read', jobType: 'read', objects: [of(made, 'configmap')] },
      { name: 'patch', jobType: 'patch', objects: [of(made, 'CONFIGMAP', patch)] },
      { name: 'delete', jobType: 'delete', objects: [of(made, 'configmaps')] },
    ];
    const { result } = await passing(cluster, { jobs: [made, ...jobs] }, { files: { 'p.yml': 'data: {a: b}' } });
    expect(result.jobs.map(({ objects }) => objects.succeeded)).to.eql([2, 2, 2, 2]);
  });

  it('patches in all four ways, in every iteration', async () => {
    const made = createJob('configmap.yml', { jobIterations: 2 });
    const files = {
      'json.json': '[\n\t{"op": "add", "path": "/data/json{{.Iteration}}", "value": "a"}\n]',
      'merge.yml': 'data: {"merge{{.Iteration}}": a}',
      'strategic.yml': 'data: {"strategic{{.Iteration}}": a}',
      'apply.yml': 'apiVersion: v1\nkind: ConfigMap\ndata: {applied: a}',
    };
    const types = ['json-patch+json', 'merge-patch+json', 'strategic-merge-patch+json', 'apply-patch+yaml'];
    const objects = Object.keys(files).map((objectTemplate, index) =>
      of(made, 'ConfigMap', { objectTemplate, patchType: `application/${types[index]}` }),
    );
    const { result } = await passing(
      cluster,
      { jobs: [made, { name: 'patch', jobType: 'patch', jobIterations: 2, qps: 100, objects }] },
      { files },
    );
    for (const { data } of await madeBy(cluster, 'configmaps', made)) {
      expect(data).to.have.keys(
        'iteration',
        'json0',
        'json1',
        'merge0',
        'merge1',
        'strategic0',
        'strategic1',
        'applied',
      );
    }
    expect(result.jobs[1].objects).to.eql({ expected: 16, succeeded: 16, failed: 0 });
  });

  it('in sequential mode, lets an entry select what the one before has done, and waits for the roll-out', async () => {
    const made = createJob('deployment.yml');
    const files = { 'label.yml': `metadata: {labels: {stage: ${made.name}}}`, 'scale.yml': 'spec: {replicas: 3}' };
    const patch = { apiVersion: 'apps/v1', patchType: 'application/merge-patch+json' };
    const objects = [
      of(made, 'Deployment', { ...patch, objectTemplate: 'label.yml' }),
      { ...patch, kind: 'Deployment', labelSelector: { stage: made.name }, objectTemplate: 'scale.yml' },
    ];
    const job = {
      name: 'patch',
      jobType: 'patch',
      executionMode: 'sequential',
      objectWait: true,
      objectDelay: '10ms',
      waitWhenFinished: false,
      objects,
    };
    await passing(cluster, { jobs: [made, job] }, { files });
    expect((await madeBy(cluster, 'deployments', made))[0].status.readyReplicas).to.equal(3);
  });

  it('lists and reads in every iteration, and warns of a selector that finds nothing', async () => {
    const [proxy, made] = [
      await startFaultProxy(cluster),
      createJob('configmap.yml', { jobIterations: 2, cleanup: false, verifyObjects: false }),
    ];
    const jobs = [
      made,
      { name: 'read', jobType: 'read', jobIterations: 5, qps: 100, objects: [of(made), of(made, 'Secret')] },
    ];
    const { result } = await passing(proxy, { jobs }).finally(() => proxy.stop());
    const count = (pattern) =>
      proxy.requests.filter(({ method, path }) => method === 'GET' && pattern.test(path)).length;
    expect([count(/configmaps\?/), count(/configmaps\/o-/)]).to.eql([5, 10]);
    expect(result.warnings).to.eql([`job read: no Secret has the labels kube-burner.io/job=${made.name}`]);
  });

  it('deletes by an old-style selector, and waits until the objects are gone', async () => {
    const made = createJob('held.yml');
    const files = {
      'held.yml': 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: held, finalizers: [example.com/hold]}',
    };
    const jobs = [
      made,
      {
        name: 'delete',
        jobType: 'delete',
        objects: [{ kind: 'ConfigMap', labelSelector: { 'kube-burner-job': made.name } }],
      },
    ];
    const run = startInit(cluster, { jobs }, { files });
    await eventually(() => run.stderr.includes('waiting for deletion'));
    expect(run.running).to.equal(true);
    await cluster.request('PATCH', `/api/v1/namespaces/${made.name}/configmaps/held`, {
      metadata: { finalizers: null },
    });
    expect([(await run.finished).code, await madeBy(cluster, 'configmaps', made)]).to.eql([0, []]);
  });

  it('measures jobs as one with metricsAggregate, and demands samples for a threshold', async () => {
    const jobs = [createJob('pod.yml', { metricsAggregate: true }), createJob('pod.yml'), createJob('configmap.yml')];
    const measurements = [
      { name: 'podLatency', thresholds: [{ conditionType: 'Ready', metric: 'P50', threshold: '1m' }] },
    ];
    const { result } = await passing(cluster, { global: { measurements }, jobs });
    expect(result.jobs.map((job) => job.measurements?.[0].samples.measured)).to.eql([2, undefined, 0]);
    const without = await init(cluster, { global: { measurements }, jobs: [createJob('configmap.yml')] });
    expect([without.code, without.result.problems[0].message]).to.eql([
      4,
      'podLatency: the threshold on P50 Ready has no samples',
    ]);
  });
});
