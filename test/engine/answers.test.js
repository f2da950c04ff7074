import { expect } from 'chai';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { eventually } from '../../dev/processes/eventually.js';
import { newNamespace } from '../kube/setup.js';
import { createJob, init, madeBy, namesOf, passing, startInit, TEMPLATES } from '../tools/workloads.js';

describe('what a run says of the answers that it gets', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  it("gives each of the server's warnings once, with a count, and names a measurement without samples", async () => {
    const job = createJob('typo.yml', { jobIterations: 2, measurements: [{ name: 'pvcLatency' }] });
    const patch = {
      kind: 'configmaps',
      labelSelector: { 'kube-burner.io/job': job.name },
      patchType: 'application/merge-patch+json',
      objectTemplate: 'patch.yml',
    };
    const { result, stderr } = await passing(
      cluster,
      {
        global: { measurements: [{ name: 'apiLatency' }] },
        jobs: [job, { name: 'p', jobType: 'patch', objects: [patch] }],
      },
      { files: { 'typo.yml': `${TEMPLATES['configmap.yml']}datta: {}\ngrün: 1`, 'patch.yml': 'datta: {a: b}' } },
    );
    expect(result.warnings).to.have.members([
      'the API server warned 4 times: unknown field "datta"',
      'the API server warned 2 times: unknown field "grün"',
      `pvcLatency has no sample: nothing that it times happened in job ${job.name}`,
    ]);
    for (const warning of result.warnings) expect(stderr.split(warning)).to.have.length(2);
  });

  it("creates the job's namespace when a template spells it out, and no other", async () => {
    const naming = (namespace) => ({
      files: { 'named.yml': `apiVersion: v1\nkind: ConfigMap\nmetadata: {name: a, namespace: "${namespace}"}` },
    });
    const job = createJob('named.yml', { namespacedIterations: true, jobIterations: 2 });
    await passing(cluster, { jobs: [job] }, naming('{{.JobName}}-{{.Iteration}}'));
    expect(namesOf(await madeBy(cluster, 'configmaps', job))).to.eql([`${job.name}-0/a`, `${job.name}-1/a`]);
    const { result } = await init(cluster, { jobs: [createJob('named.yml')] }, naming('not-the-jobs'));
    expect(result.problems[0].message).to.include('"not-the-jobs" not found');
  });

  describe('under a full quota', () => {
    async function underQuota() {
      const namespace = await newNamespace(cluster);
      const path = `/api/v1/namespaces/${namespace}/resourcequotas`;
      await cluster.request('POST', path, { metadata: { name: 'tight' }, spec: { hard: { secrets: '1' } } });
      await eventually(async () => (await cluster.request('GET', `${path}/tight`)).status.used);
      return { job: createJob('secret.yml', { namespace, jobIterations: 3 }), quota: `${path}/tight` };
    }

    it('waits for room', async () => {
      const { job, quota } = await underQuota();
      const run = startInit(cluster, { jobs: [job] });
      await eventually(() => /quota tight/.test(run.stderr));
      await cluster.request('PATCH', quota, { spec: { hard: { secrets: '3' } } });
      const { code, result } = await run.finished;
      expect([code, result.jobs[0].objects]).to.eql([0, { expected: 3, succeeded: 3, failed: 0 }]);
      expect(result.warnings).to.eql([`job ${job.name}: calls had to wait for room in the quota tight`]);
    });

    it('names one that stays full', async () => {
      const { job } = await underQuota();
      const { result } = await init(cluster, { jobs: [{ ...job, maxWaitTimeout: '1s' }] });
      expect(result.problems[0].message).to.match(/exceeded quota: tight, .*the quota stayed full for 1s/);
    });
  });
});
