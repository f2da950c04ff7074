import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { newNamespace } from '../../kube/setup.js';
import { createJob, init, madeBy, passing, startInit, TEMPLATES } from '../../tools/workloads.js';

const withPodSpec = (template, fields) => TEMPLATES[template].replace('containers:', `${fields}, containers:`);

describe('the outcome of a wait', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  const rolling = [
    ['StatefulSet', 'statefulset.yml', 2],
    ['DaemonSet', 'daemonset.yml', 3],
    ['Deployment', 'deployment.yml', 1],
    ['StatefulSet', 'statefulset.yml', 2, { kind: 'pod' }],
  ];
  for (const [kind, template, pods, waitOptions] of rolling) {
    it(`is the whole rollout of a ${kind}${waitOptions ? ', also through its pods' : ''}`, async () => {
      const made = createJob(template);
      const entry = {
        kind: kind.toLowerCase(),
        labelSelector: { 'kube-burner.io/job': made.name },
        patchType: 'application/strategic-merge-patch+json',
        objectTemplate: 'patch.yml',
        waitOptions,
      };
      const { result } = await passing(
        cluster,
        {
          global: { measurements: [{ name: 'podLatency' }] },
          jobs: [made, { name: 'roll', jobType: 'patch', objects: [entry] }],
        },
        { files: { 'patch.yml': 'spec: {template: {spec: {containers: [{name: main, image: newer}]}}}' } },
      );
      expect(result.jobs[1].measurements[0].samples).to.include({ measured: pods, unfinished: 0 });
    });
  }

  it('names the cause of a timeout, from the spec, Events and children of any kind', async () => {
    const claim = 'volumes: [{name: v, persistentVolumeClaim: {claimName: o-0-1}}]';
    const stuck = {
      'serviceaccount "absent" not found': withPodSpec('statefulset.yml', 'serviceAccountName: absent'),
      'no PriorityClass with name absent': withPodSpec('daemonset.yml', 'priorityClassName: absent'),
      'spec.suspend is set': TEMPLATES['job.yml'].replace('{template', '{suspend: true, template'),
      'the scheduler absent has not taken it': withPodSpec('deployment.yml', 'schedulerName: absent'),
      '"absent" not found': `${withPodSpec('job.yml', claim)}---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: o-0-1}
spec: {storageClassName: absent, accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Mi}}}`,
    };
    const runs = Object.entries(stuck).map(async ([cause, template]) => {
      const job = createJob('stuck.yml', {
        maxWaitTimeout: '8s',
        waitFor: ['statefulsets', 'DaemonSet', 'Job', 'Deployment'],
      });
      const { result } = await init(cluster, { jobs: [job] }, { files: { 'stuck.yml': template } });
      expect(result.problems[0]).to.include({ reason: 'Timeout' });
      expect(result.problems[0].message).to.include(cause);
    });
    await Promise.all(runs);
  });

  describe('for Jobs that remove themselves', () => {
    const brief = (fields = '') =>
      TEMPLATES['job.yml'].replace(
        '{template: {spec: {',
        `{ttlSecondsAfterFinished: 0, ${fields || 'template: {spec: {'}`,
      );

    it('counts those that were seen to finish', async () => {
      const job = createJob('brief.yml', { jobIterations: 3, qps: 1, burst: 1 });
      await passing(cluster, { jobs: [job] }, { files: { 'brief.yml': brief() } });
      await eventually(async () => expect(await madeBy(cluster, 'jobs', job)).to.eql([]));
    });

    it('fails on one that failed and went before the wait began', async () => {
      const job = createJob('brief.yml', { jobIterations: 2, jobIterationDelay: '60s' });
      const files = { 'brief.yml': brief('activeDeadlineSeconds: 1, template: {spec: {nodeSelector: {a: b}, ') };
      const { result } = await init(cluster, { jobs: [job] }, { files });
      expect(result.problems[0].message).to.include(`Job ${job.name}/o-0-1 failed: DeadlineExceeded`);
    });

    it('does not count one that was deleted unfinished', async () => {
      const job = createJob('brief.yml', { namespace: await newNamespace(cluster) });
      const files = { 'brief.yml': brief('suspend: true, template: {spec: {') };
      const run = startInit(cluster, { jobs: [job] }, { files });
      await eventually(() =>
        cluster.request('DELETE', `/apis/batch/v1/namespaces/${job.namespace}/jobs/o-0-1?propagationPolicy=Background`),
      );
      expect((await run.finished).result.problems[0].message).to.include('found 0 of 1 Job');
    });
  });
});
