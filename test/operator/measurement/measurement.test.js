import { expect } from 'chai';
import { ResultBuilder } from '#src/measure/stats/result-builder.js';
import { publishRunResults } from '#src/operator/measurement/status.js';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { clientFor } from '../../kube/setup.js';
import { Bench } from '../../measure/setup.js';
import { sinkAt } from '../../sink/sink-client.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { freePort } from '../../../dev/processes/free-port.js';
import { installOperator, runnerNamespace, startOperator } from '../../tools/operator.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { eventSink, sinkPath } from '../in-process.js';

const API = 'burner-operator.io/v1alpha1';
const WATCHING = [{ apiGroups: [''], resources: ['pods', 'events'], verbs: ['list', 'watch'] }];
const limit = (threshold) => [{ conditionType: 'Ready', metric: 'P99', threshold }];
const conditionOf = (status, type) => status.conditions.find((each) => each.type === type);

describe('a Measurement', () => {
  let cluster, operator, bench, args;

  const path = (name = '') => `/apis/${API}/namespaces/${bench.namespace}/measurements/${name}`;
  const create = (name, spec) =>
    cluster.request('POST', path(), {
      apiVersion: API,
      kind: 'Measurement',
      metadata: { name },
      spec: { type: 'podLatency', ...spec },
    });
  const grant = () => runnerNamespace(cluster, bench.namespace, WATCHING, { clusterWide: false });
  const restart = async () => {
    await operator.stop();
    operator = await startOperator(cluster, { args });
  };
  /** The status, once the condition has that reason for the present spec. */
  const settled = (name, type, reason) =>
    eventually(async () => {
      const { metadata, status } = await cluster.request('GET', path(name));
      expect(conditionOf(status, type), JSON.stringify(status)).to.include({
        reason,
        observedGeneration: metadata.generation,
      });
      return status;
    });

  before(async () => {
    cluster = await sharedCluster();
    args = ['--sinks=local', '--data-dir', temporaryDirectory()];
    operator = await startOperator(cluster, { args });
  });
  after(() => operator.stop());
  beforeEach(async () => (bench = await Bench.open(cluster)));
  afterEach(async () => {
    for (const each of [path(), sinkPath(bench.namespace)]) await cluster.request('DELETE', each);
  });

  it('in Continuous mode tells its sink of a breach and of the recovery, once each, across a restart', async () => {
    await grant();
    const port = await freePort();
    await cluster.request('POST', sinkPath(bench.namespace), eventSink(bench.namespace, 'events', { port }));
    const [sink, events] = [sinkAt(`http://127.0.0.1:${port}`), []];
    const heard = (...expected) =>
      eventually(async () => {
        events.push(...(await sink.scrape()).map(({ labels }) => `${labels.event} ${labels.measurement}`));
        expect([...new Set(events)]).to.deep.equal(expected);
      });
    await heard();
    await create('slo', { selector: {}, window: '4s', thresholds: limit('1s'), eventSinkRef: { name: 'events' } });
    expect(conditionOf(await settled('slo', 'ThresholdsMet', 'NoSamples'), 'Ready').status).to.equal('True');

    await bench.podReadyAfter('slow', 1500);
    await heard('threshold_breach slo');
    await eventually(async () => {
      const series = `namespace="${bench.namespace}",measurement="slo",type="podLatency"`;
      const metrics = await operator.metrics();
      expect(metrics).to.include(`burner_measurement_latency_seconds_bucket{le="1",${series},stage="Ready"} 0`);
      expect(metrics).to.include(`burner_measurement_latency_seconds_count{${series},stage="Ready"} 1`);
      expect(metrics).to.include(`burner_measurement_breached{${series}} 1`);
    });
    const drained = await settled('slo', 'ThresholdsMet', 'NoSamples');
    expect([drained.quantiles, typeof drained.breachedSince]).to.deep.equal([[], 'string']);

    await restart();
    let count = 0;
    await eventually(async () => {
      await bench.podReadyAfter(`quick-${count++}`, 0);
      return conditionOf((await cluster.request('GET', path('slo'))).status, 'ThresholdsMet')?.status === 'True';
    });
    await heard('threshold_breach slo', 'threshold_recovery slo');
    expect(events).to.have.length(2);
    await cluster.request('DELETE', path('slo'));
    await eventually(async () => !(await operator.metrics()).includes('measurement="slo"'));
  });

  it('counts a pod that is still starting only once it is late for a threshold', async () => {
    await grant();
    await create('patient', { selector: {}, thresholds: limit('1h') });
    await create('strict', {
      selector: { matchExpressions: [{ key: 'app', operator: 'In', values: ['a', 'b'] }] },
      thresholds: limit('100ms'),
    });
    for (const name of ['patient', 'strict']) await settled(name, 'Ready', 'Armed');
    await bench.createPod('stuck', { metadata: { labels: { app: 'a' } } });
    await bench.podReadyAfter('fine', 0);
    const strict = await settled('strict', 'ThresholdsMet', 'ThresholdExceeded');
    expect([strict.samples.measured, strict.samples.unfinished, strict.slowest[0].name]).to.deep.equal([0, 1, 'stuck']);
    expect((await settled('patient', 'ThresholdsMet', 'WithinThresholds')).samples).to.include({
      expected: 1,
      unfinished: 0,
    });
  });

  it("sees only what its account may, and starts by itself once it may; transitions go to the operator's stdout", async () => {
    await create('lines', { type: 'podTransitions', selector: { namespaces: [bench.namespace] } });
    await create('foreign', { selector: { namespaces: ['kube-system'] } });
    expect(conditionOf(await settled('lines', 'Stalled', 'Forbidden'), 'Ready').message).to.include(
      'cannot list resource "pods"',
    );
    await grant();
    expect(conditionOf(await settled('lines', 'Ready', 'Armed'), 'Stalled')).to.equal(undefined);
    await settled('foreign', 'Stalled', 'Forbidden');
    await bench.podReadyAfter('web', 0);
    await eventually(() => expect(JSON.parse(operator.stdout)).to.include({ pod_name: 'web' }));
  });

  it('in Snapshot mode measures what exists, once for each spec', async () => {
    await grant();
    await bench.podReadyAfter('first', 0);
    await create('once', { mode: 'Snapshot', selector: { matchLabels: bench.labels }, thresholds: limit('1m') });
    await create('nothing', { mode: 'Snapshot', selector: { matchLabels: { no: 'pod' } }, thresholds: limit('1m') });
    const status = await settled('once', 'Finished', 'Measured');
    expect(status.samples).to.deep.equal({ expected: 1, measured: 1, unfinished: 0, coarse: 1 });
    expect(conditionOf(await settled('nothing', 'ThresholdsMet', 'NoSamples'), 'ThresholdsMet').status).to.equal(
      'False',
    );
    await bench.createPod('second');
    await restart();
    await cluster.request('PATCH', path('nothing'), { spec: { selector: { matchLabels: null } } });
    expect((await settled('nothing', 'ThresholdsMet', 'ThresholdExceeded')).samples).to.include({ expected: 2 });
    expect((await cluster.request('GET', path('once'))).status).to.deep.equal(status);
    expect(await cluster.kubectl(['get', 'meas', 'once', '-n', bench.namespace])).to.match(
      /once +podLatency +True +1 +\d+ +\d+ +True/,
    );
  });

  it("as a definition shows a run's figures until its spec changes", async () => {
    await create('slo', { thresholds: limit('1s') });
    await settled('slo', 'Ready', 'Defined');
    const tally = new ResultBuilder('podLatency');
    const empty = tally.result();
    tally.stage('Ready').add(1500);
    tally.finished({ name: 'pod' }, 0, 1500);
    const client = await clientFor(await installOperator(cluster));
    for (const [job, result] of Object.entries({ create: tally.result(), delete: empty })) {
      await publishRunResults(client, bench.namespace, 'slo', { burnerJob: 'density', uuid: 'u', job, result });
    }
    client.close();
    await restart();
    const status = await settled('slo', 'ThresholdsMet', 'ThresholdExceeded');
    expect([status.lastRun.job, status.quantiles[0].P99]).to.deep.equal(['create', 1500]);
    await cluster.request('PATCH', path('slo'), { spec: { thresholds: limit('2s') } });
    expect(await settled('slo', 'Ready', 'Defined')).to.have.keys('conditions', 'observedGeneration');
  });

  for (const [spec, message] of [
    [{ thresholds: [{ conditionType: 'Redy', metric: 'P99', threshold: 1 }] }, /thresholds\[0\].conditionType "Redy"/],
    [{ selector: {}, window: '5ms' }, /spec.window/],
    [{ selector: { matchLabels: { a: 'b,c!=d' } } }, /not a valid label/],
    [{ selector: { matchExpressions: [{ key: 'a', operator: 'In' }] } }, /matchExpressions\[0\]/],
    [{ selector: {}, type: 'netpolLatency' }, /cannot stand alone/],
    [{ selector: {}, type: 'conditionLatency', apiVersion: 'absent.test/v1', kind: 'Absent' }, /no kind Absent/],
  ]) {
    it(`is InvalidSpec with ${JSON.stringify(spec)}`, async () => {
      await create('wrong', spec);
      expect(conditionOf(await settled('wrong', 'Stalled', 'InvalidSpec'), 'Ready').message).to.match(message);
    });
  }
});
