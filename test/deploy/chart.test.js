import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { load, loadAll } from 'js-yaml';
import { startCluster } from '../../dev/cluster/cluster.js';
import { spawnOperator } from '../../dev/cluster/operator.js';
import { fromRoot } from '../../dev/cluster/shipped.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';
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
  podLabels: { team: 'perf' },
  podSecurityContext: { runAsUser: 2000 },
  securityContext: { readOnlyRootFilesystem: false },
  serviceAccount: { annotations: { role: 'perf' } },
  podDisruptionBudget: { enabled: true },
  flowControl: { enabled: true },
  topologySpreadConstraints: [{ maxSkew: 1, topologyKey: 'zone', whenUnsatisfiable: 'ScheduleAnyway' }],
  hostAliases: [{ ip: '127.0.0.1', hostnames: ['search.test'] }],
  dnsConfig: { searches: ['corp.test'] },
  extraArgs: ['--memory-limit=1500'],
  extraEnv: [{ name: 'NODE_EXTRA_CA_CERTS', value: '/company/ca.crt' }],
  extraEnvFrom: [{ secretRef: { name: 'proxy' } }],
  extraVolumes: [{ name: 'company', configMap: { name: 'company-ca' } }],
  extraVolumeMounts: [{ name: 'company', mountPath: '/company' }],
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

  it("put the usual values on the operator's pod, beside its own", async () => {
    const digest = `sha256:${'0'.repeat(64)}`;
    const objects = await rendered({ ...EVERY_OPTION, image: { digest } });
    const [deployment, account, budget] = ['Deployment', 'ServiceAccount', 'PodDisruptionBudget'].map((name) =>
      objects.find(({ kind }) => kind === name),
    );
    const { metadata, spec } = deployment.spec.template;
    const [container] = spec.containers;
    expect(metadata.labels).to.include({ team: 'perf', ...budget.spec.selector.matchLabels });
    expect(account.metadata.annotations).to.eql({ role: 'perf' });
    for (const key of ['topologySpreadConstraints', 'hostAliases', 'dnsConfig'])
      expect(spec[key]).to.eql(EVERY_OPTION[key]);
    expect(spec.securityContext).to.include({ runAsUser: 2000, runAsNonRoot: true });
    expect(container.securityContext).to.include({ readOnlyRootFilesystem: false, allowPrivilegeEscalation: false });
    expect(container.image).to.equal(`burner-operator@${digest}`);
    expect(
      [container.args, container.env, container.envFrom, spec.volumes, container.volumeMounts].map((list) =>
        list.at(-1),
      ),
    ).to.eql(['Args', 'Env', 'EnvFrom', 'Volumes', 'VolumeMounts'].map((name) => EVERY_OPTION[`extra${name}`][0]));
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
    expect(await renderChart(valuesObject)).to.include('image: "registry.example.com/burner-operator:');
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

    it('let the operator act only as burner-runner, read no Secret, and change no pod or namespace itself', async () => {
      const operator = 'burner-system:burner-operator';
      expect(await can(operator, 'impersonate serviceaccounts/burner-runner -n default')).to.equal(true);
      const denied = ['impersonate serviceaccounts/default', 'impersonate groups', 'get secrets', 'create pods'];
      for (const question of [...denied, 'delete namespaces', 'update burnerjobs', 'delete burnerjobs']) {
        expect(await can(operator, question), question).to.equal(false);
      }
    });

    it("give sinks the image that kustomize's `images` has given the operator", async () => {
      const overlay = temporaryDirectory('overlay');
      const images = [{ name: 'burner-operator', newName: 'registry.test/mine', newTag: '7' }];
      writeFileSync(
        join(overlay, 'kustomization.yaml'),
        JSON.stringify({ resources: [relative(overlay, fromRoot('deploy'))], images }),
      );
      await cluster.kubectl(['apply', '-k', overlay]);
      const imageOf = ({ spec }) => spec.containers[0].image;
      const pod = await eventually(
        async () =>
          (await cluster.get('pods', '-n', 'burner-system')).items.find(
            (each) => imageOf(each) === 'registry.test/mine:7',
          ) ?? false,
      );
      const args = pod.spec.containers[0].args
        .filter((arg) => arg.startsWith('--image'))
        .map((arg) => arg.replace('$(POD_NAME)', pod.metadata.name));
      const kubeconfig = await cluster.kubeconfigFor({ namespace: 'burner-system', name: 'burner-operator' });
      const operator = await spawnOperator(kubeconfig, { args: [...args, '--sinks=pod'] });
      try {
        await cluster.apply(read('deploy/examples/event-sink.yaml'));
        const sink = await eventually(() => cluster.request('GET', '/api/v1/namespaces/default/pods/events-0'));
        expect(imageOf(sink)).to.equal('registry.test/mine:7');
      } finally {
        await operator.stop();
      }
    });

    it('are accepted by the API server with every option on', async () => {
      await cluster.kubectl(['wait', 'crd', '--all', '--for=condition=Established']);
      const input = await renderChart(EVERY_OPTION);
      await eventually(() => cluster.kubectl(['apply', '--warnings-as-errors', '-f', '-'], { input }));
      await eventually(() => can('default:burner-runner', 'create storageclasses'));
    });

    it('can bind a runner in its own namespace only', async () => {
      await cluster.apply(
        await rendered({ runner: { namespaces: ['kube-public'], clusterWide: false } }, '--skip-tests'),
      );
      await eventually(() => can('kube-public:burner-runner', 'create pods -n kube-public'));
      expect(await can('kube-public:burner-runner', 'create pods -n default')).to.equal(false);
    });
  });
});
