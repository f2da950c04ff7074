import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { Handle, workplace } from '../operator/burner-job/setup.js';
import { startCluster } from '../../dev/cluster/cluster.js';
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

  it('has workloads that pass, side by side', async () => {
    const counts = { 'cluster-density': 240, 'api-intensive': 1000, churn: 20, 'crd-scale': 60 };
    await cluster.kubectl([
      'apply',
      '-n',
      namespace,
      ...Object.keys(counts).flatMap((name) => ['-f', example(`${name}.yaml`)]),
    ]);
    expect(await Promise.all(Object.keys(counts).map(progressOf))).to.eql(
      Object.values(counts).map((count) => `${count}/${count}`),
    );
  });

  it('runs a kube-burner folder through kustomize', async () => {
    await cluster.kubectl(['apply', '-n', namespace, '-k', example('kustomize')]);
    expect(await progressOf('from-folder')).to.equal('10/10');
  });
});
