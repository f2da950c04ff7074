import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { newNamespace } from '../../kube/setup.js';
import { runBurner } from '../../../dev/processes/burner.js';
import { startFaultProxy } from '../../tools/fault-proxy.js';
import { createJob, init, madeBy, namesOf, passing, workloadDirectory } from '../../tools/workloads.js';

describe('cleanup and gc', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));
  const left = async (job) => [
    ...(await madeBy(cluster, 'clusterroles', job)),
    ...(await madeBy(cluster, 'configmaps', job)),
  ];
  const phaseOf = async (namespace) => (await cluster.request('GET', `/api/v1/namespaces/${namespace}`)).status.phase;

  const endings = {
    'global gc on success': [{ gc: true }, {}, 0],
    'job gc on success': [{}, { gc: true }, 0],
    'global gc at a timeout': [{ gc: true, timeout: '4s' }, { jobPause: '1h' }, 2],
    'job gc at a timeout': [{ timeout: '4s' }, { gc: true, jobPause: '1h' }, 2],
  };
  for (const [ending, [global, settings, exitCode]] of Object.entries(endings)) {
    it(`${ending} deletes a ClusterRole and a ConfigMap, and leaves a namespace that was there`, async () => {
      const job = createJob(['clusterrole.yml', 'configmap.yml'], {
        namespace: await newNamespace(cluster),
        ...settings,
      });
      const { code, result } = await init(cluster, { global, jobs: [job] });
      expect([code, result.jobs[0].objects.succeeded]).to.eql([exitCode, 2]);
      expect(await left(job)).to.eql([]);
      expect(await phaseOf(job.namespace)).to.equal('Active');
    });
  }

  it('does not report a namespace gone that a finalizer holds, and names it', async () => {
    const files = {
      'held.yml': 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: held, finalizers: [example.com/hold]}',
    };
    const job = createJob('held.yml');
    const { code, result } = await init(cluster, { global: { gc: true, gcTimeout: '3s' }, jobs: [job] }, { files });
    expect(code).to.equal(2);
    expect(result.problems[0].message).to.equal(
      `deletion did not end within 3s (global.gcTimeout); still there: Namespace ${job.name}`,
    );
  });

  it('with gvr, deletes the objects before their namespace; by default, only the namespace', async () => {
    const deletions = await Promise.all(
      ['gvr', 'default'].map(async (deletionStrategy) => {
        const [proxy, job] = [await startFaultProxy(cluster), createJob('configmap.yml')];
        await passing(proxy, { global: { gc: true, deletionStrategy }, jobs: [job] }).finally(() => proxy.stop());
        expect(await madeBy(cluster, 'namespaces', job)).to.eql([]);
        return proxy.requests.filter(({ method }) => method === 'DELETE').map(({ path }) => path.split('/').at(-2));
      }),
    );
    expect(deletions).to.eql([['configmaps', 'namespaces'], ['namespaces']]);
  });

  it("removes an earlier run by job name, but never a BurnerJob's objects; so does destroy", async () => {
    const job = createJob('configmap.yml', { namespace: await newNamespace(cluster), jobIterations: 3 });
    const labels = { 'kube-burner.io/job': job.name, 'burner-operator.io/owner': 'someone' };
    await cluster.request('POST', `/api/v1/namespaces/${job.namespace}/configmaps`, {
      metadata: { name: 'owned', labels },
    });
    await passing(cluster, { jobs: [job] });
    await passing(cluster, { jobs: [{ ...job, jobIterations: 1 }] });
    expect(namesOf(await left(job))).to.eql([`${job.namespace}/o-0-1`, `${job.namespace}/owned`]);
    const { code } = await runBurner(['destroy', '-c', 'cfg.yml', '--kubeconfig', cluster.kubeconfig], {
      cwd: workloadDirectory({ jobs: [job] }),
    });
    expect([code, namesOf(await left(job))]).to.eql([0, [`${job.namespace}/owned`]]);
  });

  it('spares, in gc, another run of the same job', async () => {
    const job = createJob('generated.yml', { namespace: await newNamespace(cluster), cleanup: false });
    const { result } = await passing(cluster, { jobs: [job] });
    await passing(cluster, { global: { gc: true }, jobs: [job] });
    expect((await left(job)).map(({ metadata }) => metadata.labels['kube-burner.io/uuid'])).to.eql([result.uuid]);
  });

  it('destroys by uuid alone', async () => {
    const job = createJob('configmap.yml');
    const { result, cwd } = await passing(cluster, { jobs: [job] });
    const { code, stderr } = await runBurner(['destroy', '--uuid', result.uuid, '--kubeconfig', cluster.kubeconfig], {
      cwd,
    });
    expect([code, await madeBy(cluster, 'namespaces', job)], stderr).to.eql([0, []]);
  });
});
