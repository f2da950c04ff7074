import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CHART, helm } from '../../dev/generate/chart.js';
import { startScraper } from '../sink/prometheus.js';
import { sinkAt } from '../sink/sink-client.js';
import { eventually } from '../../dev/processes/eventually.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';
import { IMAGES, NODE, realNode } from './node.js';
import { loadOperatorImage, OPERATOR_IMAGE } from './operator-image.js';

const [SYSTEM, PERF] = ['burner-system', 'perf'];
const resource = (kind, name, spec) => ({
  apiVersion: 'burner-operator.io/v1alpha1',
  kind,
  metadata: { namespace: PERF, name },
  spec,
});

const localVolume = () => ({
  apiVersion: 'v1',
  kind: 'PersistentVolume',
  metadata: { name: 'sink-events' },
  spec: {
    capacity: { storage: '1Gi' },
    accessModes: ['ReadWriteOnce'],
    storageClassName: 'local',
    local: { path: temporaryDirectory('volume') },
    nodeAffinity: {
      required: {
        nodeSelectorTerms: [{ matchFields: [{ key: 'metadata.name', operator: 'In', values: [NODE.name] }] }],
      },
    },
  },
});

const podJob = (name, jobIterations, more) =>
  resource('BurnerJob', name, {
    measurementRefs: [{ name: 'startup' }],
    eventSinkRef: { name: 'events' },
    jobs: [
      {
        name,
        namespace: name,
        namespacedIterations: false,
        preLoadImages: false,
        jobIterations,
        qps: 6,
        objects: [{ objectTemplate: 'pod.yml', replicas: 1 }],
      },
    ],
    files: {
      'pod.yml': `apiVersion: v1
kind: Pod
metadata: {name: "pod-{{ .Iteration }}"}
spec: {containers: [{name: main, image: "${IMAGES.busybox}"}]}`,
    },
    ...more,
  });

