import { expect } from 'chai';
import { startCluster } from '../../dev/cluster/cluster.js';
import { manifestsIn } from '../../dev/cluster/shipped.js';
import { Handle } from '../operator/burner-job/setup.js';
import { startArgoCd } from '../tools/argocd.js';
import { startOperator } from '../tools/operator.js';
import { createJob, labelled } from '../tools/workloads.js';

const RBAC = 'rbac.authorization.k8s.io';
const GOOD = { sync: 'Synced', health: 'Healthy', operation: 'Succeeded' };
const shipped = (path) => manifestsIn(`deploy/${path}.yaml`)[0];
const limitOf = (threshold) => [{ conditionType: 'Ready', metric: 'P99', threshold }];
const configMap = (name, data) => ({ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name }, data });
const healthOf = ({ resources }, kind) => resources.find((each) => each.kind === kind).health;

/** An account as a user would write it: with the shipped role, and with no thought of sync waves. */
const accountIn = (namespace) => [
  { apiVersion: 'v1', kind: 'Namespace', metadata: { name: namespace } },
  { apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name: 'burner-runner' } },
  {
    apiVersion: `${RBAC}/v1`,
    kind: 'ClusterRoleBinding',
    metadata: { name: `burner-runner-${namespace}` },
    roleRef: { apiGroup: RBAC, kind: 'ClusterRole', name: 'burner-runner' },
    subjects: [{ kind: 'ServiceAccount', name: 'burner-runner', namespace }],
  },
];

