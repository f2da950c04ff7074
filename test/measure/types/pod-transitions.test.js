import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { imageFields, parsePull } from '#src/measure/types/pod-transitions/image-pulls.js';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { apiTime, Bench, conditions, outcomeOf, quantile } from '../setup.js';

describe('podTransitions', () => {
  let bench;

  const pulled = ({ metadata }, container, message) =>
    bench.create(`/api/v1/namespaces/${bench.namespace}/events`, undefined, {
      metadata: { generateName: 'pull-' },
      involvedObject: { kind: 'Pod', ...metadata, fieldPath: `spec.containers{${container}}` },
      reason: 'Pulled',
      message,
    });

  beforeEach(async () => (bench = await Bench.open(await sharedCluster())));
  afterEach(() => bench.close());

  it('writes one line for the pod and one for each container', async () => {
    const session = await bench.measure({ name: 'podTransitions' });
    const metadata = { labels: { 'app.kubernetes.io/part-of': 'shop' } };
    await bench.createPod('web', { metadata, spec: { initContainers: [{ name: 'setup', image: 'setup' }] } });
    const running = { running: { startedAt: apiTime() } };
    const setup = (rest) => ({ initContainerStatuses: [{ name: 'setup', ...rest }] });
    const main = (rest) => ({ containerStatuses: [{ name: 'main', state: running, ...rest }] });
    const ready = {
      ...main({ started: true, ready: true }),
      conditions: conditions(['PodScheduled', 'Initialized', 'Ready']),
    };
    for (const status of [
      { ...setup({ state: running, started: true }), conditions: conditions(['PodScheduled']) },
      { ...setup({ state: { terminated: { exitCode: 0 } }, ready: true }), conditions: ready.conditions.slice(0, 2) },
      main(),
      main({ started: true }),
      ready,
      { ...main({ ready: false }), conditions: [] },
      ready,
    ]) {
      await sleep(80);
      await bench.setStatus(bench.pods, 'web', status);
    }
    const { result } = await outcomeOf(session);

    expect(bench.lines.map((line) => line.container_name ?? line.kube_transition_metric_type)).to.eql([
      'setup',
      'main',
      'pod',
    ]);
    for (const line of bench.lines)
      expect(line).to.include({ level: 'info', kube_namespace: bench.namespace, pod_name: 'web' });
    const [init, container, pod] = bench.lines.map((line) => line.kube_transition_metrics);
    const seconds = [
      pod.scheduled_latency,
      pod.initialized_latency,
      container.running_latency,
      container.started_latency,
      pod.ready_latency,
    ];
    for (const [index, each] of seconds.entries()) expect(each).to.be.within((seconds[index - 1] ?? 0) + 1e-6, 60);
    expect([init.init_container, container.init_container]).to.deep.equal([true, false]);
    expect(container).to.include({
      ready_latency: pod.ready_latency,
      short_image: 'app',
      image_tag: '1',
      kube_app_part_of: 'shop',
    });
    expect(container.container.started_to_ready_seconds).to.be.closeTo(
      container.ready_latency - container.started_latency,
      1e-5,
    );
    expect(pod.pod.creation_to_ready_seconds).to.equal(pod.ready_latency);
    expect([quantile(result, 'Ready').count, quantile(result, 'ContainerReady').count]).to.deep.equal([1, 2]);
  });

  it('keeps pull time apart from queue time, and does not average a cached image in', async () => {
    const session = await bench.measure({ name: 'podTransitions' });
    const message = 'Successfully pulled image "app:1" in 2s (1m12s including waiting). Image size: 5 bytes.';
    const first = await bench.createPod('first');
    await pulled(first, 'main', message);
    await pulled(first, 'main', message);
    await pulled(await bench.createPod('second'), 'main', 'Container image "app:1" already present on machine');
    await pulled(
      await bench.createPod('foreign', { metadata: { labels: { 'kube-burner.io/uuid': 'x' } } }),
      'main',
      message,
    );
    const { result } = await outcomeOf(session);
    expect(bench.lines).to.have.length(1);
    expect(bench.lines[0]).to.include({ kube_transition_metric_type: 'image_pull', container_name: 'main', message });
    expect(bench.lines[0].kube_transition_metrics).to.include({
      image_pull_duration: 2,
      image_pull_queue_duration: 70,
    });
    expect(quantile(result, 'ImagePull')).to.include({ avg: 2000, count: 1 });
    expect(quantile(result, 'ImagePullQueue')).to.include({ avg: 70_000, count: 1 });
    expect(result.skipped).to.deep.equal([{ reason: 'image already present', count: 1 }]);
  });

  it('counts a container that never runs against a threshold', async () => {
    const thresholds = [{ conditionType: 'ContainerRunning', metric: 'P99', threshold: '1h' }];
    const session = await bench.measure({ name: 'podTransitions', thresholds });
    await bench.createPod('stuck');
    expect((await outcomeOf(session)).problems[0].message).to.include('1 of 1 objects never reached ContainerRunning');
    expect(bench.lines).to.deep.equal([]);
  });

  it('reads the messages of older kubelets, and any other text without failing', () => {
    expect(parsePull('Successfully pulled image "a" in 1.5s')).to.deep.equal({ cached: false, pullMs: 1500 });
    expect(parsePull('Successfully pulled image "a" in 500µs (1.5ms including waiting)')).to.include({
      pullMs: 0.5,
      queueMs: 1,
    });
    expect(imageFields('host:5000/a/b@sha256:00')).to.eql({
      image_name: 'host:5000/a/b',
      image_tag: 'sha256:00',
      short_image: 'b',
    });
    const harmless = (text) => !Number.isNaN(parsePull(`Successfully pulled image "a" in ${text}`)?.pullMs);
    fc.assert(fc.property(fc.stringMatching(/^[0-9.smh( )]{0,12}$/), harmless), { seed: 1, numRuns: 500 });
  });
});