describe('the chart on a real node', () => {
  let cluster, prometheus, sink;
  const release = (command, ...args) => helm([command, 'burner', ...args, '-n', SYSTEM], cluster);
  const inPerf = (...args) => cluster.kubectl(['-n', PERF, ...args]);
  const count = (selector) => prometheus.query(`sum(count_over_time(events_to_metrics${selector}[1h]))`);

  async function run(job) {
    await cluster.apply(job);
    await inPerf('wait', `bj/${job.metadata.name}`, '--for=condition=Finished', '--timeout=200s');
    const { status } = await cluster.get('bj', job.metadata.name, '-n', PERF);
    expect(status.phase, JSON.stringify(status.conditions)).to.equal('Succeeded');
    return status;
  }

  before(async function () {
    this.timeout(900_000);
    const node = await realNode();
    ({ cluster } = node);
    await loadOperatorImage(node);
    for (const namespace of [SYSTEM, PERF]) await cluster.kubectl(['create', 'namespace', namespace]);
    await cluster.kubectl(['label', 'namespace', SYSTEM, PERF, 'pod-security.kubernetes.io/enforce=restricted']);
  });
  afterEach(async function () {
    if (this.currentTest.state !== 'failed') return;
    console.log(await cluster.kubectl(['get', 'pods,burner,events', '-A']));
    console.log(await cluster.kubectl(['logs', '-n', SYSTEM, '-l', 'app.kubernetes.io/name', '--tail=40']));
  });
  after(() => prometheus?.stop('SIGKILL'));

  it('installs a running operator from the Dockerfile, and passes helm test', async () => {
    const values = join(temporaryDirectory(), 'values.json');
    const chosen = { image: OPERATOR_IMAGE, replicas: 2, runner: { namespaces: [PERF] }, eventSink: { enabled: true } };
    writeFileSync(values, JSON.stringify(chosen));
    await release('install', CHART, '-f', values, '--wait', '--timeout=200s');
    expect((await release('test')).match(/Phase:\s+Succeeded/g)).to.have.length(2);
  });

  it("keeps a sink's events through the deletion of its pod, for a real Prometheus on its Service", async function () {
    await inPerf('create', 'secret', 'generic', 'tokens', '--from-literal=post=post-secret');
    const auth = { postTokenSecretRef: { name: 'tokens', key: 'post' } };
    await cluster.apply([
      localVolume(),
      resource('EventSink', 'events', { storage: { storageClassName: 'local' }, auth }),
    ]);
    await inPerf('wait', 'esink/events', '--for=condition=Ready', '--timeout=120s');
    const target = `${(await cluster.get('service', 'events', '-n', PERF)).spec.clusterIP}:8090`;
    sink = sinkAt(`http://${target}`);
    const post = (key) =>
      eventually(async () => {
        const headers = { authorization: 'Bearer post-secret', 'idempotency-key': key };
        return (await sink.post('type=numbered', { headers, signal: AbortSignal.timeout(2000) })).status === 200;
      });
    const postAndReplacePod = async (first) => {
      for (let key = first; key < first + 50; key++) await post(key);
      await Promise.all([inPerf('delete', 'pod/events-0'), post(first + 50)]);
      await post(first);
    };

    await postAndReplacePod(0);
    prometheus = await startScraper(this, 'main', sink.url);
    await eventually(async () => (await count('{type="numbered"}')) === 51);
    await postAndReplacePod(100);
    await eventually(async () => (await prometheus.query('events_to_metrics_event_count')) === 102);
    await eventually(async () => (await prometheus.query('events_to_metrics_pending_events')) === 0);
    expect(await count('{type="numbered"}')).to.equal(102);
  });

  it('runs a BurnerJob with a Measurement, and tells the sink', async () => {
    const thresholds = [{ conditionType: 'Ready', metric: 'P99', threshold: '2m' }];
    await cluster.apply(resource('Measurement', 'startup', { type: 'podLatency', thresholds }));
    const { jobs, uuid } = await run(podJob('single', 4));
    expect(jobs[0].measurements[0].samples).to.include({ expected: 4, measured: 4 });
    await inPerf('wait', 'meas/startup', '--for=condition=ThresholdsMet', '--timeout=60s');
    await eventually(async () => expect(await count(`{uuid="${uuid}"}`)).to.equal(4));
  });

  it('shares one job among three runner pods', async () => {
    const { jobs } = await run(podJob('shared', 9, { runners: { count: 3 } }));
    expect(jobs[0].objects).to.include({ expected: 9, succeeded: 9 });
    expect(jobs[0].measurements[0].samples).to.include({ expected: 9, measured: 9 });
    const { items } = await cluster.get('pods', '-n', 'shared');
    const runners = items.map(({ metadata }) => metadata.labels['burner-operator.io/runner']);
    expect(runners.sort().join('')).to.equal('000111222');
  });

  it('carries a run through helm upgrade', async () => {
    const job = podJob('upgraded', 2);
    job.spec.jobs[0].jobPause = '25s';
    const finished = run(job);
    await eventually(async () => (await cluster.get('pods', '-n', 'upgraded')).items.length === 2);
    const upgrade = release('upgrade', CHART, '--reset-then-reuse-values', '--set=logLevel=warn', '--wait');
    const [{ interruptions, jobs, uuid }] = await Promise.all([finished, upgrade]);
    expect(interruptions).to.be.at.least(1);
    expect(jobs[0].objects).to.include({ expected: 2, succeeded: 2 });
    await eventually(async () => expect(await count(`{uuid="${uuid}"}`)).to.equal(4));
  });

  it('uninstalls without a trace but its CRDs', async () => {
    await inPerf('delete', 'burner', '--all', '--timeout=200s');
    await release('uninstall', '--wait', '--timeout=120s');
    const names = (...args) => cluster.kubectl(['get', ...args, '-o', 'name']);
    for (const namespace of [SYSTEM, PERF]) {
      await eventually(async () => expect(await names('all,burner,pvc,netpol', '-n', namespace)).to.equal(''));
    }
    expect(await names('clusterroles,clusterrolebindings,sa', '-A')).not.to.include('burner');
    expect(await names('namespaces')).not.to.match(/single|shared|upgraded/);
  });
});
