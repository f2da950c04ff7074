import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { sharedCluster } from '../../../../dev/cluster/cluster.js';
import { eventually } from '../../../../dev/processes/eventually.js';
import { EVERYTHING, READ_METRICS, runnerNamespace } from '../../../tools/operator.js';
import { tightPriorityLevel } from '../../../tools/priority-level.js';
import { startSlowWebhook } from '../../../tools/slow-webhook.js';
import { startRelay } from '../../../tools/tcp-relay.js';
import { createJob, init, passing, TEMPLATES, uniqueName } from '../../../tools/workloads.js';

const measured = (job, options) => ({ global: { measurements: [{ name: 'controlPlane', ...options }] }, jobs: [job] });

const files = {
  'slow-deployment.yml': TEMPLATES['deployment.yml'].replace('metadata: {labels: {', '$&slow: "yes", '),
  'placed.yml': `apiVersion: v1
kind: Pod
metadata:
  name: p-{{.Iteration}}
  {{- if eq (mod .Iteration 3) 1 }}
  annotations: {simulated.test/ready-after: {{ .delay }}}
  {{- end }}
spec: {nodeName: node-{{ mod .Iteration 3 }}, containers: [{name: main, image: pause}]}
`,
};
const placedPods = (delay) =>
  createJob({ objectTemplate: 'placed.yml', inputVars: { delay } }, { jobIterations: 12, qps: 20, burst: 1 });

describe('the findings of controlPlane', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  async function firstFinding(target, job) {
    const { result } = await passing(target, measured(job), { files });
    const { findings } = result.jobs[0].controlPlane;
    expect(findings, JSON.stringify(result.jobs[0].controlPlane)).not.to.be.empty;
    return findings[0];
  }

  it('are none on an unloaded cluster, which meets the SLOs', async function () {
    // The machine may be busy with other tests, which is a true finding.
    this.retries(2);
    const job = createJob(['deployment.yml', 'configmap.yml'], { jobIterations: 6, qps: 5, burst: 1 });
    const { result, stdout } = await passing(cluster, measured(job, { enforce: true }));
    const { controlPlane, measurements } = result.jobs[0];
    expect(controlPlane).to.deep.include({ findings: [], servers: 1 });
    expect(controlPlane.notes.join(' ')).to.match(/^Nothing stands out\..*five minutes.*under 100/);
    expect(controlPlane.slos.find(({ name }) => name === 'pod-startup')).to.include({ count: 6, limit: 5000 });
    expect(new Set(controlPlane.slos.map(({ name }) => name))).to.include('mutating-calls');
    expect(measurements).to.deep.equal([]);
    expect(stdout).to.include(`controlPlane in ${job.name}: all SLOs met, 1 API server seen`);
  });

  it('name a slow webhook, not the controller that waits for it, in every report', async () => {
    const remove = await startSlowWebhook(cluster, 'slow.example.com', 300);
    const job = createJob(
      { objectTemplate: 'slow-deployment.yml', inputVars: { pods: 3 } },
      { jobIterations: 10, qps: 2, burst: 1 },
    );
    const args = ['--report', 'run.html', '--report', 'run.md', '--report', 'run.xml'];
    const { result, stdout, cwd } = await passing(cluster, measured(job), { files, args }).finally(remove);
    const [first] = result.jobs[0].controlPlane.findings;
    expect(first).to.include({ component: 'admission', name: 'slow.example.com' });
    expect(first.message).to.match(/took \d+ms on average over 30 calls, which the SLOs leave out/);
    const [html, ...others] = ['html', 'md', 'xml'].map((type) => readFileSync(join(cwd, `run.${type}`), 'utf8'));
    for (const text of [stdout, html, ...others]) expect(text).to.include(first.message);
    expect(html.indexOf('Where calls and pods spent their time')).to.be.within(0, html.indexOf(`Job ${job.name}`));
  });

  it('name a tight priority level', async () => {
    const rules = [...EVERYTHING, READ_METRICS];
    const account = { namespace: await runnerNamespace(cluster, uniqueName('tight'), rules), name: 'burner-runner' };
    const name = await tightPriorityLevel(cluster, account);
    const job = createJob('configmap.yml', { jobIterations: 40, burst: 40 });
    const finding = await firstFinding({ kubeconfig: await cluster.kubeconfigFor(account) }, job);
    expect(finding).to.include({ component: 'flow-control', name });
  });

  it('name a slow link to etcd', async () => {
    const link = await startRelay([cluster.etcd]);
    const { server, stop } = await cluster.addApiServer({ 'etcd-servers': link.url });
    link.delayMs = 150;
    const kubeconfig = cluster.writeKubeconfig({ token: cluster.token }, { server });
    const job = createJob(['configmap.yml', 'pod.yml'], { jobIterations: 40, qps: 40, burst: 1 });
    const finding = await firstFinding({ kubeconfig }, job).finally(() => stop().then(link.stop));
    expect(finding).to.include({ component: 'etcd' });
  });

  it('name a slow node', async () => {
    expect(await firstFinding(cluster, placedPods('2s'))).to.include({ component: 'node', name: 'node-1' });
  });

  it('fail the run on a missed SLO with enforce', async () => {
    const { code, result } = await init(cluster, measured(placedPods('6s'), { enforce: true }), { files });
    expect(code).to.equal(4);
    expect(result.problems[0].reason).to.equal('ThresholdExceeded');
    expect(result.problems[0].message).to.match(/pod-startup: P99 of stateless pods is \d+ms, above the SLO of 5000ms/);
  });

  it('name the rule to grant, which stops a run only with enforce', async () => {
    const rules = [{ apiGroups: [''], resources: ['configmaps', 'namespaces'], verbs: ['*'] }];
    const account = { namespace: await runnerNamespace(cluster, uniqueName('blind'), rules), name: 'burner-runner' };
    const target = { kubeconfig: await cluster.kubeconfigFor(account) };
    const { result } = await passing(target, measured(createJob('configmap.yml', { jobIterations: 1 })));
    expect(result.jobs[0].controlPlane.notes.join())
      .to.include('nonResourceURLs: [/metrics]')
      .and.include('Pods were not timed');
    const enforced = await init(target, measured(createJob('configmap.yml', { jobIterations: 1 }), { enforce: true }));
    expect(enforced.result.problems[0].reason).to.equal('Forbidden');
    expect(enforced.result.problems[0].message).to.include('nonResourceURLs: [/metrics]');
    expect(enforced.result.jobs[0].objects.succeeded).to.equal(0);
  });

  it('name a throttled scheduler', async () => {
    await cluster.restartScheduler({ qps: 10, burst: 1 });
    const pods = '/api/v1/namespaces/default/pods';
    await cluster.request('POST', pods, {
      metadata: { name: 'first' },
      spec: { containers: [{ name: 'a', image: 'a' }] },
    });
    await eventually(async () => (await cluster.request('GET', `${pods}/first`)).spec.nodeName);
    const finding = await firstFinding(cluster, createJob('pod.yml', { jobIterations: 50 }));
    expect(finding).to.include({ component: 'scheduler' });
  });
});
