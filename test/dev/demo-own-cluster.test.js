import { expect } from 'chai';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { fromRoot } from '../../dev/cluster/shipped.js';
import { eventually } from '../../dev/processes/eventually.js';
import { start, temporaryDirectory } from '../../dev/processes/processes.js';
import { Handle } from '../operator/burner-job/setup.js';
import { installOperator, startOperator } from '../tools/operator.js';
import { createJob } from '../tools/workloads.js';

const QUANTILES = /P99[^]*\bReady\b.*\d/;

describe('npm start -- --kubeconfig FILE', function () {
  this.timeout(240_000);
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  // With nothing on PATH and nothing cached, it can rely only on Node.
  function startDemo(args, input) {
    const env = { PATH: '', XDG_CACHE_HOME: temporaryDirectory() };
    const command = [fromRoot('dev/demo/demo.js'), '--kubeconfig', cluster.kubeconfig, ...args];
    return start(process.execPath, command, { env, input });
  }
  const contents = () =>
    cluster.kubectl(['get', 'crds,namespaces,clusterroles,clusterrolebindings,roles,sa,pods', '-A', '-o', 'name']);

  it('shows the context and its plan, and changes nothing unless the answer is yes', async () => {
    const before = await contents();
    for (const answer of ['\n', 'no\n', undefined]) {
      const { code, stdout, stderr } = await startDemo([], answer).exited;
      expect(stdout).to.include(`Context local of ${cluster.kubeconfig}: ${cluster.server}`);
      expect(stdout).to.match(/the CRD burnerjobs[^]*the namespace burner-demo-[^]*100 pods[^]*Go on\?/);
      expect([code, stderr]).to.eql([1, 'Nothing was changed. In a script, pass --yes.\n']);
    }
    expect(await contents()).to.equal(before);
  });

  it('runs the examples on a bare cluster, and leaves it as it was', async () => {
    const before = await contents();
    const { code, stdout, stderr } = await startDemo([], 'y\n').exited;
    expect(code, stderr).to.equal(0);
    expect(stdout).to.match(QUANTILES);
    expect(stdout.match(/^events_to_metrics\{.*"run_end"/gm)).to.have.length(1);
    expect(await contents()).to.equal(before);
  });

  it('cleans up after Ctrl-C, and touches neither CRDs nor BurnerJobs that were there', async () => {
    await installOperator(cluster);
    const theirs = await new Handle(cluster, 'default').create({ jobs: [createJob('configmap.yml')] });
    const [before, untouched] = [await contents(), await theirs.get()];
    const demo = startDemo(['--yes']);
    await eventually(() => /Running: .* [1-9]\d*\/100/.test(demo.stdout) || !demo.running);
    expect(await demo.stop('SIGINT')).to.include({ code: 1, stderr: 'Interrupted.\n' });
    expect(await contents()).to.equal(before);
    expect(await theirs.get()).to.eql(untouched);
    await theirs.delete();
  });

  it('uses an operator that serves the cluster already', async () => {
    const operator = await startOperator(cluster);
    const before = await contents();
    const { code, stdout, stderr } = await startDemo(['--yes']).exited;
    expect(code, stderr).to.equal(0);
    expect(stdout).to.match(QUANTILES).and.include('An operator serves this cluster already');
    expect(await operator.metrics()).to.match(/^\w*runs_started\w* 1$/m);
    expect(await contents()).to.equal(before);
    await operator.stop();
  });
});
