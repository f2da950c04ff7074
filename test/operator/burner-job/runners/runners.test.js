import { expect } from 'chai';
import { startCluster } from '../../../../dev/cluster/cluster.js';
import { runBurner, spawnBurner } from '../../../../dev/processes/burner.js';
import { eventually } from '../../../../dev/processes/eventually.js';
import { startGateway } from '../../../results/setup.js';
import { startOperator } from '../../../tools/operator.js';
import { createJob, labelled, madeBy, trafficJob } from '../../../tools/workloads.js';
import { workplace } from '../setup.js';

// Simulated nodes run no programs. So the Job's pods are kept from being scheduled, and processes stand in for them.
const NOWHERE = { nodeSelector: { real: 'node' } };
const runnerOf = ({ metadata }) => metadata.labels['burner-operator.io/runner'];

describe('runners', function () {
  this.timeout(200_000);
  let cluster, operator, home, kubeconfig, processes;
  before(async () => {
    cluster = await startCluster();
    operator = await startOperator(cluster, { args: ['--allow-host=127.0.0.1'] });
    home = await workplace(cluster);
    kubeconfig = await cluster.kubeconfigFor({ namespace: home.namespace, name: 'burner-runner' });
  });
  beforeEach(() => (processes = []));
  afterEach(() => Promise.all(processes.map((each) => each.stop('SIGKILL'))));
  after(async () => {
    await operator?.stop();
    await cluster?.stop();
  });

  async function startWithRunners(spec, indexes) {
    const handle = await home.start({ ...spec, runners: { ...NOWHERE, ...spec.runners } });
    const { uuid } = await handle.until((status) => status.uuid);
    const job = await eventually(() =>
      cluster.request('GET', `/apis/batch/v1/namespaces/${home.namespace}/jobs/burner-${uuid}`),
    );
    const launch = (index) => {
      const args = [...job.spec.template.spec.containers[0].args, '--kubeconfig', kubeconfig];
      return (processes[index] = spawnBurner(args, { env: { JOB_COMPLETION_INDEX: String(index) } }));
    };
    for (const index of indexes ?? Array(spec.runners.count).keys()) launch(index);
    return { handle, job, launch, uuid };
  }

  it('each put the documents that an indexer refused into the verdict, also one that is replaced later', async () => {
    const refusing = await startGateway(undefined, ({ body }) =>
      body.includes('podLatencyMeasurement') ? { status: 400 } : { status: 200, body: '{"errors": false}' },
    );
    const { handle, launch } = await startWithRunners({
      metricsEndpoints: [{ indexer: { type: 'elastic', esServers: [refusing], defaultIndex: 'runs' } }],
      jobs: [
        createJob(['pod.yml'], { jobIterations: 4, measurements: [{ name: 'podLatency' }] }),
        createJob(['pod.yml'], { jobIterations: 2, jobPause: '4s' }),
      ],
      runners: { count: 2 },
    });
    await handle.until(({ problems }) => problems?.length === 2);
    await processes[1].stop('SIGKILL');
    launch(1);
    const { problems } = await handle.finished();
    expect(problems.map(({ reason, message }) => `${reason} ${message.replace(/: indexer.*;/, ':')}`)).to.eql([
      'IndexingFailed runner 0: 2 documents were not stored',
      'IndexingFailed runner 1: 2 documents were not stored',
    ]);
  });

  it('fill the nodes together for a built-in workload, and judge the SLO of pod start-up', async () => {
    const workload = { name: 'node-density', parameters: { podsPerNode: 8, gc: false } };
    const { handle } = await startWithRunners({ workload, runners: { count: 2 } });
    const { sizing, jobs } = await handle.succeeded();
    for (const node of ['node-0', 'node-1', 'node-2'])
      expect((await cluster.request('GET', `/api/v1/pods?fieldSelector=spec.nodeName%3D${node}`)).items).to.have.length(
        8,
      );
    expect(jobs[0].controlPlane.slos.find(({ name }) => name === 'pod-startup').count).to.be.at.least(sizing.pods / 2);
    await handle.delete();
  });

  it('share the iterations, do runOnce once, and merge their histograms', async () => {
    const made = createJob(['pod.yml', { objectTemplate: 'clusterrole.yml', runOnce: true }], {
      jobIterations: 31,
      qps: 30,
      burst: 3,
    });
    const patch = {
      kind: 'Pod',
      labelSelector: { 'kube-burner.io/job': made.name },
      objectTemplate: 'p.yml',
      patchType: 'application/merge-patch+json',
    };
    const jobs = [made, { name: 'patch', jobType: 'patch', qps: 100, objects: [patch] }];
    const container = {
      resources: { requests: { cpu: '10m' } },
      env: [{ name: 'NODE_EXTRA_CA_CERTS', value: '/company/ca.crt' }],
    };
    const company = { volumes: [{ name: 'ca', emptyDir: {} }], volumeMounts: [{ name: 'ca', mountPath: '/company' }] };
    const runners = { count: 3, ...container, ...company, tolerations: [{ operator: 'Exists' }] };
    const { handle, job, uuid } = await startWithRunners({
      global: { measurements: [{ name: 'podLatency' }] },
      jobs,
      runners,
      files: { 'p.yml': 'metadata: {labels: {patched: "yes"}}' },
    });
    expect(job.spec).to.include({ completionMode: 'Indexed', completions: 3, parallelism: 3 });
    expect(job.spec.template.spec).to.deep.include({
      serviceAccountName: 'burner-runner',
      tolerations: runners.tolerations,
    });
    const { containers, volumes } = job.spec.template.spec;
    expect(containers[0]).to.deep.include(container);
    expect({ volumes: volumes.slice(1), volumeMounts: containers[0].volumeMounts.slice(1) }).to.eql(company);

    const status = await handle.succeeded();
    const pods = await madeBy(cluster, 'pods', made);
    expect(['0', '1', '2'].map((index) => pods.filter((pod) => runnerOf(pod) === index).length)).to.eql([11, 10, 10]);
    expect(pods.filter(({ metadata }) => metadata.labels.patched)).to.have.length(31);
    expect(await madeBy(cluster, 'clusterroles', made)).to.have.length(1);
    expect(status.jobs.map(({ objects }) => objects.succeeded)).to.eql([32, 31]);
    const [{ samples, quantiles }] = status.jobs[0].measurements;
    expect([samples.measured, quantiles[0].count]).to.eql([31, 31]);
    const report = await runBurner([
      'report',
      handle.name,
      '-n',
      home.namespace,
      '-o',
      'json',
      '--kubeconfig',
      cluster.kubeconfig,
    ]);
    const { buckets } = JSON.parse(report.stdout).result.jobs[0].measurements[0].histograms.Ready;
    expect(buckets.flatMap(([ms, count]) => Array(count).fill(ms))[15]).to.be.closeTo(
      quantiles[0].P50,
      quantiles[0].P50 / 50,
    );
    expect(await Promise.all(processes.map(async ({ exited }) => (await exited).code))).to.eql([0, 0, 0]);
    await eventually(async () =>
      expect(await labelled(cluster, 'configmaps', `burner-operator.io/topic,kube-burner.io/uuid=${uuid}`)).to.eql([]),
    );
  });

  it('start together, and go on after one of them and the operator are killed', async () => {
    const made = createJob('generated.yml', { jobIterations: 200, qps: 30, burst: 1 });
    const { handle, launch } = await startWithRunners({ jobs: [made], runners: { count: 2 } }, [0]);
    await eventually(() => processes[0].stderr.includes('removing what earlier runs left'));
    await handle.until(({ activity }) => activity?.includes('removing'));
    expect(await madeBy(cluster, 'configmaps', made)).to.eql([]);
    launch(1);
    await eventually(async () => (await madeBy(cluster, 'configmaps', made)).length > 20);
    await Promise.all([processes[1].stop('SIGKILL'), operator.stop('SIGKILL')]);
    launch(1);
    operator = await startOperator(cluster);
    expect(await handle.succeeded()).to.include({ progress: '200/200', interruptions: 1 });
    expect(await madeBy(cluster, 'configmaps', made)).to.have.length(200);
  });

  it('fail the run when one is lost, and gc still runs', async () => {
    const made = createJob('generated.yml', { namespace: home.namespace, jobIterations: 10_000, qps: 20 });
    const { handle } = await startWithRunners({
      global: { gc: true },
      jobs: [made],
      runners: { count: 2, startTimeout: '12s' },
    });
    await eventually(async () => (await madeBy(cluster, 'configmaps', made)).length > 5);
    await processes[0].stop('SIGKILL');
    const { problems } = await handle.finished();
    expect([problems[0].reason, problems[0].message.startsWith('runner 0 ')]).to.eql(['RunnerLost', true]);
    expect([(await processes[1].exited).code, await madeBy(cluster, 'configmaps', made)]).to.eql([0, []]);
  });

  it('judge thresholds on the whole, and all stop when one fails', async () => {
    const measurements = [
      { name: 'podLatency', thresholds: [{ conditionType: 'Ready', metric: 'P50', threshold: '1m' }] },
    ];
    const skewed = createJob(
      [
        { objectTemplate: 'pod.yml', replicas: 3, runOnce: true },
        { objectTemplate: 'unschedulable.yml', wait: false },
      ],
      { jobIterations: 2, measurements },
    );
    const files = {
      'bad.yml':
        'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: {{ if eq .Iteration 1 }}NOT_VALID{{ else }}"c{{.Iteration}}"{{ end }}}',
    };
    const { handle } = await startWithRunners({
      jobs: [skewed, createJob('bad.yml', { jobIterations: 10_000, qps: 10 })],
      files,
      runners: { count: 2 },
    });
    const { jobs, problems } = await handle.finished();
    expect(jobs.map(({ phase }) => phase)).to.eql(['Succeeded', 'Failed']);
    expect(jobs[0].measurements[0].samples).to.include({ measured: 3, unfinished: 2 });
    expect(problems.map(({ reason }) => reason)).to.eql(['RequestsFailed']);
  });

  it('share concurrent jobs, and the rate of a traffic job', async () => {
    const made = createJob('pod.yml', { jobIterations: 9, measurements: [{ name: 'podLatency' }] });
    const requests = [
      { verb: 'patch', kind: 'Pod', weight: 2 },
      { verb: 'create', kind: 'Secret', namespace: home.namespace },
    ];
    const traffic = trafficJob(requests, { concurrent: true, qps: 20, duration: '3s' });
    const { handle } = await startWithRunners({ jobs: [made, traffic], runners: { count: 2 } });
    const { jobs } = await handle.succeeded();
    expect(jobs[0].measurements[0].samples.measured).to.equal(9);
    const counts = jobs[1].measurements[0].quantiles.map(({ quantileName, count }) => `${quantileName} ${count}`);
    expect(counts).to.have.members(['All 80', 'patch pods 40', 'create secrets 20', 'delete secrets 20']);
    expect(jobs[1].qps.achieved).to.be.closeTo(20, 2);
  });

  it('take steps and churn together, and go on after a suspension', async () => {
    const incrementalLoad = { startIterations: 4, totalIterations: 8, pattern: { linear: { stepSize: 4 } } };
    const churnConfig = { cycles: 1, percent: 50, mode: 'objects' };
    const stepped = createJob('pod.yml', {
      namespace: home.namespace,
      incrementalLoad,
      churnConfig,
      measurements: [{ name: 'podLatency' }],
    });
    const last = createJob('generated.yml', { jobIterations: 60, qps: 10, burst: 1 });
    const requests = [{ verb: 'create', kind: 'Secret', namespace: home.namespace }];
    const beside = trafficJob(requests, { concurrent: true, qps: 10, duration: '6s', gc: true });
    const { handle, launch, uuid } = await startWithRunners({ jobs: [stepped, last, beside], runners: { count: 2 } });
    await eventually(async () => (await madeBy(cluster, 'configmaps', last)).length > 2);
    await handle.patch({ spec: { suspend: true } });
    await Promise.all(processes.map((each) => each.stop()));
    await handle.until(({ phase }) => phase === 'Suspended');
    expect(await labelled(cluster, 'jobs', `kube-burner.io/uuid=${uuid}`)).to.eql([]);
    await handle.patch({ spec: { suspend: false } });
    await eventually(async () => (await labelled(cluster, 'jobs', `kube-burner.io/uuid=${uuid}`)).length === 1);
    for (const index of [0, 1]) launch(index);
    const { jobs } = await handle.succeeded();
    expect(
      jobs[0].steps.map(({ objects, measurements }) => [objects.succeeded, measurements[0].samples.measured]),
    ).to.eql([
      [4, 6],
      [8, 12],
    ]);
    expect([await madeBy(cluster, 'pods', stepped), (await madeBy(cluster, 'configmaps', last)).length]).to.eql([
      [],
      60,
    ]);
    expect(jobs[2]).to.include({ phase: 'Succeeded', completedSeconds: 6 });
    expect(await madeBy(cluster, 'secrets', beside)).to.eql([]);
  });

  it('refuse an indexer whose files would go with their pods', async () => {
    const handle = await home.start({
      jobs: [createJob([])],
      metricsEndpoints: [{ indexer: { type: 'local' } }],
      runners: { count: 2 },
    });
    expect((await handle.finished()).problems[0].message).to.include('spec.metricsEndpoints[0].indexer: ');
  });
});
