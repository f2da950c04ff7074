import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { newNamespace } from '../../kube/setup.js';
import { installKind } from '../../tools/custom-kind.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startFaultProxy } from '../../tools/fault-proxy.js';
import { createJob, init, madeBy, passing, startInit, TEMPLATES } from '../../tools/workloads.js';

const SLOW = 'annotations: {simulated.test/ready-after: 1500ms}';
const slowPod = TEMPLATES['pod.yml'].replace('spec:', `  ${SLOW}\nspec:`);
const slowDeployment = TEMPLATES['deployment.yml'].replace('metadata: {labels', `metadata: {${SLOW}, labels`);
const isReady = ({ status }) =>
  status.conditions?.some(({ type, status: holds }) => type === 'Ready' && holds === 'True') ?? false;

describe('waiting', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  it('takes one list and one watch, however many namespaces there are', async () => {
    const proxy = await startFaultProxy(cluster);
    const job = createJob('slow.yml', {
      jobIterations: 40,
      namespacedIterations: true,
      cleanup: false,
      verifyObjects: false,
    });
    await passing(proxy, { jobs: [job] }, { files: { 'slow.yml': slowPod } }).finally(() => proxy.stop());
    expect(
      proxy.requests.filter(({ method, path }) => method === 'GET' && path.includes('/pods')).map(({ watch }) => watch),
    ).to.eql([false, true]);
    expect((await madeBy(cluster, 'pods', job)).filter(isReady)).to.have.length(40);
  });

  it('is over at once for a ConfigMap, zero replicas and a pod that succeeded', async () => {
    const namespace = await newNamespace(cluster);
    const job = createJob(
      ['configmap.yml', { objectTemplate: 'deployment.yml', inputVars: { pods: '0' } }, 'unschedulable.yml'],
      { namespace },
    );
    const run = startInit(cluster, { jobs: [job] });
    await eventually(() =>
      cluster.request('PATCH', `/api/v1/namespaces/${namespace}/pods/stuck-0/status`, {
        status: { phase: 'Succeeded' },
      }),
    );
    expect((await run.finished).code).to.equal(0);
  });

  it('fails at once on a Job that failed', async () => {
    const failing = TEMPLATES['job.yml'].replace(
      '{template: {spec: {',
      '{activeDeadlineSeconds: 1, template: {spec: {nodeSelector: {a: b}, ',
    );
    const job = createJob('failing.yml');
    const { result } = await init(cluster, { jobs: [job] }, { files: { 'failing.yml': failing } });
    expect(result.problems[0].reason).to.equal('ObjectFailed');
    expect(result.problems[0].message).to.include(`Job ${job.name}/o-0-1 failed: DeadlineExceeded`);
  });

  it('does not take a watch that has seen nothing yet for "all ready"', async () => {
    const proxy = await startFaultProxy(cluster);
    const job = createJob('slow.yml', {
      jobIterations: 2,
      podWait: true,
      waitWhenFinished: false,
      jobIterationDelay: '1s',
      maxWaitTimeout: '6s',
    });
    const run = startInit(proxy, { jobs: [job] }, { files: { 'slow.yml': slowPod } });
    proxy.inject(
      ({ path, method }) =>
        method === 'POST' && path.endsWith('/pods') && proxy.openWatches > 0 && proxy.stallWatches(),
      {},
    );
    const { result } = await run.finished.finally(() => proxy.stop());
    expect(result.problems[0].message).to.include('o-1-1 (not seen)');
  });

  it('with podWait, starts an iteration only when the last is ready', async () => {
    const job = createJob('slow.yml', { jobIterations: 2, podWait: true, waitWhenFinished: false });
    const run = startInit(cluster, { jobs: [job] }, { files: { 'slow.yml': slowPod } });
    const pods = await eventually(
      async () => ((list) => list.length === 2 && list)(await madeBy(cluster, 'pods', job)),
      { interval: 20 },
    );
    expect(isReady(pods[0])).to.equal(true);
    expect((await run.finished).code).to.equal(0);
  });

  it('names the pod and the cause at a timeout, stores the results, and runs gc', async () => {
    const job = createJob(['pod.yml', 'unschedulable.yml'], {
      maxWaitTimeout: '4s',
      namespace: await newNamespace(cluster),
    });
    const thresholds = [{ conditionType: 'Ready', metric: 'P99', threshold: '1h' }];
    const global = { gc: true, measurements: [{ name: 'podLatency', thresholds }] };
    const { result, cwd } = await init(cluster, {
      global,
      metricsEndpoints: [{ indexer: { type: 'local', metricsDirectory: 'out' } }],
      jobs: [job],
    });
    expect(result.problems.map(({ reason }) => reason)).to.eql(['Timeout', 'ThresholdExceeded']);
    expect(result.problems[0].message).to.match(/Pod \S+\/stuck-0 \(Unschedulable: 0\/\d+ nodes are available/);
    expect(result.jobs[0].measurements[0].samples).to.include({ expected: 2, measured: 1, unfinished: 1 });
    expect(readdirSync(`${cwd}/out`)).to.include.members([`podLatencyMeasurement-${job.name}.json`, 'jobSummary.json']);
    expect(await madeBy(cluster, 'pods', job)).to.eql([]);
  });

  it("names the pod also when it is the run's timeout that ends the wait", async () => {
    const { code, result } = await init(cluster, { global: { timeout: '5s' }, jobs: [createJob('unschedulable.yml')] });
    expect([code, result.problems.length]).to.eql([2, 1]);
    expect(result.problems[0].message).to.match(/\(global.timeout\): Pod \S+\/stuck-0 \(/);
  });

  const pathToAvailable = { key: '(.conditions.[] | select(.type == "Available")).status', value: 'True' };
  const options = {
    'a kind': { kind: 'Pod' },
    'a kind and labels': { kind: 'Pod', labelSelector: { app: 'a-0-1' } },
    'jq paths': { customStatusPaths: [pathToAvailable] },
    'the old forCondition': { forCondition: 'Available' },
  };
  for (const [what, waitOptions] of Object.entries(options)) {
    it(`follows waitOptions with ${what}`, async () => {
      const job = createJob(
        { objectTemplate: 'slow.yml', inputVars: { pods: 3 }, waitOptions },
        { verifyObjects: false },
      );
      await passing(cluster, { jobs: [job] }, { files: { 'slow.yml': slowDeployment } });
      expect((await madeBy(cluster, 'pods', job)).filter(isReady)).to.have.length(3);
    });
  }

  it('does not wait with wait: false, or for a kind that waitFor leaves out', async () => {
    const jobs = [
      createJob({ objectTemplate: 'unschedulable.yml', wait: false }),
      createJob('unschedulable.yml', { waitFor: ['Deployments'] }),
    ];
    expect((await passing(cluster, { jobs })).result.jobs.map(({ phase }) => phase)).to.eql(['Succeeded', 'Succeeded']);
  });

  it('with the global wait, goes on to the next job first, and still measures each job in full', async () => {
    const jobs = [createJob('unschedulable.yml'), createJob('pod.yml', { jobIterations: 2 })];
    const run = startInit(cluster, {
      global: { waitWhenFinished: true, measurements: [{ name: 'podLatency' }] },
      jobs,
    });
    await eventually(() => run.stderr.includes('waiting for the objects of all jobs'));
    const status = { phase: 'Running', conditions: [{ type: 'Ready', status: 'True' }] };
    await cluster.request('PATCH', `/api/v1/namespaces/${jobs[0].name}/pods/stuck-0/status`, { status });
    const { code, result } = await run.finished;
    expect([code, ...result.jobs.map(({ measurements }) => measurements[0].samples.measured)]).to.eql([0, 1, 2]);
  });

  it('waits for the Builds of a BuildConfig', async () => {
    const [configs, builds] = [
      await installKind(cluster, 'build.openshift.io/v1', 'BuildConfig'),
      await installKind(cluster, 'build.openshift.io/v1', 'Build'),
    ];
    const job = createJob('bc.yml');
    const run = startInit(
      cluster,
      { jobs: [job] },
      { files: { 'bc.yml': 'apiVersion: build.openshift.io/v1\nkind: BuildConfig\nmetadata: {name: app}' } },
    );
    const { apiVersion, metadata } = await eventually(() =>
      cluster.request('PATCH', `${configs(job.name)}/app/status`, { status: { lastVersion: 1 } }),
    );
    const ownerReferences = [{ apiVersion, kind: 'BuildConfig', name: 'app', uid: metadata.uid }];
    await cluster.request('POST', builds(job.name), {
      apiVersion,
      kind: 'Build',
      metadata: { name: 'app-1', ownerReferences },
    });
    await cluster.request('PATCH', `${builds(job.name)}/app-1/status`, { status: { phase: 'Failed' } });
    expect((await run.finished).result.problems[0].message).to.equal(
      `Build ${job.name}/app-1 failed: its phase is Failed`,
    );
  });
});
