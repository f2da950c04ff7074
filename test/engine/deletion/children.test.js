import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { newNamespace } from '../../kube/setup.js';
import { createJob, madeBy, passing, TEMPLATES } from '../../tools/workloads.js';

const files = {
  'claiming.yml': `${TEMPLATES['statefulset.yml']}  podManagementPolicy: Parallel
  volumeClaimTemplates:
    - metadata: {name: data}
      spec: {storageClassName: "", accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Mi}}}
`,
};

describe("what a run's objects have made, in a namespace that stays", () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));
  const claimsOf = async (job) =>
    (await madeBy(cluster, 'persistentvolumeclaims', job)).map(({ metadata }) => metadata);
  const hasPods = { customStatusPaths: [{ key: '.replicas', value: '2' }] };
  const sets = async (settings) =>
    createJob(
      { objectTemplate: 'claiming.yml', waitOptions: hasPods },
      { namespace: await newNamespace(cluster), jobIterations: 2, ...settings },
    );
  const deleting = (kind, labelSelector) => ({ name: 'delete', jobType: 'delete', objects: [{ kind, labelSelector }] });

  it("goes in cleanup and gc: a StatefulSet's claims", async () => {
    const job = await sets();
    await passing(cluster, { jobs: [job] }, { files });
    expect(await claimsOf(job)).to.have.length(4);
    await passing(cluster, { global: { gc: true }, jobs: [job] }, { files });
    expect(await claimsOf(job)).to.eql([]);
  });

  it('goes in a delete job: the claims of the deleted StatefulSets, and no others', async () => {
    const job = await sets();
    const selector = { 'kube-burner.io/job': job.name, 'kube-burner.io/job-iteration': '0' };
    await passing(cluster, { jobs: [job, deleting('StatefulSet', selector)] }, { files });
    expect((await claimsOf(job)).map(({ name }) => name)).to.have.members(['data-o-1-1-0', 'data-o-1-1-1']);
  });

  it('goes in churn, so that a StatefulSet comes back with new claims', async () => {
    const churnConfig = { cycles: 1, percent: 50, mode: 'objects' };
    const job = await sets({ churnConfig, measurements: [{ name: 'pvcLatency' }] });
    const { result } = await passing(cluster, { jobs: [job] }, { files });
    const { samples, skipped = [] } = result.jobs[0].measurements[0];
    expect(skipped.reduce((seen, { count }) => seen + count, samples.expected)).to.equal(6);
  });

  it('goes in a delete job: the pods of a Job', async () => {
    const job = createJob('job.yml', { namespace: await newNamespace(cluster) });
    await passing(cluster, { jobs: [job, deleting('job', { 'kube-burner.io/job': job.name })] });
    expect(await madeBy(cluster, 'pods', job)).to.eql([]);
  });
});
