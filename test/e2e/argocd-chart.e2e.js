import { expect } from 'chai';
import { manifestsIn } from '../../dev/cluster/shipped.js';
import { startArgoCd } from '../tools/argocd.js';
import { IMAGES, realNode } from './node.js';
import { loadOperatorImage, OPERATOR_IMAGE } from './operator-image.js';

const GOOD = { sync: 'Synced', health: 'Healthy', operation: 'Succeeded' };

describe('the chart through real Argo CD, on a real node', () => {
  let cluster, argo;
  before(async function () {
    this.timeout(900_000);
    const node = await realNode();
    ({ cluster } = node);
    await loadOperatorImage(node);
    argo = await startArgoCd(this, cluster);
  });
  // The node serves other files too, which install the chart themselves.
  after(async () => {
    await argo?.stop();
    await cluster?.kubectl(['delete', 'namespace/burner-system', '--ignore-not-found', '--timeout=100s']);
    const crds = ['burnerjobs', 'measurements', 'eventsinks'].map((plural) => `crd/${plural}.burner-operator.io`);
    await cluster?.kubectl(['delete', ...crds, '--ignore-not-found', '--timeout=100s']);
  });

  it('installs an operator that runs a BurnerJob of the same Application, and removes both without a trace', async () => {
    const app = argo.application('burner-operator');
    await app.commit({ 'charts/burner-operator': { copy: 'charts/burner-operator' } });
    const [manifest] = manifestsIn('deploy/argocd/application.yaml');
    manifest.spec.source.repoURL = app.repoURL;
    manifest.spec.source.helm.valuesObject.image = OPERATOR_IMAGE;
    await app.create(manifest);
    await app.reaches(GOOD);
    expect((await cluster.get('deployment/burner-operator', '-n', 'burner-system')).status.readyReplicas).to.equal(2);

    const [[job], [measurement]] = ['burner-job', 'measurement'].map((name) =>
      manifestsIn(`deploy/examples/${name}.yaml`),
    );
    for (const { metadata } of [job, measurement]) metadata.namespace = 'default';
    measurement.spec.thresholds[0].threshold = '3m';
    delete job.spec.eventSinkRef;
    job.spec.jobs[0].jobIterations = 2;
    job.spec.jobs[0].objects[0].inputVars.image = IMAGES.busybox;
    await app.commit({ 'load/all.yaml': [job, measurement] });
    const { source } = manifest.spec;
    const sources = [source, { repoURL: app.repoURL, targetRevision: 'HEAD', path: 'load' }];
    const finalizers = ['resources-finalizer.argocd.argoproj.io'];
    await cluster.request('PATCH', app.path, { metadata: { finalizers }, spec: { source: null, sources } });
    await app.refresh();
    await app.reaches(GOOD);
    expect((await cluster.get('bj/pod-density')).status).to.include({ phase: 'Succeeded', progress: '2/2' });

    await app.delete();
    const names = await cluster.kubectl(['get', 'namespaces,pods,sa,clusterrolebindings,bj', '-A', '-o', 'name']);
    expect(names.match(/^.*(burner|pod-density|pause).*$/gm)).to.eql(['namespace/burner-system']);
  });
});
