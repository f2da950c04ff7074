import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { failureOf } from '../../kube/setup.js';
import { installKind } from '../../tools/custom-kind.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { apiTime, Bench, conditions, outcomeOf, quantile } from '../setup.js';

const STEP_MS = 120;
const measured = (session, count) => eventually(async () => (await session.peek())[0].samples.measured === count);

/** The fields, in order, are latencies that rise by about a step each. */
function expectRising(document, fields) {
  const latencies = fields.map((field) => document[field]);
  expect(latencies.filter(Number.isInteger), fields.join()).to.have.length(fields.length);
  for (const [index, ms] of latencies.entries()) expect(ms, fields[index]).to.be.above(latencies[index - 1] ?? -1);
  expect(latencies.at(-1)).to.be.above(((fields.length - 1) * STEP_MS) / 2);
}

describe('latencies of other kinds', () => {
  let cluster, bench;

  /** Objects of a real CRD, whose status the test writes in place of their controller. */
  async function custom(apiVersion, kind) {
    const path = (await installKind(cluster, apiVersion, kind))(bench.namespace);
    const drive = async (name, statuses) => {
      for (const status of statuses) await sleep(STEP_MS).then(() => bench.setStatus(path, name, status));
    };
    return { path, drive, create: (name, rest) => bench.create(path, name, { apiVersion, kind, ...rest }) };
  }
  const phases = (names) =>
    names.map((phase, index) => ({
      phase,
      phaseTransitionTimestamps: names
        .slice(0, index + 1)
        .map((each) => ({ phase: each, phaseTransitionTimestamp: apiTime() })),
    }));
  const growing = (types) => types.map((_, index) => ({ conditions: conditions(types.slice(0, index + 1)) }));

  beforeEach(async () => {
    cluster = await sharedCluster();
    bench = await Bench.open(cluster);
  });

  afterEach(() => bench.close());

  it('nodeLatency times every node that joins, whatever its labels, on one runner', async () => {
    const sessions = [
      await bench.measure({ name: 'nodeLatency' }),
      await bench.measure({ name: 'nodeLatency' }, { runOnce: false }),
    ];
    const name = bench.namespace;
    await cluster.request('POST', '/api/v1/nodes', {
      metadata: { name, labels: { 'a.b/c': 'd' } },
      spec: { unschedulable: true },
    });
    const calm = ['MemoryPressure', 'DiskPressure', 'PIDPressure'].map((type) => ({ type, status: 'False' }));
    for (const more of [[], conditions(['Ready'])]) {
      await sleep(STEP_MS);
      await bench.setStatus('/api/v1/nodes', name, { conditions: [...calm, ...more] });
    }
    const { result, documents } = await outcomeOf(sessions[0]).finally(() =>
      cluster.request('DELETE', `/api/v1/nodes/${name}`),
    );
    expect(result.samples).to.include({ expected: 1, measured: 1 });
    expect(documents.nodeLatencyMeasurement[0]).to.deep.include({ nodeName: name, labels: { 'a_b/c': 'd' } });
    expectRising(documents.nodeLatencyMeasurement[0], ['nodePIDPressureLatency', 'nodeReadyLatency']);
    expect((await outcomeOf(sessions[1])).result.empty).to.equal(true);
  });

  it('pvcLatency times binding, and a resize in a later job from its request', async () => {
    const claims = `/api/v1/namespaces/${bench.namespace}/persistentvolumeclaims`;
    const sized = (storage) => ({ spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage } } } });
    const creation = await bench.measure({ name: 'pvcLatency' });
    await bench.create(claims, 'data', sized('900Mi'));
    await measured(creation, 1);
    const [bound] = (await outcomeOf(creation)).documents.pvcLatencyMeasurement;
    expect(bound).to.include({ pvcName: 'data', size: '900Mi', storageClass: 'standard', pendingLatency: 0 });
    expect(bound.bindingLatency).to.be.above(0);
    expect(bound).not.to.have.any.keys('lostLatency', 'resizeLatency');

    const resize = await bench.measure({ name: 'pvcLatency' });
    await cluster.request('PATCH', `${claims}/data`, sized('1Gi'));
    await measured(resize, 1);
    const { result, documents } = await outcomeOf(resize);
    expect(documents.pvcLatencyMeasurement[0]).to.include({ size: '900Mi', resizedCapacity: '1Gi' });
    expect(result.quantiles.map(({ quantileName }) => quantileName)).to.deep.equal(['Resize']);
  });

  it('vmiLatency joins a VM, its instance and its pod, and times a restart anew', async () => {
    const machines = await custom('kubevirt.io/v1', 'VirtualMachine');
    const instances = await custom('kubevirt.io/v1', 'VirtualMachineInstance');
    const session = await bench.measure({ name: 'vmiLatency' });
    await machines.create('stopped', { spec: { runStrategy: 'Halted' } });
    await machines.create('vm', { spec: { runStrategy: 'Always' } });
    await sleep(STEP_MS);
    const { apiVersion, kind, metadata } = await instances.create('vm');
    await instances.drive('vm', phases(['Pending', 'Scheduling']));
    const ownerReferences = [{ apiVersion, kind, name: 'vm', uid: metadata.uid }];
    await bench.podReadyAfter('launcher', STEP_MS, { metadata: { ownerReferences } });
    await instances.drive('vm', phases(['Scheduled', 'Running']));
    await machines.drive('vm', growing(['Ready']));
    await cluster.request('DELETE', `${instances.path}/vm`);
    await instances.create('vm');
    await instances.drive('vm', phases(['Running']));

    const { result, documents } = await outcomeOf(session);
    const [first, restart] = documents.vmiLatencyMeasurement;
    expect(result.samples).to.include({ expected: 2, measured: 2 });
    expect(first).to.include({ vmName: 'vm', vmiName: 'vm', podName: 'launcher', nodeName: bench.node });
    const order = ['vmiCreated', 'vmiPending', 'vmiScheduling', 'podReady', 'vmiScheduled', 'vmiRunning', 'vmReady'];
    expectRising(
      first,
      order.map((stage) => `${stage}Latency`),
    );
    expect(restart).to.include({ vmiCreatedLatency: 0 }).and.not.to.have.any.keys('vmiPendingLatency', 'podName');
  });

  it('vmimLatency follows the phases of a migration; a failed one is unfinished', async () => {
    const migrations = await custom('kubevirt.io/v1', 'VirtualMachineInstanceMigration');
    const session = await bench.measure({ name: 'vmimLatency' });
    for (const [name, last] of Object.entries({ good: 'Succeeded', bad: 'Failed' })) {
      await migrations.create(name, { spec: { vmiName: 'vm' } });
      await migrations.drive(name, phases(['Pending', 'PreparingTarget', last]));
    }
    const { result, documents } = await outcomeOf(session);
    expect(result.samples).to.include({ measured: 1, unfinished: 1 });
    expect(documents.vmimLatencyMeasurement[0]).to.include({ vmimName: 'good', vmiName: 'vm' });
    expectRising(documents.vmimLatencyMeasurement[0], ['pendingLatency', 'preparingTargetLatency', 'succeededLatency']);
  });

  it('dataVolumeLatency and volumeSnapshotLatency follow their kinds', async () => {
    const volumes = await custom('cdi.kubevirt.io/v1beta1', 'DataVolume');
    const snapshots = await custom('snapshot.storage.k8s.io/v1', 'VolumeSnapshot');
    const thresholds = [{ conditionType: 'Ready', metric: 'Max', threshold: '10ms' }];
    const session = await bench.measure([{ name: 'dataVolumeLatency' }, { name: 'volumeSnapshotLatency', thresholds }]);
    await Promise.all([volumes.create('disk'), snapshots.create('copy')]);
    await volumes.drive('disk', growing(['Bound', 'Running', 'Ready']));
    await snapshots.drive('copy', [{ readyToUse: false }, { readyToUse: true }]);
    const { documents, problems } = await outcomeOf(session);
    const [[volume], [snapshot]] = [documents.dvLatencyMeasurement, documents.volumeSnapshotLatencyMeasurement];
    expect([volume.dvName, snapshot.vsName]).to.deep.equal(['disk', 'copy']);
    expectRising(volume, ['dvBoundLatency', 'dvRunningLatency', 'dvReadyLatency']);
    expect(snapshot.vsReadyLatency).to.be.above(volume.dvReadyLatency);
    expect(problems[0].message).to.include(
      `volumeSnapshotLatency: Max Ready is ${snapshot.vsReadyLatency}ms, above the threshold of 10ms`,
    );
  });

  it('conditionLatency times any kind, even one that the run installs', async () => {
    const config = {
      name: 'conditionLatency',
      apiVersion: 'measure.test/v1',
      kind: 'Database',
      conditions: ['Degraded=False', 'Ready'],
    };
    expect((await failureOf(bench.measure(config, { standalone: {} }))).message).to.include('no kind Database');
    const session = await bench.measure(config);
    const databases = await custom(config.apiVersion, config.kind);
    await databases.create('first');
    await eventually(async () => (await session.peek())[0].samples.expected === 1);
    await databases.create('db');
    const healthy = { type: 'Degraded', status: 'False', lastTransitionTime: 'not a time' };
    await databases.drive('db', [
      { conditions: 'junk' },
      { conditions: [healthy] },
      { conditions: [healthy, ...conditions(['Ready'])] },
    ]);
    const { result, documents } = await outcomeOf(session);
    expect(result.samples).to.include({ measured: 1, unfinished: 1 });
    expect(documents.conditionLatencyMeasurement[0]).to.include({ kind: 'Database', name: 'db' });
    expectRising(documents.conditionLatencyMeasurement[0], ['degradedFalseLatency', 'readyLatency']);
  });

  it('schedulingThroughput counts the pods bound in each second, and its threshold is a floor', async () => {
    const floor = (threshold) => ({ conditionType: 'PodScheduled', metric: 'P50', threshold });
    const session = await bench.measure({ name: 'schedulingThroughput', thresholds: [floor(1), floor(1000)] });
    await bench.createPod('placed');
    const pods = Array.from({ length: 35 }, (_, index) =>
      sleep(index * 100).then(() => bench.createPod(`p${index}`, { spec: { nodeName: '' } })),
    );
    await Promise.all(pods);
    await measured(session, 35);
    const { result, problems, documents } = await outcomeOf(session);
    expect([result.unit, result.samples.expected]).to.deep.equal(['pods/s', 35]);
    expect(quantile(result, 'PodScheduled').avg).to.be.within(6, 18);
    expect(documents.schedulingThroughputMeasurement).to.have.length(quantile(result, 'PodScheduled').count);
    expect(problems.map(({ message }) => message).join()).to.match(/^[^,]* pods\/s, below the threshold of 1000$/);
  });

  it('serviceLatency refuses to start on simulated nodes, and removes its probe', async () => {
    const error = await failureOf(bench.measure({ name: 'serviceLatency', probeNamespace: bench.namespace }));
    expect(error.message).to.include('Probes need a real node');
    await eventually(async () => (await cluster.request('GET', bench.pods)).items.length === 0);
  });

  it('apiLatency keeps verbs and resources apart, and failures out of the latencies', async () => {
    const thresholds = [{ conditionType: 'create pods', metric: 'P99', threshold: '98ms' }];
    const session = await bench.measure({ name: 'apiLatency', thresholds });
    for (let ms = 1; ms <= 100; ms++) session.recordCall({ verb: 'create', resource: 'pods', ms, status: 201 });
    for (const status of [200, 0, 429, 429, 403, 503])
      session.recordCall({ verb: 'get', resource: 'secrets', ms: 500, status });
    const { result, problems, documents } = await outcomeOf(session);
    expect(result.quantiles.map(({ quantileName, count, P50 }) => [quantileName, count, P50])).to.deep.equal([
      ['All', 101, 51],
      ['create pods', 100, 50],
      ['get secrets', 1, 500],
    ]);
    const errors = { NoAnswer: 1, Throttled: 2, ClientError: 1, ServerError: 1 };
    expect(Object.fromEntries(result.errors.map(({ reason, count }) => [reason, count]))).to.deep.equal(errors);
    expect(documents.apiLatencyMeasurement[1]).to.deep.include({ verb: 'get', resource: 'secrets', calls: 6, errors });
    expect(problems[0].message).to.include('P99 create pods is 99ms');
  });
});
