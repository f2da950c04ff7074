import { readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { failureOf } from '../kube/setup.js';
import { Bench, outcomeOf, quantile } from '../measure/setup.js';
import { eventually } from '../../dev/processes/eventually.js';
import { output, temporaryDirectory } from '../../dev/processes/processes.js';
import { IMAGES, NODE, realNode } from './node.js';
import { enforcePolicies } from './policy-enforcer.js';

describe('measurements on a real node', () => {
  const probeImage = IMAGES.tools;
  let node, cluster, bench;

  const createPod = (app, container, spec) =>
    bench.create(bench.pods, app, {
      metadata: { labels: { app } },
      spec: { containers: [{ name: 'main', ...container }], terminationGracePeriodSeconds: 1, ...spec },
    });
  const readyAddress = (name) =>
    eventually(async () => {
      const { status } = await cluster.request('GET', `${bench.pods}/${name}`);
      return status.conditions.some((each) => each.type === 'Ready' && each.status === 'True') && status.podIP;
    });
  const expectNoProbes = () =>
    eventually(async () => {
      const kinds = 'pods,namespaces,daemonsets,serviceaccounts,clusterroles,clusterrolebindings';
      expect((await cluster.get(kinds, '-A', '-l', 'burner-operator.io/probe')).items).to.deep.equal([]);
    });

  beforeEach(async () => {
    node = await realNode();
    cluster = node.cluster;
    bench = await Bench.open(cluster);
  });

  afterEach(async () => {
    await bench.close();
    await cluster.request('DELETE', `/api/v1/namespaces/${bench.namespace}`);
  });

  it('podTransitions reports a real pull, and podLatency every stage', async () => {
    const image = await node.publish('pulled');
    const session = await bench.measure([{ name: 'podTransitions' }, { name: 'podLatency' }]);
    await createPod(
      'fresh',
      { image },
      { initContainers: [{ name: 'setup', image: IMAGES.busybox, command: ['sleep', '1'] }] },
    );
    await readyAddress('fresh');
    const { results } = await outcomeOf(session);
    const kinds = bench.lines.map(
      (line) => `${line.kube_transition_metric_type} ${line.container_name ?? line.pod_name}`,
    );
    expect(kinds).to.have.members(['container setup', 'image_pull main', 'container main', 'pod fresh']);
    const pull = bench.lines.find((line) => line.message);
    expect(pull.message).to.include(image);
    expect(pull.kube_transition_metrics.image_pull_duration).to.be.within(0.001, 60);
    expect(results[0].skipped).to.deep.equal([{ reason: 'image already present', count: 1 }]);
    expect(results[1].samples).to.deep.equal({ expected: 1, measured: 1, unfinished: 0, coarse: 0 });
    expect(results[1].quantiles).to.have.length(6);
    expect(quantile(results[1], 'Initialized').max).to.be.above(1000);
  });

  describe('serviceLatency', () => {
    const services = () => `/api/v1/namespaces/${bench.namespace}/services`;
    const createService = (name, app, spec, metadata) =>
      bench.create(services(), name, {
        metadata,
        spec: { selector: app && { app }, ports: [{ port: 80, targetPort: 8080 }], ...spec },
      });

    it('measures about 2 s for a port that opens 2 s after its endpoint is ready', async () => {
      const server = `require('net').createServer((c) => c.destroy()).listen(9000).once('connection', () =>
        setTimeout(() => require('net').createServer((c) => c.destroy()).listen(8080), 2000))`;
      const command = ['node', '-e', server];
      await createPod('late', {
        image: IMAGES.tools,
        command,
        readinessProbe: { exec: { command: ['sh', '-c', 'netstat -ltn | grep 9000'] }, periodSeconds: 1 },
      });
      const address = await readyAddress('late');
      const session = await bench.measure({ name: 'serviceLatency', svcTimeout: '30s', probeImage });
      await createService('late', 'late');
      await new Promise((resolve) => connect(9000, address).on('error', resolve).on('close', resolve));
      const { result, documents } = await outcomeOf(session);
      expect(quantile(result, 'Ready').max).to.be.within(1800, 2500);
      expect(documents.svcLatencyMeasurement[0].ready / 1e6).to.be.closeTo(quantile(result, 'Ready').max, 1);
      expect(documents.svcLatencyQuantilesMeasurement[0].P99).to.equal(quantile(result, 'Ready').P99 * 1e6);
      await expectNoProbes();
    });

    it('probes each type, and says why it leaves a Service out', async () => {
      await createPod('web', { image: IMAGES.web });
      await readyAddress('web');
      const session = await bench.measure([
        { name: 'serviceLatency', svcTimeout: '8s', probeImage },
        { name: 'podLatency' },
      ]);
      for (const type of ['ClusterIP', 'NodePort', 'LoadBalancer'])
        await createService(type.toLowerCase(), 'web', { type });
      await createService('headless', 'web', { clusterIP: 'None' });
      await createService('external', undefined, { type: 'ExternalName', externalName: 'example.test' });
      await createService('opted-out', 'web', {}, { annotations: { 'kube-burner.io/service-latency': 'false' } });
      await createService('udp', 'web', { ports: [{ port: 53, protocol: 'UDP' }] });
      await createService('manual');
      await createService('no-pods', 'nothing');
      await createService('closed', 'web', { ports: [{ port: 81 }] });
      await sleep(500);
      await bench.setStatus(services(), 'loadbalancer', { loadBalancer: { ingress: [{ ip: '192.0.2.100' }] } });

      const { results, documents, problems } = await outcomeOf(session);
      expect(problems).to.deep.equal([]);
      expect(documents.svcLatencyMeasurement.map(({ type }) => type)).to.have.members([
        'ClusterIP',
        'NodePort',
        'LoadBalancer',
      ]);
      expect(documents.svcLatencyMeasurement.find(({ ipAssigned }) => ipAssigned).ipAssigned).to.be.above(500e6);
      expect(results[0].slowest.slice(0, 2).map(({ name }) => name)).to.have.members(['closed', 'no-pods']);
      expect(results[0].samples).to.include({ expected: 5, unfinished: 2 });
      const reasons = ['headless', 'ExternalName', 'opted out', 'no TCP port', 'no selector and no endpoints'];
      expect(results[0].skipped).to.deep.equal(reasons.map((reason) => ({ reason, count: 1 })));
      expect(results[1].empty, 'the probe is no sample').to.equal(true);
    });

    it('fails at once, and leaves nothing, when its image cannot be pulled', async () => {
      const error = await failureOf(bench.measure({ name: 'serviceLatency', probeImage: '127.0.0.1:1/missing:1' }));
      expect(error.message).to.match(/did not start: ImagePullBackOff.*probeImage/s);
      await expectNoProbes();
    });
  });

  it('netpolLatency measures a known delay until the first and the last path open', async () => {
    const ports = [{ containerPort: 8080 }];
    const names = ['server', 'unreachable', 'quick', 'slow'];
    await Promise.all(names.map((name) => createPod(name, { image: IMAGES.web, ports })));
    const [server, unreachable, quick, slow] = await Promise.all(names.map(readyAddress));
    const effect = [
      { from: [quick], to: server, afterMs: 600 },
      { from: [slow], to: server, afterMs: 1700 },
    ];
    const enforcer = await enforcePolicies(cluster, [server, unreachable], ({ metadata }) =>
      metadata.name === 'to-server' ? effect : [],
    );
    try {
      const from = [{ podSelector: { matchExpressions: [{ key: 'app', operator: 'In', values: ['quick', 'slow'] }] } }];
      const plannedPolicies = ['server', 'unreachable', 'quick', 'nobody'].map((app) => ({
        metadata: { name: `to-${app}`, namespace: bench.namespace },
        spec: { podSelector: { matchLabels: { app } }, ingress: [{ from, ports: [{ port: 8080 }] }] },
      }));
      const session = await bench.measure(
        { name: 'netpolLatency', netpolTimeout: '5s', probeImage },
        { plannedPolicies },
      );
      const path = `/apis/networking.k8s.io/v1/namespaces/${bench.namespace}/networkpolicies`;
      for (const policy of plannedPolicies) await bench.create(path, undefined, policy);
      const { result, documents } = await outcomeOf(session);
      const [{ netpol, minReady, ready }] = documents.netpolLatencyMeasurement;
      expect(netpol).to.equal('to-server');
      expect(minReady).to.be.closeTo(enforcer.openedAfter[netpol][0], 200);
      expect(ready).to.be.closeTo(enforcer.openedAfter[netpol][1], 200);
      expect(result.samples).to.include({ expected: 2, measured: 1, unfinished: 1 });
      expect(result.skipped).to.have.length(2);
      await eventually(async () => {
        const { status } = await cluster.request('GET', `${bench.pods}/slow`);
        expect(status.ephemeralContainerStatuses[0].state).to.have.key('terminated');
      });
    } finally {
      await enforcer.stop();
    }
  });

  it('pprof fetches profiles that go tool pprof opens: by token, by certificate and from a node', async () => {
    await createPod('curl', { image: IMAGES.tools });
    await readyAddress('curl');
    const { cert, key } = await cluster.authority.issue({ user: 'profiler', groups: ['system:masters'] });
    const inPod = {
      namespace: bench.namespace,
      labelSelector: { app: 'curl' },
      url: `${cluster.server}/debug/pprof/heap`,
    };
    const pprofDirectory = temporaryDirectory('pprof');
    const pprofTargets = [
      { ...inPod, name: 'token', bearerToken: cluster.token },
      { ...inPod, name: 'certificate', certFile: cert, key: readFileSync(key, 'base64') },
      { ...inPod, name: 'refused', bearerToken: 'wrong"\nurl = x' },
      { name: 'kubelet', url: 'https://localhost:10250/debug/pprof/heap' },
      { name: 'socket', url: 'http://localhost/debug/pprof/heap', unixSocketPath: '/run/containerd/debug.sock' },
    ];
    const nodeAffinity = { 'kubernetes.io/hostname': NODE.name };
    const session = await bench.measure({
      name: 'pprof',
      pprofTargets,
      pprofDirectory,
      pprofInterval: '1s',
      nodeAffinity,
      probeImage,
    });
    await eventually(() => readdirSync(pprofDirectory).some((file) => /^token-curl-\d{4}-.*Z\.pprof$/.test(file)));
    const { problems } = await outcomeOf(session);

    expect(problems.map(({ message }) => message).join()).to.match(/^pprof target refused gave no profile: .*401$/);
    expect(readdirSync(pprofDirectory).filter((file) => /^refused|\.part$/.test(file))).to.deep.equal([]);
    for (const name of [
      'token-curl-job-start',
      'certificate-curl-job-end',
      `kubelet-${NODE.name}-job-end`,
      `socket-${NODE.name}-job-end`,
    ]) {
      expect(await output('go', ['tool', 'pprof', '-top', join(pprofDirectory, `${name}.pprof`)])).to.include(
        'inuse_space',
      );
    }
    expect(await cluster.kubectl(['exec', '-n', bench.namespace, 'curl', '--', 'ls', '/tmp']), 'keys left').to.equal(
      '',
    );
    await expectNoProbes();
  });
});
