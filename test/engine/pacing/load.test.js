import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startFaultProxy } from '../../tools/fault-proxy.js';
import { createJob, init, madeBy, passing, startInit } from '../../tools/workloads.js';

const creates = ({ method, path }) => method === 'POST' && path.endsWith('/configmaps');

describe('sending load', () => {
  let cluster, proxy;
  before(async () => (cluster = await sharedCluster()));
  beforeEach(async () => (proxy = await startFaultProxy(cluster)));
  afterEach(() => proxy.stop());

  it('does not wait for answers, in any job type', async () => {
    const made = createJob('configmap.yml', { jobIterations: 10, qps: 50, burst: 1 });
    const objects = [{ kind: 'ConfigMap', labelSelector: { 'kube-burner.io/job': made.name } }];
    const patch = { objectTemplate: 'patch.yml', patchType: 'application/merge-patch+json' };
    const jobs = ['read', 'patch', 'delete'].map((jobType) => ({
      name: jobType,
      jobType,
      qps: 50,
      burst: 1,
      objects: [{ ...objects[0], ...(jobType === 'patch' && patch) }],
    }));
    const onObject = (method) => (request) => request.method === method && /configmaps\/o-/.test(request.path);
    const calls = [creates, ...['GET', 'PATCH', 'DELETE'].map(onObject)];
    const delayMs = 3000;
    for (const matches of calls) proxy.inject(matches, { delayMs }, Infinity);
    await passing(proxy, { jobs: [made, ...jobs] }, { files: { 'patch.yml': 'data: {a: b}' } });
    for (const matches of calls) {
      const times = proxy.requests.filter(matches).map(({ at }) => at);
      expect(times).to.have.length(10);
      expect(times.at(-1), 'the last call was sent before the first was answered').to.be.below(times[0] + delayMs);
    }
  });

  it('renders a million replicas lazily, within a small heap, and stops on Ctrl-C with results and gc', async () => {
    const job = createJob({ objectTemplate: 'clusterrole2.yml', replicas: 1_000_000 }, { qps: 1, burst: 2 });
    const files = {
      'clusterrole2.yml':
        'apiVersion: rbac.authorization.k8s.io/v1\nkind: ClusterRole\nmetadata: {name: "{{.JobName}}-{{.Replica}}"}',
    };
    const run = startInit(
      cluster,
      { global: { gc: true }, jobs: [job] },
      { files, env: { NODE_OPTIONS: '--max-old-space-size=80' } },
    );
    await eventually(async () => (await madeBy(cluster, 'clusterroles', job)).length >= 2);
    process.kill(run.pid, 'SIGINT');
    const { code, result } = await run.finished;
    expect([code, result.problems[0].reason, result.jobs[0].objects.expected]).to.eql([1, 'Cancelled', 1_000_000]);
    expect(result.jobs[0].objects.succeeded).to.be.within(2, 100);
    expect(await madeBy(cluster, 'clusterroles', job)).to.eql([]);
  });

  it('honours Retry-After', async () => {
    proxy.inject(creates, { status: 429, headers: { 'retry-after': '1' } });
    await passing(proxy, { jobs: [createJob('configmap.yml')] });
    const [refused, repeated] = proxy.requests.filter(creates);
    expect(repeated.at - refused.at).to.be.at.least(990);
  });

  for (const template of ['configmap.yml', 'generated.yml']) {
    it(`makes no duplicate of ${template} when the connection resets after the write landed`, async () => {
      const job = createJob(template, { jobIterations: 5, qps: 10, burst: 1 });
      const rule = proxy.inject(creates, { reset: true, landed: true }, 2);
      const { result } = await passing(proxy, { jobs: [job] });
      expect(rule.times).to.equal(0);
      expect(await madeBy(cluster, 'configmaps', job)).to.have.length(5);
      expect(result.jobs[0].objects).to.eql({ expected: 5, succeeded: 5, failed: 0 });
    });
  }

  it("fails at once on a 422, with the server's message", async () => {
    const files = { 'bad.yml': 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: "Not_Valid{{.Iteration}}"}' };
    const { code, result } = await init(
      proxy,
      { jobs: [createJob('bad.yml', { jobIterations: 1000, qps: 5, burst: 1 })] },
      { files },
    );
    expect([code, result.problems[0].reason]).to.eql([1, 'RequestsFailed']);
    expect(result.problems[0].message).to.include('a lowercase RFC 1123 subdomain');
    expect(proxy.requests.filter(creates).length).to.be.below(100);
    expect(result.jobs[0].errors[0].class).to.equal('Invalid');
  });

  it('counts and classes failed calls of other job types, and fails', async () => {
    const made = createJob('configmap.yml', { jobIterations: 4 });
    proxy.inject(({ method, path }) => method === 'GET' && /configmaps\/o-/.test(path), { status: 404 }, 3);
    const read = {
      name: 'read',
      jobType: 'read',
      objects: [{ kind: 'ConfigMap', labelSelector: { 'kube-burner.io/job': made.name } }],
    };
    const { code, result } = await init(proxy, { jobs: [made, read] });
    expect([code, result.jobs[1].phase]).to.eql([1, 'Failed']);
    expect(result.jobs[1].objects).to.eql({ expected: 4, succeeded: 1, failed: 3 });
    expect(result.jobs[1].errors).to.eql([{ class: 'Injected', count: 3, message: 'injected 404' }]);
  });

  it('holds the watchers open during the job', async () => {
    const watchers = [{ kind: 'Deployment', apiVersion: 'apps/v1', labelSelector: { watched: 'yes' }, replicas: 3 }];
    const run = startInit(proxy, { jobs: [createJob('configmap.yml', { watchers, jobPause: '1h' })] });
    await eventually(() => run.stderr.includes('pausing'));
    expect(proxy.openWatches).to.equal(3);
    expect(proxy.requests.filter(({ watch, path }) => watch && /deployments.*watched%3Dyes/.test(path))).to.have.length(
      3,
    );
    await run.stop();
  });

  it('ends with exit code 2 at --timeout', async () => {
    const { code, result } = await init(
      cluster,
      { jobs: [createJob('configmap.yml', { jobPause: '1h' })] },
      { args: ['--timeout', '1s'] },
    );
    expect([code, result.problems[0].message]).to.eql([2, 'the run did not end within 1s (global.timeout)']);
  });
});
