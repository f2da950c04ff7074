import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { load, loadAll } from 'js-yaml';
import { startCluster } from '../../dev/cluster/cluster.js';
import { runBurner } from '../../dev/processes/burner.js';
import { eventually } from '../../dev/processes/eventually.js';
import { CHART, defaultManifests, helm, MANIFESTS, renderChart } from '../../dev/generate/chart.js';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const rendered = async (values, ...flags) => loadAll(await renderChart(values, ...flags)).filter(Boolean);
const EVERY_OPTION = {
  replicas: 2,
  allowHosts: ['prometheus.test:9090', '*.search.test'],
  hookImage: 'hooks.test/tools:1',
  limits: { concurrentRuns: 2, objects: 5_000_000, qps: 500 },
  imagePullSecrets: [{ name: 'registry' }],
  nodeSelector: { 'kubernetes.io/os': 'linux' },
  tolerations: [{ operator: 'Exists' }],
  podAnnotations: { note: 'a: "b"' },
  runner: { namespaces: ['default'], extraRules: [{ apiGroups: ['storage.k8s.io'], resources: ['*'], verbs: ['*'] }] },
  networkPolicy: { enabled: true, allowFrom: [{ namespaceSelector: {} }] },
  eventSink: {
    enabled: true,
    spec: { storage: { size: '2Gi' }, auth: { postTokenSecretRef: { name: 'tokens', key: 'post' } } },
    testEvent: { enabled: true },
  },
};

describe('the chart and deploy/', () => {
  it('agree with each other and with the package', async () => {
    expect(readFileSync(MANIFESTS, 'utf8'), 'run `npm run generate:deploy`').to.equal(await defaultManifests());
    expect(load(read('charts/burner-operator/Chart.yaml')).appVersion).to.equal(
      JSON.parse(read('package.json')).version,
    );
    expect(await helm(['lint', '--strict', CHART])).to.include('0 chart(s) failed');
  });

  it('refuse a misspelt value, and an empty list of accounts, which would mean all', async () => {
    expect(await renderChart({ replica: 2 }).catch((error) => error.stderr)).to.include("'replica' not allowed");
    expect(await renderChart({ impersonate: [] }).catch((error) => error.stderr)).to.include('/impersonate');
  });

  it('pass only flags that the operator knows', async () => {
    const deployment = (await rendered(EVERY_OPTION)).find(({ kind }) => kind === 'Deployment');
    const { args } = deployment.spec.template.spec.containers[0];
    expect(args).to.include.members(['--max-objects=5000000', '--allow-host=*.search.test']);
    expect((await runBurner(args)).stderr).to.include('no kubeconfig at');
  });

  it("select the operator's Service with a ServiceMonitor", async () => {
    const objects = await rendered({ serviceMonitor: { enabled: true, labels: { release: 'main' } } });
    const [monitor, service] = ['ServiceMonitor', 'Service'].map((name) => objects.find(({ kind }) => kind === name));
    expect(monitor.metadata.labels.release).to.equal('main');
    expect(service.metadata.labels).to.include(monitor.spec.selector.matchLabels);
    expect(monitor.spec.endpoints[0].port).to.equal(service.spec.ports[0].name);
  });

  it("take the values of Argo CD's Application", async () => {
    const { valuesObject } = load(read('deploy/argocd/application.yaml')).spec.source.helm;
    expect(await renderChart(valuesObject)).to.include('--image=registry.example.com/burner-operator:');
  });

  describe('on a cluster', () => {
    let cluster;
    const can = async (account, question) => {
      const answer = cluster.kubectl([
        'auth',
        'can-i',
        ...question.split(' '),
        `--as=system:serviceaccount:${account}`,
      ]);
      return (await answer.catch((error) => error.stdout)).startsWith('yes');
    };
    before(async () => {
      cluster = await startCluster({ nodes: 1 });
      await cluster.kubectl(['apply', '-k', fileURLToPath(new URL('../../deploy', import.meta.url))]);
    });
    after(() => cluster.stop());

    it('install with kubectl apply -k, under restricted Pod Security', async () => {
      await cluster.kubectl([
        '-n',
        'burner-system',
        'rollout',
        'status',
        'deployment/burner-operator',
        '--timeout=60s',
      ]);
      expect((await cluster.get('crd')).items.map(({ spec }) => spec.names.shortNames[0])).to.have.members([
        'bj',
        'esink',
        'meas',
      ]);
    });

    it('let the operator act only as burner-runner, and touch no Secret, pod or namespace itself', async () => {
      const operator = 'burner-system:burner-operator';
      expect(await can(operator, 'impersonate serviceaccounts/burner-runner -n default')).to.equal(true);
      const denied = ['impersonate serviceaccounts/default', 'impersonate groups', 'get secrets', 'create pods'];
      for (const question of [...denied, 'delete namespaces', 'update burnerjobs', 'delete burnerjobs']) {
        expect(await can(operator, question), question).to.equal(false);
      }
    });

    it('are accepted by the API server with every option on', async () => {
      await cluster.kubectl(['wait', 'crd', '--all', '--for=condition=Established']);
      const input = await renderChart(EVERY_OPTION);
      await eventually(() => cluster.kubectl(['apply', '--warnings-as-errors', '-f', '-'], { input }));
      await eventually(() => can('default:burner-runner', 'create storageclasses'));
    });

    it('can confine a runner to its namespace', async () => {
      await cluster.apply(
        await rendered({ runner: { namespaces: ['kube-public'], clusterWide: false } }, '--skip-tests'),
      );
      await eventually(() => can('kube-public:burner-runner', 'create pods -n kube-public'));
      expect(await can('kube-public:burner-runner', 'create pods -n default')).to.equal(false);
    });
  });
});
