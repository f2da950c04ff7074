import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { thresholdsWithoutSamples } from '#src/measure/stats/thresholds.js';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { failureOf } from '../../kube/setup.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startFaultProxy } from '../../tools/fault-proxy.js';
import { Bench, conditions, outcomeOf, quantile } from '../setup.js';

const POD_LATENCY = { name: 'podLatency' };
const limited = (metric, threshold) => ({
  ...POD_LATENCY,
  thresholds: [{ conditionType: 'Ready', metric, threshold }],
});
const isWholeSeconds = (ms) => ms % 1000 === 0;

describe('podLatency', () => {
  let cluster, proxy, bench;

  beforeEach(async () => {
    cluster = await sharedCluster();
    proxy = await startFaultProxy(cluster);
    bench = await Bench.open(cluster, proxy);
  });

  afterEach(async () => {
    await bench.close();
    proxy.stop();
  });

  it('is within 20 ms of known delays at the median, while the calling thread is busy', async () => {
    const direct = await Bench.open(cluster);
    const session = await direct.measure(POD_LATENCY);
    const truths = Array.from({ length: 16 }, async (_, index) => {
      await sleep(index * 70);
      return direct.podReadyAfter(`p${index}`, 150 + index * 50);
    });
    const truth = await Promise.all(truths);
    const annotations = { 'simulated.test/ready-after': '300ms' };
    await direct.createPod('blocked', { metadata: { annotations }, spec: { nodeName: 'node-0' } });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000);
    const { result, documents } = await outcomeOf(session).finally(() => direct.close());
    const latencyOf = (name) => documents.podLatencyMeasurement.find(({ podName }) => podName === name).podReadyLatency;
    const errors = truth.map((ms, index) => Math.abs(latencyOf(`p${index}`) - ms)).sort((a, b) => a - b);
    expect(errors[8]).to.be.below(20);
    expect(latencyOf('blocked')).to.be.within(250, 2500);
    expect(result.samples).to.deep.equal({ expected: 17, measured: 17, unfinished: 0, coarse: 0 });
    expect(result.slowest.map(({ name }) => latencyOf(name))).to.deep.equal(result.slowest.map((pod) => pod.latency));
    expect(result.slowest[0].latency).to.equal(quantile(result, 'Ready').max);
    expect(result.slowestNodes.map(({ node }) => node)).to.have.members([direct.node, 'node-0']);
  });

  it("writes kube-burner's documents, in which a missing stage is absent", async () => {
    const session = await bench.measure(POD_LATENCY);
    session.setChurning(true);
    const labels = { 'kube-burner.io/job-iteration': '4', 'kube-burner.io/replica': '2' };
    await bench.podReadyAfter('one', 10, { metadata: { labels } });
    const { documents } = await outcomeOf(session);
    const common = { uuid: bench.namespace, jobName: 'job', metadata: { team: 'perf' } };
    const [{ timestamp, podReadyLatency: ms, margin, ...rest }] = documents.podLatencyMeasurement;
    expect(margin).to.be.at.least(1);
    expect(Date.parse(timestamp)).to.be.closeTo(Date.now(), 60_000);
    expect(rest).to.deep.equal({
      ...common,
      metricName: 'podLatencyMeasurement',
      schedulingLatency: ms,
      initializedLatency: ms,
      containersReadyLatency: ms,
      namespace: bench.namespace,
      podName: 'one',
      nodeName: bench.node,
      jobIteration: 4,
      replica: 2,
      churnMetric: true,
    });
    const figures = { P50: ms, P95: ms, P99: ms, min: ms, max: ms, avg: ms };
    expect(documents.podLatencyQuantilesMeasurement[0]).to.deep.include({
      ...common,
      ...figures,
      quantileName: 'Ready',
    });
  });

  it('falls back to API timestamps over a watch that stalls for 5 s, if it may not read the clock', async () => {
    proxy.inject(({ path }) => path.includes('metadata.name%3Dnone'), { status: 403 }, Infinity);
    const session = await bench.measure(POD_LATENCY);
    await bench.createPod('one');
    await eventually(async () => (await session.peek())[0].samples.expected === 1);
    const resume = proxy.stallWatches();
    await sleep(1000);
    await bench.makeReady('one');
    await sleep(5000);
    resume();
    await eventually(async () => (await session.peek())[0].samples.measured === 1);
    const { result } = await outcomeOf(session);
    expect(quantile(result, 'Ready').max).to.be.within(1000, 3000).and.satisfy(isWholeSeconds);
    expect(result.samples.coarse).to.equal(1);
  });

  it('misses nothing when the watch expires or is still behind at the end', async () => {
    const session = await bench.measure(POD_LATENCY);
    proxy.stallWatches();
    await bench.podReadyAfter('expired', 0);
    proxy.closeWatches(410);
    await eventually(async () => (await session.peek())[0].samples.measured === 1);
    await bench.podReadyAfter('behind', 0);
    expect((await outcomeOf(session)).result.samples).to.eql({ expected: 2, measured: 2, unfinished: 0, coarse: 2 });
  });

  it('is not misled by a node whose clock is 30 s behind, and reports it', async () => {
    const session = await bench.measure([POD_LATENCY, { ...POD_LATENCY, clock: 'api' }]);
    const truth = await bench.podReadyAfter('one', 1100, { clockOffsetMs: -30_000 });
    const { results } = await outcomeOf(session);
    expect(quantile(results[0], 'Ready').max).to.be.closeTo(truth, 400);
    expect(quantile(results[1], 'Ready').max).to.be.within(1000, 3000).and.satisfy(isWholeSeconds);
    expect(results.map(({ samples }) => samples.coarse)).to.deep.equal([0, 1]);
    expect(results[0].clockSkew[0].source).to.equal(bench.node);
    expect(results[0].clockSkew[0].offset).to.be.closeTo(-30_000, 2000);
  });

  it('does not take a late binding, which leaves no trace in managedFields, for a late event', async () => {
    const session = await bench.measure(POD_LATENCY);
    await bench.createPod('one', { spec: { nodeName: '', schedulerName: 'by-hand' } });
    await sleep(2500);
    await cluster.request('POST', `${bench.pods}/one/binding`, {
      metadata: { name: 'one' },
      target: { name: bench.node },
    });
    await bench.makeReady('one');
    const { result } = await outcomeOf(session);
    expect([result.samples.coarse, quantile(result, 'PodScheduled').max > 2400]).to.deep.equal([0, true]);
  });

  it('does not pass when one of ten pods never gets Ready', async () => {
    const session = await bench.measure([limited('P99', '1h'), limited('P50', '1h')]);
    await Promise.all([
      bench.createPod('stuck'),
      ...Array.from({ length: 9 }, (_, i) => bench.podReadyAfter(`p${i}`, 0)),
    ]);
    const { result, problems, documents } = await outcomeOf(session);
    expect(result.samples).to.include({ expected: 10, measured: 9, unfinished: 1 });
    expect(problems.map(({ reason }) => reason)).to.deep.equal(['ThresholdExceeded']);
    expect(problems[0].message).to.match(/P99 Ready .* 1 of 10 objects never reached Ready.*stuck/);
    expect(documents.podLatencyMeasurement).to.have.length(9);
  });

  it('fails a threshold that no job gave a sample', async () => {
    const config = limited('P99', '1h');
    const idle = await outcomeOf(await bench.measure(config));
    expect([idle.result.empty, idle.problems, idle.documents]).to.deep.equal([true, [], {}]);
    expect(thresholdsWithoutSamples(idle.results, [config])[0].message).to.include('P99 Ready has no samples');
    const session = await bench.measure(config);
    await bench.podReadyAfter('one', 0);
    expect(thresholdsWithoutSamples([idle.result, (await outcomeOf(session)).result], [config])).to.deep.equal([]);
  });

  it('keeps one record, of the first transition, of a pod that flaps or is relabelled', async () => {
    const session = await bench.measure(POD_LATENCY);
    await bench.podReadyAfter('one', 50);
    const first = await eventually(async () => (await session.peek())[0].quantiles[0] ?? false);
    await bench.setStatus(bench.pods, 'one', { conditions: [{ type: 'Ready', status: 'False' }] });
    for (const labels of [null, bench.labels])
      await cluster.request('PATCH', `${bench.pods}/one`, { metadata: { labels } });
    await bench.makeReady('one');
    const { result } = await outcomeOf(session);
    expect([result.samples.expected, result.quantiles[0]]).to.deep.equal([1, first]);
  });

  it('leaves out earlier pods, unless it resumes; and reads no Kubernetes Events', async () => {
    await bench.podReadyAfter('earlier', 0);
    await bench.createPod('earlier-unready');
    const sessions = [await bench.measure(POD_LATENCY), await bench.measure(POD_LATENCY, { resumed: true })];
    await bench.makeReady('earlier-unready');
    await bench.podReadyAfter('new', 0);
    expect((await outcomeOf(sessions[0])).result.samples).to.include({ expected: 1, measured: 1 });
    expect((await outcomeOf(sessions[1])).result.samples).to.include({ expected: 3, measured: 3, coarse: 2 });
    const canGiveEvents = ({ path }) => path.includes('/events') && !path.includes('metadata.name%3Dnone');
    expect(proxy.requests.filter(canGiveEvents)).to.deep.equal([]);
  });

  it("counts a batch Job's pods, also one that ends before it shows Ready", async () => {
    const session = await bench.measure([POD_LATENCY, { name: 'jobLatency' }]);
    const spec = { restartPolicy: 'Never', containers: [{ name: 'main', image: 'app' }] };
    const template = { metadata: { labels: bench.labels }, spec };
    await bench.create(`/apis/batch/v1/namespaces/${bench.namespace}/jobs`, 'batch', {
      spec: { completions: 2, template },
    });
    await bench.createPod('brief');
    await bench.setStatus(bench.pods, 'brief', { phase: 'Succeeded', conditions: conditions(['Initialized']) });
    await eventually(async () => (await session.peek())[1].samples.measured === 1);
    const { results, documents } = await outcomeOf(session);
    expect(results[0].samples).to.include({ expected: 3, measured: 3 });
    expect(results[0].quantiles.map(({ quantileName, count }) => `${quantileName} ${count}`)).to.have.members([
      'Ready 2',
      'PodScheduled 2',
      'PodReadyToStartContainers 2',
      'Initialized 3',
      'ContainersStarted 2',
      'ContainersReady 2',
    ]);
    const [job] = documents.jobLatencyMeasurement;
    expect(job.k8sJobName).to.equal('batch');
    expect(job.completionLatency).to.be.above(job.startTimeLatency + 300);
  });

  it('refuses to start without the right to watch, and reports a watch that is lost', async () => {
    const impersonate = 'system:serviceaccount:default:nobody';
    const refused = await failureOf(bench.measure(POD_LATENCY, { impersonate }));
    expect(refused.reason).to.equal('Forbidden');
    expect(refused.message).to.include('cannot list resource "pods"');
    let told;
    const session = await bench.measure(POD_LATENCY, { onProblem: (problem) => (told = problem) });
    proxy.inject(({ watch }) => watch, { status: 403 });
    proxy.closeWatches();
    await eventually(() => told !== undefined);
    expect((await outcomeOf(session)).problems).to.deep.equal([{ reason: 'MeasurementFailed', message: told.message }]);
  });

  it('gives up arming on abort', async () => {
    const controller = new AbortController();
    const rule = proxy.inject(({ watch }) => watch, { delayMs: 60_000, status: 500 });
    const opening = failureOf(bench.measure(POD_LATENCY, { signal: controller.signal }));
    await eventually(() => rule.times === 0);
    controller.abort(new Error('enough'));
    expect((await opening).message).to.equal('enough');
    await eventually(() => proxy.openConnections === 0);
  });
});
