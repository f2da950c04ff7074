import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { Handle, workplace } from '../operator/burner-job/setup.js';
import { startCluster } from '../../dev/cluster/cluster.js';
import { manifestsIn } from '../../dev/cluster/shipped.js';
import { startOperator } from '../tools/operator.js';

const example = (name) => fileURLToPath(new URL(`../../deploy/examples/${name}`, import.meta.url));

describe('deploy/examples', function () {
  this.timeout(300_000);
  let cluster, operator, namespace;
  before(async () => {
    cluster = await startCluster();
    operator = await startOperator(cluster);
    ({ namespace } = await workplace(cluster));
  });
  after(async () => {
    await operator?.stop();
    await cluster?.stop();
  });
  const progressOf = async (name) =>
    (await new Handle(cluster, namespace, name).succeeded({ timeout: 280_000 })).progress;

  it('names built-in workloads with parameters that they take', async () => {
    const counts = {
      'node-density': { kind: 'Pod', count: 90 },
      'cluster-density': { kind: 'Deployment', count: 40 },
      'api-intensive': { kind: 'ConfigMap', count: 200 },
      'crd-scale': { kind: 'CustomResourceDefinition', count: 30 },
    };
    const check = async ([name, count]) => {
      const [manifest] = manifestsIn(`deploy/examples/${name}.yaml`);
      await cluster.apply({ ...manifest, metadata: { name, namespace }, spec: { ...manifest.spec, dryRun: true } });
      const { dryRun } = await new Handle(cluster, namespace, name).succeeded();
      expect(dryRun.objects, name).to.deep.include(count);
    };
    await Promise.all(Object.entries(counts).map(check));
  });

  it('has a churn that passes', async () => {
    await cluster.kubectl(['apply', '-n', namespace, '-f', example('churn.yaml')]);
    expect(await progressOf('churn')).to.equal('20/20');
  });

  it('runs a kube-burner folder through kustomize', async () => {
    await cluster.kubectl(['apply', '-n', namespace, '-k', example('kustomize')]);
    expect(await progressOf('from-folder')).to.equal('10/10');
  });
});
