import { expect } from 'chai';
import fc from 'fast-check';
import { startCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startOperator } from '../../tools/operator.js';
import { createJob, madeBy, TEMPLATES, trafficJob } from '../../tools/workloads.js';
import { workplace } from './setup.js';

const slotOf = ({ metadata: { labels } }) =>
  ['index', 'job-iteration', 'replica'].map((key) => labels[`kube-burner.io/${key}`]).join();
const MIXED = ['configmap.yml', 'generated.yml', { objectTemplate: 'random.yml', replicas: 2 }];

describe('a run that is interrupted', function () {
  this.timeout(400_000);
  let cluster, home, operators;
  before(async () => {
    cluster = await startCluster();
    home = await workplace(cluster);
  });
  beforeEach(() => (operators = []));
  afterEach(() => Promise.all(operators.map((operator) => operator.stop('SIGKILL'))));
  after(() => cluster?.stop());

  const launch = async (options) => operators[operators.push(await startOperator(cluster, options)) - 1];
  const restart = async (signal) => {
    await operators.pop().stop(signal);
    await launch();
  };
  const reached = (job, count) => {
    const path = `/api/v1/configmaps?labelSelector=kube-burner.io/job%3D${job.name}&limit=${count}`;
    return eventually(async () => (await cluster.request('GET', path)).items.length >= count, { interval: 150 });
  };
  async function expectExactly(job, count) {
    const objects = await madeBy(cluster, 'configmaps', job);
    expect([objects.length, new Set(objects.map(slotOf)).size]).to.eql([count, count]);
  }

  it('by ten kill -9s ends with exactly the 2,000 objects, under the same uuid', async () => {
    await launch();
    const job = createJob(MIXED, {
      jobIterations: 500,
      namespacedIterations: true,
      iterationsPerNamespace: 100,
      qps: 100,
      burst: 10,
    });
    const handle = await home.start({ jobs: [job] });
    const { uuid } = await handle.until(({ phase }) => phase === 'Running');
    const moments = fc
      .sample(fc.integer({ min: 1, max: 1500 }), { seed: 7, numRuns: 10, unbiased: true })
      .sort((a, b) => a - b);
    for (const [index, count] of moments.entries()) {
      await handle.until(({ interruptions = 0 }) => interruptions === index);
      await reached(job, count);
      await restart('SIGKILL');
    }
    const status = await handle.succeeded();
    expect([status.uuid, status.interruptions, status.progress, status.history.length]).to.eql([
      uuid,
      10,
      '2000/2000',
      1,
    ]);
    await expectExactly(job, 2000);
  });

  it('by a restart of the API server ends with exactly the 2,000 objects', async () => {
    await launch();
    const job = createJob(MIXED, { jobIterations: 500 });
    const handle = await home.start({ jobs: [job] });
    await reached(job, 300);
    await cluster.restartApiServer();
    expect((await handle.succeeded({ timeout: 200_000 })).progress).to.equal('2000/2000');
    await expectExactly(job, 2000);
  });

  it('keeps the results of finished jobs, and counts rebuilt samples as coarse', async () => {
    await launch();
    const slow = TEMPLATES['pod.yml'].replace('spec:', '  annotations: {simulated.test/ready-after: 200ms}\nspec:');
    const jobs = [
      createJob('slow.yml', { jobIterations: 4 }),
      createJob('slow.yml', { jobIterations: 30, qps: 5, burst: 1 }),
    ];
    const handle = await home.start({
      global: { measurements: [{ name: 'podLatency' }] },
      jobs,
      files: { 'slow.yml': slow },
    });
    const before = await handle.until((status) => status.jobs?.[1].measurements?.[0].samples.measured >= 2);
    await restart('SIGTERM');
    const after = await handle.succeeded();
    expect(after.jobs[0]).to.eql(before.jobs[0]);
    const { samples } = after.jobs[1].measurements[0];
    expect(samples).to.include({ expected: 30, measured: 30 });
    expect(samples.coarse).to.be.within(2, 29);
  });

  it('does not create again what a later job has deleted, and finishes a churn cycle that was cut short', async () => {
    await launch();
    const made = createJob('secret.yml', { namespace: home.namespace });
    const remove = {
      name: 'remove',
      jobType: 'delete',
      objects: [{ kind: 'Secret', labelSelector: { 'kube-burner.io/job': made.name } }],
    };
    const churned = createJob('generated.yml', {
      jobIterations: 4,
      namespacedIterations: true,
      churnConfig: { cycles: 1, percent: 50 },
    });
    const handle = await home.start({ jobs: [made, remove, churned] });
    await eventually(async () =>
      (await madeBy(cluster, 'namespaces', churned)).some(({ metadata }) => metadata.deletionTimestamp),
    );
    await restart('SIGKILL');
    await handle.succeeded();
    expect(await madeBy(cluster, 'secrets', made)).to.eql([]);
    await expectExactly(churned, 4);
  });

  it('goes on with concurrent jobs, and with what is left of a duration, after a suspension and a crash', async () => {
    await launch();
    const made = createJob('generated.yml', { jobIterations: 80, qps: 10, burst: 1 });
    const brief = createJob('secret.yml', { concurrent: true });
    const requests = [{ verb: 'create', kind: 'Secret', namespace: home.namespace }];
    const traffic = trafficJob(requests, { concurrent: true, qps: 20, duration: '8s' });
    const handle = await home.start({ jobs: [made, brief, traffic] });
    await handle.until(({ jobs }) => jobs?.[1].endTime && jobs[2].completedSeconds > 1);
    await handle.patch({ spec: { suspend: true } });
    const suspended = await handle.until(({ phase }) => phase === 'Suspended');
    await handle.patch({ spec: { suspend: false } });
    await handle.until(({ jobs }) => jobs[2].completedSeconds > suspended.jobs[2].completedSeconds);
    await restart('SIGKILL');
    const { jobs } = await handle.succeeded();
    await expectExactly(made, 80);
    expect(jobs[1]).to.eql(suspended.jobs[1]);
    expect(jobs[2].objects.succeeded).to.be.within(130, 162).and.equal(jobs[2].objects.expected);
    expect(await madeBy(cluster, 'secrets', traffic)).to.eql([]);
  });

  it('gets no duplicate from a frozen leader that wakes up after the take-over', async () => {
    const args = ['--leader-elect', '--lease-duration', '4s'];
    const [leader, standby] = [await launch({ args }), await launch({ args, leading: false })];
    const job = createJob('generated.yml', { jobIterations: 400, qps: 50, burst: 1 });
    const handle = await home.start({ jobs: [job] });
    await reached(job, 20);
    process.kill(leader.pid, 'SIGSTOP');
    await standby.logged('creating');
    process.kill(leader.pid, 'SIGCONT');
    expect((await leader.exited).code).to.equal(1);
    expect((await handle.succeeded()).interruptions).to.equal(1);
    await expectExactly(job, 400);
  });
});
