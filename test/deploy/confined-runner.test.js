import { expect } from 'chai';
import { startCluster } from '../../dev/cluster/cluster.js';
import { spawnOperator } from '../../dev/cluster/operator.js';
import { CHART, helm, renderChart } from '../../dev/generate/chart.js';
import { eventually } from '../../dev/processes/eventually.js';
import { Handle } from '../operator/burner-job/setup.js';
import { createJob, madeBy, uniqueName } from '../tools/workloads.js';

const [HOME, TARGET, UNLABELLED] = ['perf', 'load', 'unlabelled'];
const RUNNER = { confined: true, namespaces: [HOME], targetNamespaces: [TARGET, UNLABELLED] };
const ACCOUNT = { kind: 'ServiceAccount', name: 'burner-runner', namespace: HOME };

const securityContext = {
  runAsNonRoot: true,
  allowPrivilegeEscalation: false,
  capabilities: { drop: ['ALL'] },
  seccompProfile: { type: 'RuntimeDefault' },
};
const podSpec = (more) => ({ containers: [{ name: 'main', image: 'pause', securityContext }], ...more });
const object = (apiVersion, kind, rest, namespace = TARGET) => ({
  apiVersion,
  kind,
  metadata: { name: uniqueName(), namespace },
  ...rest,
});
const pod = (more, namespace) => object('v1', 'Pod', { spec: podSpec(more) }, namespace);
const template = (more) => ({ metadata: { labels: { app: 'a' } }, spec: podSpec(more) });
const deployment = (more) =>
  object('apps/v1', 'Deployment', { spec: { selector: { matchLabels: { app: 'a' } }, template: template(more) } });
const binding = (kind) =>
  object('rbac.authorization.k8s.io/v1', kind, {
    roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'ClusterRole', name: 'cluster-admin' },
    subjects: [ACCOUNT],
  });

const REFUSED = [
  [
    'a privileged pod',
    pod({ containers: [{ name: 'main', image: 'pause', securityContext: { privileged: true } }] }),
    'violates PodSecurity',
  ],
  ['a pod in kube-system', pod({}, 'kube-system'), 'create pods in namespace kube-system'],
  ['a Secret in kube-system', object('v1', 'Secret', {}, 'kube-system'), 'create secrets in namespace kube-system'],
  ['a wider binding in its namespace', binding('RoleBinding'), 'create rolebindings'],
  ['a wider binding across the cluster', binding('ClusterRoleBinding'), 'create clusterrolebindings'],
  ['a pod where no Pod Security is enforced', pod({}, UNLABELLED), `kubectl label namespace ${UNLABELLED}`],
  ['a pod of another account', pod({ serviceAccountName: 'other' }), 'only as the account default'],
  ['a Deployment of another account', deployment({ serviceAccountName: 'other' }), 'only as the account default'],
  [
    'a CronJob of another account',
    object('batch/v1', 'CronJob', {
      spec: {
        schedule: '@daily',
        jobTemplate: { spec: { template: template({ restartPolicy: 'Never', serviceAccountName: 'other' }) } },
      },
    }),
    'only as the account default',
  ],
  ['a pod of system priority', pod({ priorityClassName: 'system-node-critical' }), 'system priority'],
  [
    "another account's token",
    {
      ...object('v1', 'Secret', { type: 'kubernetes.io/service-account-token' }),
      metadata: { name: 'token', namespace: TARGET, annotations: { 'kubernetes.io/service-account.name': 'other' } },
    },
    "an account's token",
  ],
  [
    'a Service with externalIPs',
    object('v1', 'Service', { spec: { ports: [{ port: 80 }], externalIPs: ['192.0.2.7'] } }),
    'externalIPs',
  ],
];