describe('real Argo CD, with the files of deploy/', () => {
  let cluster, operator, argo;
  before(async function () {
    cluster = await startCluster();
    operator = await startOperator(cluster);
    argo = await startArgoCd(this, cluster);
  });
  after(async () => {
    await Promise.all([argo?.stop(), operator?.stop()]);
    await cluster?.stop();
  });

  /** gated-application.yaml, for a new repository with these files, in a namespace of its own name. */
  async function deploy(name, files, syncOptions) {
    const app = argo.application(name);
    await app.commit({ 'manifests/account.yaml': accountIn(name), ...files });
    const manifest = shipped('argocd/gated-application');
    manifest.spec.source.repoURL = app.repoURL;
    manifest.spec.destination.namespace = name;
    manifest.spec.syncPolicy.syncOptions = syncOptions;
    await app.create(manifest);
    return app;
  }

  for (const [how, name, syncOptions] of [
    ['client-side', 'examples', []],
    ['server-side', 'examples-ssa', ['ServerSideApply=true']],
  ]) {
    it(`syncs the examples with ${how} apply and no drift, and leaves nothing when the Application goes`, async () => {
      const copies = ['burner-job', 'measurement', 'event-sink'].map((file) => [
        `manifests/${file}.yaml`,
        { copy: `deploy/examples/${file}.yaml` },
      ]);
      const app = await deploy(name, Object.fromEntries(copies), syncOptions);
      const first = await app.reaches(GOOD);
      const { metadata, status } = await new Handle(cluster, name, 'pod-density').get();
      expect([status.phase, status.history.length]).to.eql(['Succeeded', 1]);
      const made = (plural) => labelled(cluster, plural, `burner-operator.io/owner=${metadata.uid}`);
      expect(await made('pods')).to.have.length(100);

      await app.refresh();
      const later = await app.reaches(GOOD);
      expect(later.resources.filter((each) => each.status !== 'Synced')).to.eql([]);
      expect(later.operationState.startedAt, 'self-healing found drift').to.equal(first.operationState.startedAt);

      await app.delete();
      expect([await made('pods'), await made('namespaces')]).to.eql([[], []]);
      expect((await cluster.get('events', '-A')).items.map(({ reason }) => reason)).to.not.include('ObjectsLeft');
    });
  }

  it('runs once for a commit that changes the spec and not for another, and never shows a stale verdict as healthy', async () => {
    const job = shipped('examples/burner-job');
    const [measurement, template] = [shipped('examples/measurement'), job.spec.files['pod.yml']];
    const objects = job.spec.jobs[0].objects;
    job.spec = {
      measurementRefs: job.spec.measurementRefs,
      filesFrom: [{ configMapRef: { name: 'templates' } }],
      jobs: [createJob(objects, { name: 'few', namespace: 'commits', jobIterations: 2 })],
    };
    const templates = (text) => ({ 'manifests/templates.yaml': configMap('templates', { 'pod.yml': text }) });
    const limit = (threshold) => ({
      'manifests/measurement.yaml': { ...measurement, spec: { ...measurement.spec, thresholds: limitOf(threshold) } },
    });
    const app = await deploy('commits', { 'manifests/job.yaml': job, ...templates(template), ...limit('5m') });
    const handle = new Handle(cluster, 'commits', job.metadata.name);
    const verdicts = async () => (await handle.finished()).history.map(({ reason }) => reason).toReversed();
    const commit = async (files, wanted) => {
      await app.commit(files);
      return app.reaches({ sync: 'Synced', ...wanted });
    };
    await app.reaches(GOOD);

    await commit({ 'manifests/other.yaml': configMap('other', { a: 'b' }) }, GOOD);
    expect(await verdicts()).to.eql(['Succeeded']);
    job.spec.jobs[0].jobIterations = 3;
    await commit({ 'manifests/job.yaml': job }, GOOD);
    expect(await verdicts()).to.eql(['Succeeded', 'Succeeded']);

    const renamed = template.replace('pause-', 'renamed-');
    expect(healthOf(await commit(templates(renamed), { health: 'Degraded' }), 'BurnerJob').message).to.equal(
      'InputsChanged: since the run began, ConfigMap templates has changed',
    );
    await commit(templates(template), { health: 'Healthy' });
    expect(healthOf(await commit(limit('1us'), { health: 'Degraded' }), 'BurnerJob').message).to.equal(
      'InputsChanged: since the run began, Measurement pod-startup has changed',
    );
    expect(await verdicts()).to.have.length(2);

    job.spec.rerunOnChange = true;
    await app.commit({ 'manifests/job.yaml': job });
    await handle.until(({ phase }) => phase === 'Failed');
    await app.refresh();
    expect(healthOf(await app.reaches({ health: 'Degraded' }), 'BurnerJob').message).to.match(/^ThresholdExceeded: /);
    await commit({ ...limit('5m'), ...templates(renamed) }, GOOD);
    expect(await verdicts()).to.eql(['Succeeded', 'Succeeded', 'ThresholdExceeded', 'Succeeded']);
    expect(await cluster.kubectl(['get', 'pods', '-n', 'commits'])).to.include('renamed-0');
  });

  it('fails a sync once at the gate and keeps its results, and passes the gate as shipped', async () => {
    const gate = shipped('argocd/post-sync-gate');
    gate.spec.global.measurements[0].thresholds = limitOf('1us');
    const app = await deploy('gated', {
      'manifests/gate.yaml': gate,
      'manifests/app.yaml': configMap('app', { v: '1' }),
    });
    const handle = new Handle(cluster, 'gated', gate.metadata.name);
    const failed = (await app.reaches({ operation: 'Failed' })).operationState;
    expect(failed.retryCount).to.equal(undefined);
    expect(failed.syncResult.resources.find(({ kind }) => kind === 'BurnerJob').message).to.match(/^ThresholdExceeded/);
    const { uuid, jobs } = await handle.finished();
    expect(jobs[0].measurements[0].samples.measured).to.equal(20);

    await app.refresh();
    expect((await app.reaches({ operation: 'Failed' })).operationState).to.eql(failed);
    expect((await handle.finished()).uuid).to.equal(uuid);
    const events = (await handle.events()).map(({ reason }) => reason);
    expect(events.filter((reason) => reason === 'Started')).to.have.length(1);

    const mended = { copy: 'deploy/argocd/post-sync-gate.yaml' };
    await app.commit({ 'manifests/gate.yaml': mended, 'manifests/app.yaml': configMap('app', { v: '2' }) });
    await app.reaches(GOOD);
    expect((await handle.succeeded()).uuid).to.not.equal(uuid);
  });
});
