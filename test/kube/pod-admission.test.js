import { expect } from 'chai';
import { startCluster } from '../../dev/cluster/cluster.js';
import { eventually } from '../../dev/processes/eventually.js';
import { Handle, workplace } from '../operator/burner-job/setup.js';
import { FIRST_UID, startOpenShift } from '../tools/openshift.js';
import { startOperator } from '../tools/operator.js';
import { createJob, madeBy, passing } from '../tools/workloads.js';

const job = (namespace, more) => createJob('configmap.yml', { namespace, ...more });
/** No SCC, and no nodes, so that a built-in workload starts without one. */
const RULES = [
  { apiGroups: [''], resources: ['pods', 'namespaces', 'configmaps', 'services'], verbs: ['*'] },
  { apiGroups: ['apps', 'batch', 'discovery.k8s.io'], resources: ['*'], verbs: ['*'] },
];
const hooks = [{ cmd: ['true'], when: 'beforeJobExecution' }];

/** How to get each pod of ours, and the user that it asks for where it may. */
const OURS = {
  'a hook pod': [65534, ({ namespace, start }) => start({ jobs: [job(namespace, { hooks })] })],
  'a probe': [
    65532,
    ({ namespace, start }) =>
      start({
        global: { measurements: [{ name: 'serviceLatency', probeNamespace: namespace }] },
        jobs: [job(namespace)],
      }),
  ],
  "a built-in workload's server": [
    65534,
    ({ namespace }, cluster) => {
      const workload = {
        name: 'service-density',
        parameters: { probe: true, endpoints: 1, targetNamespace: namespace },
      };
      return cluster.apply({ ...new Handle(cluster, namespace).manifest({}), spec: { workload } });
    },
  ],
  'a runner': [undefined, ({ namespace, start }) => start({ runners: { count: 2 }, jobs: [job(namespace)] })],
  'a sink with a volume': [
    undefined,
    ({ namespace }, cluster) =>
      cluster.apply({
        apiVersion: 'burner-operator.io/v1alpha1',
        kind: 'EventSink',
        metadata: { name: 'sink', namespace },
        spec: { storage: {} },
      }),
  ],
};

// No node has a kubelet, so nothing starts and nothing is attached to.
describe('admission of our own pods, in a namespace under restricted Pod Security', () => {
  let cluster, operator;
  before(async () => {
    cluster = await startCluster({ nodes: 0 });
    // None of the runs ends.
    operator = await startOperator(cluster, { args: ['--sinks=pod', '--max-concurrent-runs=20'] });
  });
  after(async () => {
    await operator?.stop();
    await cluster?.stop();
  });

  const firstPodIn = (namespace) =>
    eventually(async () => (await cluster.request('GET', `/api/v1/namespaces/${namespace}/pods`)).items[0] ?? false);

  async function userOfPodBy(start) {
    const home = await workplace(cluster, RULES);
    const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
    await cluster.request('PATCH', `/api/v1/namespaces/${home.namespace}`, { metadata: { labels } });
    await start(home, cluster);
    const { spec } = await firstPodIn(home.namespace);
    return spec.containers[0].securityContext.runAsUser;
  }

  for (const [what, [uid, start]] of Object.entries(OURS))
    it(`lets in ${what}`, async () => expect(await userOfPodBy(start)).to.equal(uid));

  describe("and OpenShift's uid ranges", () => {
    let stop;
    before(async () => (stop = await startOpenShift(cluster)));
    after(() => stop());

    for (const [what, [, start]] of Object.entries(OURS))
      it(`lets in ${what}`, async () => expect(await userOfPodBy(start)).to.equal(FIRST_UID));

    it("is waited for by a workload's pods in new namespaces", async () => {
      const pods = createJob('pod.yml', { jobIterations: 3, namespacedIterations: true, waitWhenFinished: false });
      await passing(cluster, { jobs: [pods] });
      expect(await madeBy(cluster, 'pods', pods)).to.have.length(3);
    });

    it("lets in pprof's collector, on the host's network", async () => {
      const nodeAffinity = { kubelet: 'none' };
      await cluster.request('POST', '/api/v1/nodes', { metadata: { name: 'idle', labels: nodeAffinity } });
      const { namespace, start } = await workplace(cluster);
      const pprofTargets = [{ name: 'heap', url: 'http://localhost:6060/debug/pprof/heap' }];
      const measurements = [{ name: 'pprof', nodeAffinity, pprofTargets, probeNamespace: namespace }];
      await start({ global: { measurements }, jobs: [job(namespace)] });
      expect((await firstPodIn(namespace)).spec.hostNetwork).to.equal(true);
    });
  });
});