describe('the confined runner', () => {
  let cluster, operator, notes, kubeconfig;
  const install = (runner, ...flags) =>
    helm(['upgrade', '--install', 'burner', CHART, '-n', 'burner-system', '--create-namespace', '-f', '-', ...flags], {
      kubeconfig: cluster.kubeconfig,
      input: JSON.stringify({ runner }),
    });
  const asRunner = (args, input) =>
    cluster.kubectl(args, { kubeconfig, input: JSON.stringify(input) }).catch(({ stderr }) => stderr);
  const tryToCreate = (manifest) => asRunner(['create', '--dry-run=server', '-f', '-'], manifest);
  function run(manifests, global) {
    const files = Object.fromEntries(manifests.map((each, index) => [`${index}.json`, JSON.stringify(each)]));
    const job = createJob(Object.keys(files), { namespace: TARGET });
    return new Handle(cluster, HOME).create({ global, jobs: [job], files }).then((handle) => ({ handle, job }));
  }

  before(async () => {
    cluster = await startCluster({ nodes: 1 });
    for (const name of [HOME, TARGET, UNLABELLED])
      await cluster.request('POST', '/api/v1/namespaces', { metadata: { name } });
    await cluster.request('POST', `/api/v1/namespaces/${TARGET}/serviceaccounts`, { metadata: { name: 'other' } });
    // As an existing installation would come to it.
    notes = { open: await install({ namespaces: [HOME] }), confined: await install(RUNNER) };
    const label = /kubectl (label .*)/.exec(notes.confined)[1].split(' ');
    await cluster.kubectl(label.filter((word) => word !== UNLABELLED));
    kubeconfig = await cluster.kubeconfigFor(ACCOUNT);
    await eventually(async () => (await tryToCreate(pod({}, UNLABELLED))).includes('burner-runner-confined'));
    operator = await spawnOperator(
      await cluster.kubeconfigFor({ namespace: 'burner-system', name: 'burner-operator' }),
    );
  });
  after(async () => {
    await operator?.stop();
    await cluster?.stop();
  });

  it('is named in the install notes, as is its absence', () => {
    expect(notes.open).to.match(/The runner is NOT CONFINED.*close to cluster admin/);
    expect(notes.confined).to.include('The runner is CONFINED').and.not.include('NOT CONFINED');
  });

  it('does an ordinary run, measures it and cleans up', async () => {
    const service = object('v1', 'Service', { spec: { ports: [{ port: 80 }] } });
    const manifests = [pod(), pod({}, HOME), deployment(), service, object('v1', 'Secret'), object('v1', 'ConfigMap')];
    const { handle, job } = await run(manifests, {
      gc: true,
      measurements: [{ name: 'podLatency' }, { name: 'controlPlane' }],
    });
    const { jobs, warnings } = await handle.succeeded();
    expect(jobs[0].objects.succeeded).to.equal(6);
    expect(jobs[0].measurements[0].samples, JSON.stringify(warnings)).to.include({ expected: 3, measured: 3 });
    expect(await madeBy(cluster, 'secrets', job)).to.eql([]);
  });

  it('may start the hook pod and the runners of its own runs', async () => {
    const own = { serviceAccountName: ACCOUNT.name, restartPolicy: 'Never' };
    for (const manifest of [pod(own, HOME), object('batch/v1', 'Job', { spec: { template: template(own) } }, HOME)])
      expect(await tryToCreate(manifest)).to.include('created');
  });

  for (const [what, manifest, cause] of REFUSED) {
    it(`is refused ${what}`, async () => {
      expect(await tryToCreate(manifest)).to.match(/forbidden/i);
      const { phase, problems } = await (await run([manifest])).handle.finished();
      expect([phase, problems[0].reason]).to.eql(['Failed', 'Forbidden']);
      expect(problems[0].message).to.include(cause);
    });
  }

  it('cannot read a Secret elsewhere, loosen its namespace, or ask for a token', async () => {
    for (const command of [
      'get secrets -n kube-system',
      `label namespace ${TARGET} pod-security.kubernetes.io/enforce-`,
      'create namespace fresh',
      `create token other -n ${TARGET}`,
    ])
      expect(await asRunner(command.split(' ')), command).to.include('forbidden');
  });

  it('may enter its hook pod and its probes, and nothing else', async () => {
    // Neither pod has a node, so the API server connects to nothing.
    const enter = async (name) => {
      await cluster.apply({ ...pod({ nodeSelector: { no: 'such' } }), metadata: { name, namespace: HOME } });
      return asRunner(['exec', name, '--', 'true']);
    };
    expect(await enter('burner-hooks-1')).to.include('does not have a host assigned');
    expect(await enter('database')).to.include('may enter only its hook pods and probes');
    const attach = (container) =>
      asRunner(['get', '--raw', `/api/v1/namespaces/${HOME}/pods/database/attach?stdout=true&container=${container}`]);
    expect(await attach('burner-probe-1')).to.include('is not valid for pod');
    expect(await attach('main')).to.include('may enter only its hook pods and probes');
  });

  it('takes the baseline level only when told to', async () => {
    await cluster.kubectl(['label', 'namespace', UNLABELLED, 'pod-security.kubernetes.io/enforce=baseline']);
    const plain = pod({ containers: [{ name: 'main', image: 'pause' }] }, UNLABELLED);
    expect(await tryToCreate(plain)).to.include('enforce=restricted');
    await install({ ...RUNNER, podSecurity: 'baseline' });
    await eventually(async () => (await tryToCreate(plain)).includes('created'));
    expect(await tryToCreate(pod({ hostPID: true }, UNLABELLED))).to.include('violates PodSecurity');
  });

  it('is not installed with values that would confine nothing', async () => {
    const refusal = (runner) => renderChart({ runner }).catch(({ stderr }) => stderr);
    expect(await refusal({ ...RUNNER, targetNamespaces: ['kube-system'] })).to.include('reach the whole cluster');
    expect(await refusal({ ...RUNNER, confined: false })).to.include('limits nothing without runner.confined');
  });
});
