import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { createJob, init, madeBy, passing, TEMPLATES, trafficJob } from '../../tools/workloads.js';

describe('concurrent jobs', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  it('overlap, each with its own pace, samples and verdict, and the next job waits for them all', async () => {
    const slow = TEMPLATES['pod.yml'].replace('spec:', '  annotations: {simulated.test/ready-after: 1s}\nspec:');
    const thresholds = [{ conditionType: 'Ready', metric: 'P50', threshold: '500ms' }];
    const jobs = [
      createJob('pod.yml', { jobIterations: 30, qps: 10, burst: 1 }),
      createJob('slow.yml', {
        concurrent: true,
        jobIterations: 5,
        qps: 5,
        burst: 1,
        measurements: [{ name: 'podLatency', thresholds }],
      }),
      createJob('pod.yml'),
    ];
    const global = { measurements: [{ name: 'podLatency' }] };
    const { result } = await init(cluster, { global, jobs }, { files: { 'slow.yml': slow } });
    const [first, second, third] = result.jobs;
    expect(result.jobs.map(({ phase }) => phase)).to.eql(['Succeeded', 'Failed', 'Succeeded']);
    expect(result.jobs.map(({ measurements }) => measurements[0].samples.expected)).to.eql([30, 5, 1]);
    expect(Date.parse(second.startTime)).to.be.closeTo(Date.parse(first.startTime), 500);
    expect(third.startTime >= first.endTime && third.startTime >= second.endTime).to.equal(true);
    expect([first.qps.achieved / 10, second.qps.achieved / 5].map(Math.round)).to.eql([1, 1]);
  });

  it("time the pods that a patch of an earlier job's objects makes, and not those of the job beside it", async () => {
    const made = createJob('deployment.yml');
    const patch = {
      kind: 'Deployment',
      labelSelector: { 'kube-burner.io/job': made.name },
      objectTemplate: 'scale.yml',
      patchType: 'application/merge-patch+json',
    };
    const jobs = [made, { name: 'scale', jobType: 'patch', objects: [patch] }];
    jobs.push(createJob('pod.yml', { concurrent: true, jobIterations: 7 }));
    const global = { measurements: [{ name: 'podLatency' }] };
    const { result } = await passing(cluster, { global, jobs }, { files: { 'scale.yml': 'spec: {replicas: 4}' } });
    expect(result.jobs.map(({ measurements }) => measurements[0].samples.measured)).to.eql([1, 3, 7]);
  });

  it('keep a shared namespace until all have ended', async () => {
    const brief = createJob('secret.yml', { gc: true });
    const long = createJob('configmap.yml', { namespace: brief.namespace, jobIterations: 8, qps: 4, burst: 1 });
    await passing(cluster, { jobs: [brief, { ...long, concurrent: true, gc: true }] });
    expect([await madeBy(cluster, 'secrets', brief), await madeBy(cluster, 'configmaps', long)]).to.eql([[], []]);
  });

  it('all stop when one cannot go on, with its cause alone', async () => {
    const endless = trafficJob([{ verb: 'create', kind: 'Secret', namespace: 'default' }], { duration: '1h' });
    const stuck = createJob('unschedulable.yml', { concurrent: true, maxWaitTimeout: '1s' });
    const { result } = await init(cluster, { jobs: [endless, stuck] });
    expect(result.problems.map(({ reason }) => reason)).to.eql(['Timeout']);
    expect(result.problems[0].message).to.include('stuck-0');
    expect(result.jobs[0].objects.succeeded).to.be.above(0);
    expect(await madeBy(cluster, 'secrets', endless)).to.eql([]);
  });
});
