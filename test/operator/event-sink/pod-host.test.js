import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { runnerNamespace, startOperator } from '../../tools/operator.js';
import { eventSink, sinkPath, tokenSecret } from '../in-process.js';

const NAMESPACE = 'pod-sinks';
const GROUPS = {
  services: 'api/v1',
  pods: 'api/v1',
  persistentvolumeclaims: 'api/v1',
  statefulsets: 'apis/apps/v1',
  networkpolicies: 'apis/networking.k8s.io/v1',
  servicemonitors: 'apis/monitoring.coreos.com/v1',
};
const pathOf = (plural, name) => `/${GROUPS[plural]}/namespaces/${NAMESPACE}/${plural}/${name}`;
const conditionOf = ({ status }, type) => status.conditions.find((each) => each.type === type);

const serviceMonitorCrd = {
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  metadata: { name: 'servicemonitors.monitoring.coreos.com' },
  spec: {
    group: 'monitoring.coreos.com',
    scope: 'Namespaced',
    names: { kind: 'ServiceMonitor', plural: 'servicemonitors' },
    versions: [
      {
        name: 'v1',
        served: true,
        storage: true,
        schema: { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } },
      },
    ],
  },
};

// The pods here are simulated; test/e2e runs real ones.
describe('EventSinks as pods', () => {
  let cluster, operator;
  const get = (plural, name) => cluster.request('GET', pathOf(plural, name));
  const isGone = (plural, name) =>
    get(plural, name).then(
      () => false,
      ({ status }) => status === 404,
    );
  const change = (name, spec) => cluster.request('PATCH', sinkPath(NAMESPACE, name), { spec });
  const settled = (name, reason = 'Listening') =>
    eventually(async () => {
      const sink = await cluster.request('GET', sinkPath(NAMESPACE, name));
      expect(conditionOf(sink, 'Ready')).to.include({ reason, observedGeneration: sink.metadata.generation });
      return sink;
    });
  const create = async (name, spec, reason) => {
    await cluster.apply(eventSink(NAMESPACE, name, spec));
    return settled(name, reason);
  };

  before(async () => {
    cluster = await sharedCluster();
    await runnerNamespace(cluster, NAMESPACE);
    await cluster.kubectl(['label', 'namespace', NAMESPACE, 'pod-security.kubernetes.io/enforce=restricted']);
    await cluster.apply(tokenSecret(NAMESPACE, 'tokens', { scrape: 'scrape-secret' }));
    operator = await startOperator(cluster, { args: ['--sinks=pod', '--image=registry.test/burner:7'] });
  });
  after(async () => {
    await cluster.request('DELETE', sinkPath(NAMESPACE));
    await operator.stop();
  });

  it('get a restricted pod, a volume, a Service and a NetworkPolicy, as their spec says', async () => {
    const sink = await create('full', {
      port: 80,
      storage: { size: '2Gi' },
      useExplicitTimestamps: true,
      limits: { maxScrapers: 3, scraperIdleTimeout: '1h' },
      auth: { scrapeTokenSecretRef: { name: 'tokens', key: 'scrape' } },
      networkPolicy: { allowFrom: [{ namespaceLabels: { name: 'monitoring' } }] },
    });
    expect(sink.status.url).to.equal(`http://full.${NAMESPACE}.svc:80`);
    expect(conditionOf(sink, 'Durable').status).to.equal('True');
    const { spec } = await get('pods', 'full-0');
    expect(spec.containers[0].image).to.equal('registry.test/burner:7');
    expect(spec.containers[0].args.join(' ')).to.equal(
      'sink --data-dir=/data --use-explicit-timestamps --scrape-token-file=/scrape-token/token --max-scrapers=3 --scraper-idle-timeout=1h',
    );
    expect(spec.volumes.map(({ name }) => name)).to.deep.equal(['data', 'scrape-token']);
    expect((await get('persistentvolumeclaims', 'full-events')).status.capacity.storage).to.equal('2Gi');
    const { from } = (await get('networkpolicies', 'full')).spec.ingress[0];
    expect(from).to.have.length(3);
    expect(from[2].namespaceSelector.matchLabels).to.deep.equal({ name: 'monitoring' });
  });

  it('follow changes of spec, and name one that Kubernetes refuses', async () => {
    expect(conditionOf(await create('changing', { networkPolicy: {} }), 'Durable').message).to.include('loses');
    await change('changing', { storage: {}, networkPolicy: null });
    await settled('changing');
    expect(await isGone('networkpolicies', 'changing')).to.equal(true);
    await change('changing', { storage: { size: '3Gi' } });
    await eventually(
      async () => (await get('persistentvolumeclaims', 'changing-events')).status.capacity.storage === '3Gi',
    );
    await change('changing', { storage: { size: '1Gi' } });
    expect(conditionOf(await settled('changing', 'InvalidSpec'), 'Stalled').message).to.include('less than');
    expect(conditionOf(await create('1.odd', {}, 'InvalidSpec'), 'Stalled').message).to.include('metadata.name');
  });

  it('have drift repaired, and are otherwise left alone', async () => {
    await create('drifting');
    const { metadata, spec } = await get('services', 'drifting');
    await cluster.request('PATCH', pathOf('statefulsets', 'drifting'), { spec: { replicas: 0 } });
    await eventually(async () => (await get('statefulsets', 'drifting')).spec.replicas === 1);
    await settled('drifting');
    expect((await get('statefulsets', 'drifting')).metadata.generation).to.equal(3);
    expect((await get('services', 'drifting')).metadata.resourceVersion).to.equal(metadata.resourceVersion);
    await cluster.request('PATCH', pathOf('services', 'drifting'), { spec: { selector: { extra: 'label' } } });
    await eventually(async () => expect((await get('services', 'drifting')).spec).to.deep.equal(spec));
    await cluster.request('DELETE', pathOf('services', 'drifting'));
    await eventually(async () => (await get('services', 'drifting')).metadata.uid !== metadata.uid);
  });

  it("neither change nor delete another's objects of the same name", async () => {
    await cluster.kubectl(['create', 'service', 'clusterip', 'shop', '--tcp=80', '-n', NAMESPACE]);
    const policy = { apiVersion: 'networking.k8s.io/v1', kind: 'NetworkPolicy', spec: { podSelector: {} } };
    await cluster.apply({ ...policy, metadata: { namespace: NAMESPACE, name: 'shop' } });
    const before = await get('services', 'shop');
    expect(conditionOf(await create('shop', {}, 'NameTaken'), 'Stalled').message).to.include('Service shop');
    expect(await get('services', 'shop')).to.deep.equal(before);
    expect(await isGone('statefulsets', 'shop')).to.equal(true);
    await cluster.request('DELETE', pathOf('services', 'shop'));
    await settled('shop');
    expect((await get('networkpolicies', 'shop')).metadata).not.to.have.property('ownerReferences');
  });

  it('get a ServiceMonitor once its CRD exists', async () => {
    await cluster.kubectl(['delete', 'crd', serviceMonitorCrd.metadata.name, '--ignore-not-found']);
    expect(conditionOf(await create('watched'), 'Monitored').reason).to.equal('NoServiceMonitorCRD');
    await cluster.apply(serviceMonitorCrd);
    await eventually(() => cluster.request('GET', '/apis/monitoring.coreos.com/v1/servicemonitors'));
    const credentials = { name: 'tokens', key: 'scrape' };
    await change('watched', {
      serviceMonitor: { interval: '5s', labels: { release: 'main' } },
      auth: { scrapeTokenSecretRef: credentials },
    });
    await settled('watched');
    const [monitor, service] = [await get('servicemonitors', 'watched'), await get('services', 'watched')];
    expect(monitor.metadata.labels.release).to.equal('main');
    expect(service.metadata.labels).to.include(monitor.spec.selector.matchLabels);
    expect(monitor.spec.endpoints).to.deep.equal([
      {
        port: service.spec.ports[0].name,
        path: '/metrics',
        interval: '5s',
        honorLabels: true,
        authorization: { credentials },
      },
    ]);
  });

  it('take their parts with them when deleted', async () => {
    await create('doomed', { storage: {} });
    await cluster.request('DELETE', sinkPath(NAMESPACE, 'doomed'));
    const parts = { statefulsets: 'doomed', services: 'doomed', persistentvolumeclaims: 'doomed-events' };
    for (const [plural, name] of Object.entries(parts))
      await eventually(() => isGone(plural, name), { timeout: 100_000 });
  });
});
