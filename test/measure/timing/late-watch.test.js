import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { sharedCluster, startCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startJudge } from '../../tools/etcd-judge.js';
import { startFaultProxy } from '../../tools/fault-proxy.js';
import { createJob, passing } from '../../tools/workloads.js';
import { Bench, outcomeOf, quantile } from '../setup.js';

const isProbe = ({ path }) => path.includes('metadata.name%3Dnone');
const median = (values) => values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];

describe('the revision clock, over a watch whose events come in batches', () => {
  let cluster, proxy;
  beforeEach(async () => {
    cluster = await sharedCluster();
    proxy = await startFaultProxy(cluster);
    proxy.batchWatches(900);
  });
  afterEach(() => proxy.stop());

  const WORKLOADS = {
    'made directly': () => createJob('pod.yml', { jobIterations: 40, qps: 10, burst: 1 }),
    'made by a ReplicaSet': () =>
      createJob({ objectTemplate: 'deployment.yml', inputVars: { pods: 4 } }, { jobIterations: 10, qps: 3, burst: 1 }),
  };
  for (const [how, workload] of Object.entries(WORKLOADS)) {
    it(`has the times of etcd within the margins of pods ${how}`, async () => {
      const job = workload();
      const judge = await startJudge(cluster, job.namespace);
      const { cwd, result, stdout } = await passing(proxy, {
        global: { measurements: [{ name: 'podLatency' }, { name: 'apiLatency' }] },
        metricsEndpoints: [{ indexer: { type: 'local', metricsDirectory: 'metrics' } }],
        jobs: [job],
      });
      const read = (name) => JSON.parse(readFileSync(join(cwd, `metrics/${name}Measurement-${job.name}.json`)));
      const { samples, shareWithinMargin } = await judge.verdictOn(read('podLatency'));
      const [pods, calls] = result.jobs[0].measurements;
      const ready = quantile(pods, 'Ready');
      expect(samples).to.have.length(40);
      // The judge's own thread can be held up too, on a machine that runs other tests.
      expect(shareWithinMargin).to.be.at.least(0.9);
      expect(ready.P50).to.be.closeTo(median(samples.map(({ truth }) => truth)), ready.margin);
      expect(median(samples.map(({ margin }) => margin)), 'the margins say more than the batches do').to.be.below(900);
      expect(read('podLatencyQuantiles')[0].margin).to.equal(ready.margin);
      expect(stdout).to.include(`±${ready.margin.toLocaleString('en-US')}`);
      expect(pods.probes).to.be.closeTo(proxy.requests.filter(isProbe).length, 8).and.above(0);
      expect(calls.samples.expected).to.equal(job.jobIterations);
    });
  }

  it('probes for a stand-alone measurement only while it has samples open', async () => {
    const bench = await Bench.open(cluster, proxy);
    const session = await bench.measure({ name: 'podLatency' }, { standalone: { namespaces: [bench.namespace] } });
    const probes = () => proxy.requests.filter(isProbe).length;
    const judge = await startJudge(cluster, bench.namespace);
    await session.peek();
    expect(probes()).to.equal(0);
    for (let index = 0; index < 10; index++) await bench.podReadyAfter(`p${index}`, 200);
    await eventually(async () => (await session.peek())[0].samples.measured === 10);
    await eventually(async () => probes() === (await sleep(500).then(probes)));
    const { documents } = await outcomeOf(session).finally(() => bench.close());
    expect(probes()).to.be.above(0);
    expect((await judge.verdictOn(documents.podLatencyMeasurement)).shareWithinMargin).to.be.at.least(0.9);
  });

  it('gives wider margins, which still hold, where probes are refused', async () => {
    proxy.inject(isProbe, { status: 403 }, Infinity);
    const bench = await Bench.open(cluster, proxy);
    const session = await bench.measure({ name: 'podLatency' });
    const judge = await startJudge(cluster, bench.namespace);
    for (let index = 0; index < 10; index++) await bench.podReadyAfter(`p${index}`, 200);
    const { documents } = await outcomeOf(session).finally(() => bench.close());
    expect(proxy.requests.filter(isProbe).length).to.be.within(1, 8);
    expect((await judge.verdictOn(documents.podLatencyMeasurement)).shareWithinMargin).to.be.at.least(0.9);
  });
});

describe('the revision clock, while lists of pods are slow', () => {
  const SLOW_MS = 2000;
  const isEventProbe = (request) => isProbe(request) && request.path.includes('/events');

  /** Gives the judge's verdict on ten pods, and how many probes asked for Events. */
  async function measureOn(cluster, prepare) {
    const proxy = await startFaultProxy(cluster);
    proxy.batchWatches(900);
    prepare?.(proxy);
    const bench = await Bench.open(cluster, proxy);
    try {
      const session = await bench.measure({ name: 'podLatency' });
      await bench.podReadyAfter('early', 0);
      await eventually(() => proxy.requests.slice(0, -3).some(isEventProbe));
      proxy.inject((request) => isProbe(request) && !isEventProbe(request), { delayMs: SLOW_MS }, Infinity);
      const judge = await startJudge(cluster, bench.namespace);
      for (let index = 0; index < 10; index++) await bench.podReadyAfter(`p${index}`, 200);
      const { documents } = await outcomeOf(session);
      const verdict = await judge.verdictOn(documents.podLatencyMeasurement.filter((pod) => pod.podName !== 'early'));
      expect(verdict.samples).to.have.length(10);
      expect(verdict.shareWithinMargin).to.be.at.least(0.9);
      return { ...verdict, eventProbes: proxy.requests.filter(isEventProbe).length };
    } finally {
      await bench.close();
      proxy.stop();
    }
  }

  it('reads the revision from Events', async () => {
    const { samples, eventProbes } = await measureOn(await sharedCluster());
    expect(eventProbes).to.be.above(5);
    expect(median(samples.map(({ margin }) => margin)), 'the margins say more than the batches do').to.be.below(450);
  });

  it('asks once if it may not list Events', async () => {
    const refuse = (proxy) => proxy.inject(isEventProbe, { status: 403 }, Infinity);
    expect((await measureOn(await sharedCluster(), refuse)).eventProbes).to.be.within(1, 2);
  });

  it('leaves Events alone when they have an etcd of their own', async () => {
    const apiServerFlags = { 'etcd-servers-overrides': `/events#${(await sharedCluster()).etcd}` };
    const cluster = await startCluster({ nodes: 0, apiServerFlags });
    const { eventProbes } = await measureOn(cluster).finally(() => cluster.stop());
    expect(eventProbes).to.be.within(1, 2);
  });
});
