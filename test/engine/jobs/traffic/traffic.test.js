import { expect } from 'chai';
import { sharedCluster } from '../../../../dev/cluster/cluster.js';
import { eventually } from '../../../../dev/processes/eventually.js';
import { megabytesOf } from '../../../bench/usage.js';
import { startFaultProxy } from '../../../tools/fault-proxy.js';
import { runnerNamespace } from '../../../tools/operator.js';
import { createJob, init, madeBy, passing, startInit, trafficJob, uniqueName } from '../../../tools/workloads.js';

const countsOf = ({ measurements }) =>
  Object.fromEntries(measurements[0].quantiles.map(({ quantileName, count }) => [quantileName, count]));

describe('a traffic job', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  async function namespaceWith(...configMaps) {
    const namespace = uniqueName();
    await cluster.request('POST', '/api/v1/namespaces', { metadata: { name: namespace } });
    for (const each of configMaps) await cluster.request('POST', `/api/v1/namespaces/${namespace}/configmaps`, each);
    return namespace;
  }

  /** Nothing else in the cluster makes calls on pod templates. */
  async function countedByServer() {
    const page = await cluster.request('GET', '/metrics');
    const counts = { GET: 0, LIST: 0, WATCH: 0, PATCH: 0, POST: 0, DELETE: 0 };
    const lines = /^apiserver_request_total\{.*resource="podtemplates".*verb="(\w+)".*\} (\S+)$/gm;
    for (const [, verb, value] of page.matchAll(lines)) counts[verb] += Number(value);
    return counts;
  }

  it("sends its mix at its rate, as the API server's counters show, and leaves nothing", async () => {
    const files = {
      't.yml':
        'apiVersion: v1\nkind: PodTemplate\nmetadata: {name: fixed}\ntemplate: {spec: {containers: [{name: a, image: a}]}}',
    };
    const made = createJob('t.yml', { cleanup: false, verifyObjects: false });
    const kind = 'PodTemplate';
    const requests = [
      { verb: 'get', kind, weight: 3 },
      { verb: 'list', kind },
      { verb: 'list', kind, mode: 'cached', weight: 2 },
      { verb: 'watch', kind, hold: '1s', weight: 2 },
      { verb: 'patch', kind },
      { verb: 'create', objectTemplate: 't.yml' },
    ];
    const job = trafficJob(requests, { namespace: made.namespace, qps: 80, duration: '8s', cleanup: false });
    const before = await countedByServer();
    const { result } = await passing(cluster, { jobs: [made, job] }, { files });
    const wanted = { GET: 192, LIST: 192, WATCH: 128, PATCH: 64, POST: 64, DELETE: 64 };
    await eventually(async () => {
      const after = await countedByServer();
      for (const [verb, count] of Object.entries(wanted))
        expect(after[verb] - before[verb], verb).to.be.closeTo(count, count * 0.05);
      return true;
    });
    const { qps, startTime, endTime } = result.jobs[1];
    expect(qps.achieved).to.be.closeTo(80, 4);
    expect(Date.parse(endTime) - Date.parse(startTime)).to.be.at.least(8000);
    const names = ['get', 'list', 'watch', 'patch', 'create', 'delete'].map((verb) => `${verb} podtemplates`);
    expect(countsOf(result.jobs[1])).to.have.all.keys('All', 'list podtemplates/cached', ...names);
    const { items } = await cluster.request('GET', `/api/v1/namespaces/${made.namespace}/podtemplates`);
    expect(items.map(({ metadata }) => metadata.name)).to.eql(['fixed']);
  });

  it('asks for each mode of list as a client would, and follows the pages of any kind', async () => {
    const labels = { in: 'pages' };
    const namespace = await namespaceWith(...[1, 2, 3, 4, 5].map((n) => ({ metadata: { name: `c${n}`, labels } })));
    const group = `${uniqueName()}.example.com`;
    const schema = { openAPIV3Schema: { type: 'object' } };
    const versions = [{ name: 'v1', served: true, storage: true, schema }];
    await cluster.request('POST', '/apis/apiextensions.k8s.io/v1/customresourcedefinitions', {
      metadata: { name: `leaves.${group}` },
      spec: { group, scope: 'Namespaced', names: { kind: 'Leaf', plural: 'leaves' }, versions },
    });
    const apiVersion = `${group}/v1`;
    for (const name of ['a', 'b', 'c']) {
      const leaf = { apiVersion, kind: 'Leaf', metadata: { name } };
      await eventually(() => cluster.request('POST', `/apis/${apiVersion}/namespaces/${namespace}/leaves`, leaf));
    }
    const list = { verb: 'list', kind: 'ConfigMap', labelSelector: labels };
    const requests = [list, { ...list, mode: 'cached' }, { ...list, pageSize: 2, alias: 'by-two' }];
    requests.push({ verb: 'list', apiVersion, kind: 'Leaf', pageSize: 1 });
    const proxy = await startFaultProxy(cluster);
    const job = trafficJob(requests, { namespace, qps: 4, burst: 4, duration: '1s' });
    const { result } = await passing(proxy, { jobs: [job] }).finally(() => proxy.stop());
    const queries = proxy.requests
      .filter(({ path }) => path.includes(`/namespaces/${namespace}/`))
      .map(({ path }) =>
        path
          .replace(/.*\//, '')
          .replace('labelSelector=in%3Dpages', '')
          .replace(/(continue)=.*/, '$1'),
      );
    expect(queries).to.have.members([
      'configmaps?',
      'configmaps?&resourceVersion=0',
      ...['', '&continue', '&continue'].map((more) => `configmaps?&limit=2${more}`),
      ...['', '&continue', '&continue'].map((more) => `leaves?limit=1${more}`),
    ]);
    expect(countsOf(result.jobs[0])).to.include({ All: 4, 'list configmaps/by-two': 1, 'list leaves/paged': 1 });
  });

  it("patches the run's own objects, in all four ways, and no others", async () => {
    const namespace = await namespaceWith({ metadata: { name: 'theirs' } });
    const made = createJob('configmap.yml', { namespace });
    const files = {
      'json-patch+json': '[{"op": "add", "path": "/data/json", "value": "a"}]',
      'merge-patch+json': 'data: {merge: a}',
      'strategic-merge-patch+json': 'data: {strategic: a}',
      'apply-patch+yaml': 'apiVersion: v1\nkind: ConfigMap\ndata: {applied: a}',
    };
    const patch = { verb: 'patch', kind: 'ConfigMap', namespace };
    const requests = Object.keys(files).map((type) => ({
      ...patch,
      objectTemplate: type,
      patchType: `application/${type}`,
    }));
    const theirs = () => cluster.request('GET', `/api/v1/namespaces/${namespace}/configmaps/theirs`);
    const before = await theirs();
    await passing(cluster, { jobs: [made, trafficJob(requests)] }, { files });
    const [own] = await madeBy(cluster, 'configmaps', made);
    expect(own.data).to.have.all.keys('iteration', 'json', 'merge', 'strategic', 'applied');
    const { result } = await init(cluster, { jobs: [trafficJob([patch])] });
    expect(result.problems[0].message).to.match(/no ConfigMap to patch in namespace .* that this run has made/);
    expect(await theirs()).to.eql(before);
  });

  it('waits for the objects of a job beside it, and keeps up as they are replaced', async () => {
    const churnConfig = { duration: '2s', percent: 50, mode: 'objects' };
    const made = createJob('configmap.yml', { jobIterations: 4, churnConfig });
    const of = { kind: 'ConfigMap', labelSelector: { 'kube-burner.io/job': made.name } };
    const requests = ['get', 'patch'].map((verb) => ({ verb, ...of }));
    const job = trafficJob(requests, { concurrent: true, qps: 100, duration: '2s' });
    const { result } = await passing(cluster, { jobs: [made, job] });
    expect(result.jobs[0].churn.cycles).to.be.above(0);
    expect(result.jobs[1].objects.succeeded).to.be.above(0).and.equal(result.jobs[1].objects.expected);
  });

  it('names the rights that it lacks before it sends anything, and needs no more than those', async () => {
    const rules = [{ apiGroups: [''], resources: ['serviceaccounts'], verbs: ['get', 'list'] }];
    const namespace = await runnerNamespace(cluster, uniqueName(), rules, { clusterWide: false });
    const account = { kubeconfig: await cluster.kubeconfigFor({ namespace, name: 'burner-runner' }) };
    const as = (verb) => ({ jobs: [trafficJob([{ verb, kind: 'ServiceAccount', namespace }])] });
    await passing(account, as('get'));
    const { result } = await init(account, as('watch'));
    expect(result.problems[0].message).to.include(`may not watch serviceaccounts in namespace ${namespace}`);
    expect(result.jobs[0].phase).to.equal('Pending');
  });

  it('fails for a named object that is not there, and warns of a namespace that is not', async () => {
    const job = trafficJob([
      { verb: 'get', kind: 'ConfigMap', namespace: 'default', name: 'missing' },
      { verb: 'list', kind: 'ConfigMap', namespace: 'defualt' },
    ]);
    const { result } = await init(cluster, { jobs: [job] });
    expect(result.warnings).to.eql([`job ${job.name}: it read in namespace defualt, which does not exist`]);
    expect(result.problems[0].message).to.match(/calls failed with NotFound/);
  });

  it('lists 50 MB over and over in memory that stays flat', async () => {
    const data = { text: 'x'.repeat(1_000_000) };
    const namespace = await namespaceWith(...Array(50).fill({ metadata: { generateName: 'big-' }, data }));
    const peakOf = async (kind, settings) => {
      const job = trafficJob([{ verb: 'list', kind, namespace, mode: 'cached' }], settings);
      const run = startInit(cluster, { jobs: [job] });
      let peak = 0;
      const sampler = setInterval(() => run.running && (peak = Math.max(peak, megabytesOf(run.pid, 'VmHWM'))), 50);
      const { code, stderr } = await run.finished.finally(() => clearInterval(sampler));
      expect(code, stderr).to.equal(0);
      return peak;
    };
    // Parsing one answer would take 150 MB, and keeping all of them 500.
    const [ofNothing, ofTenLists] = [await peakOf('Pod'), await peakOf('ConfigMap', { qps: 1, duration: '10s' })];
    expect(ofTenLists - ofNothing).to.be.below(90);
    await cluster.request('DELETE', `/api/v1/namespaces/${namespace}/configmaps`);
  });
});
