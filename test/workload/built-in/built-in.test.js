import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { BUILT_INS } from '#src/workload/built-in/catalog.js';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { addRunnerAccount, startOperator } from '../../../dev/cluster/operator.js';
import { simulatedNode } from '../../../dev/cluster/simulated-nodes.js';
import { runBurner } from '../../../dev/processes/burner.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { Handle, workplace } from '../../operator/burner-job/setup.js';
import { EVERYTHING } from '../../tools/operator.js';
import { labelled } from '../../tools/workloads.js';

/** Parameters, the requests that they lead to, and the samples of the measurement that the workload is about. */
const SMALL = {
  smoke: [{ pods: 4 }, 4, 'podLatency', 4],
  'cluster-density': [{ namespaces: 2, replicas: 1 }, 24, 'podLatency', 4],
  'api-intensive': [{ objects: 6, watchers: 2 }, 30, 'apiLatency', 6],
  'crd-scale': [{ crds: 2, objectsPerCrd: 2 }, 6, 'conditionLatency', 2],
  'pvc-density': [{ claims: 3, storageClass: 'standard' }, 6, 'pvcLatency', 3],
  'service-density': [{ services: 4, endpoints: 2 }, 5, 'podLatency', 2],
};

describe("the built-in workloads, under the chart's role", function () {
  this.timeout(240_000);
  let cluster, operator;
  before(async () => {
    cluster = await sharedCluster();
    operator = await startOperator(cluster);
    await addRunnerAccount(cluster, 'default');
    const cordoned = { ...simulatedNode('cordoned'), spec: { unschedulable: true } };
    await cluster.request('POST', '/api/v1/nodes', cordoned);
    for (const name of ['a', 'b', 'c']) {
      const spec = { nodeName: 'node-0', containers: [{ name, image: 'pause' }] };
      await cluster.request('POST', '/api/v1/namespaces/default/pods', { metadata: { name }, spec });
    }
  });
  after(() => operator?.stop());

  const start = (workload) => new Handle(cluster, 'default').create({ workload });
  const leftBy = ({ uuid }) =>
    cluster.kubectl(['get', 'namespaces,crds,pods', '-A', '-l', `kube-burner.io/uuid=${uuid}`, '-o', 'name']);
  const burner = (args, cwd = temporaryDirectory()) =>
    runBurner(args, { cwd, env: { KUBECONFIG: cluster.kubeconfig } });
  async function podsByNode() {
    const counts = {};
    const pods = (await cluster.request('GET', '/api/v1/pods')).items;
    for (const { spec } of pods) counts[spec.nodeName] = (counts[spec.nodeName] ?? 0) + 1;
    return counts;
  }

  it('node-density fills each schedulable node, counting the pods that are there', async () => {
    const handle = await start({ name: 'node-density', parameters: { podsPerNode: 20, gc: false } });
    const status = await handle.succeeded();
    expect(await podsByNode()).to.eql({ 'node-0': 20, 'node-1': 20, 'node-2': 20 });
    expect(status.sizing).to.eql({ nodes: 3, pods: 57 });
    const { slos } = status.jobs[0].controlPlane;
    expect(slos.find(({ name }) => name === 'pod-startup')).to.include({ count: 57, limit: 5000 });
    expect(slos.map(({ name }) => name)).to.include.members(['mutating-calls', 'read-calls']);
    const [namespace] = await labelled(cluster, 'namespaces', `kube-burner.io/uuid=${status.uuid}`);
    expect(namespace.metadata.labels).to.include({ 'pod-security.kubernetes.io/enforce': 'restricted' });

    // Its own pods of the last run, which it deletes first, do not count.
    await handle.patch({ spec: { workload: { parameters: { podsPerNode: 4, gc: null } } } });
    const second = await handle.succeeded();
    expect(second.sizing).to.eql({ nodes: 3, pods: 9 });
    expect(await leftBy(second)).to.equal('');
  });

  it('node-density keeps its size when it resumes', async () => {
    const handle = await start({ name: 'node-density', parameters: { podsPerNode: 6, qps: 2, gc: false } });
    await handle.until(({ jobs }) => jobs?.[0].objects.succeeded > 1);
    await handle.patch({ spec: { suspend: true } });
    await handle.until(({ phase }) => phase === 'Suspended');
    await handle.patch({ spec: { suspend: false } });
    expect((await handle.succeeded()).sizing).to.eql({ nodes: 3, pods: 15 });
    expect(await podsByNode()).to.eql({ 'node-0': 6, 'node-1': 6, 'node-2': 6 });
    await handle.delete();
  });

  it('under an account that is confined to its namespace, smoke warns and passes, and node-density says why not', async () => {
    const { namespace, start } = await workplace(cluster, EVERYTHING, { clusterWide: false });
    const confined = (name) => start({ workload: { name, parameters: { targetNamespace: namespace, qps: 50 } } });
    const { warnings, jobs } = await (await confined('smoke')).succeeded();
    expect(JSON.stringify(warnings)).to.include('whether the pods fit was not checked');
    expect(jobs[0].controlPlane.notes.join()).to.include('nonResourceURLs: [/metrics]');
    const [problem] = (await (await confined('node-density')).finished()).problems;
    expect([problem.reason, problem.message.split(':')[0]]).to.eql(['Forbidden', 'node-density cannot size itself']);
  });

  it('each of the others passes, measures and leaves nothing', async () => {
    expect(['node-density', ...Object.keys(SMALL)]).to.have.members(BUILT_INS.map(({ name }) => name));
    const check = async ([name, [parameters, requests, measurement, samples]]) => {
      const status = await (await start({ name, parameters })).succeeded({ timeout: 200_000 });
      expect(status.progress, name).to.equal(`${requests}/${requests}`);
      expect(status.warnings, name).to.equal(undefined);
      const { quantiles } = status.jobs[0].measurements.find((each) => each.name === measurement);
      expect(
        quantiles.map(({ count }) => count),
        name,
      ).to.include(samples);
      expect(status.jobs[0].controlPlane.slos, name).not.to.have.length(0);
      expect(await leftBy(status), name).to.equal('');
    };
    await Promise.all(Object.entries(SMALL).map(check));
  });

  it('refuses a size that cannot fit, and names what is misspelt, before it makes anything', async () => {
    const before = await cluster.kubectl(['get', 'namespaces', '-o', 'name']);
    for (const [workload, message] of [
      [{ name: 'node-density', parameters: { podsPerNode: 2001 } }, /parameters\.podsPerNode .* at most 2000 pods/],
      [{ name: 'smoke', parameters: { pods: 5998 } }, /parameters\.pods .* room for 5997 more/],
      [{ name: 'smoke', parameters: { pod: 1 } }, /parameters\.pod\b.*\bpods\b/],
      [{ name: 'smok' }, /spec\.workload\.name: .* did you mean smoke/],
    ]) {
      const [problem] = (await (await start(workload)).finished()).problems;
      expect(problem.reason).to.equal('InvalidSpec');
      expect(problem.message).to.match(message);
    }
    expect(await cluster.kubectl(['get', 'namespaces', '-o', 'name'])).to.equal(before);
  });

  it('`burner run` takes parameters as flags, and leaves a namespace that was there as it was', async () => {
    const namespace = () => cluster.request('GET', '/api/v1/namespaces/default');
    const before = await namespace();
    const { code, stdout, stderr } = await burner([
      ...'run smoke --pods 2 --target-namespace default --gc false --uuid by-flags'.split(' '),
      ...'--registry mirror.example.com:5000/k8s --node-selector kubernetes.io/hostname=node-1'.split(' '),
    ]);
    expect(code, stderr).to.equal(0);
    expect(stdout).to.include('podLatency in smoke');
    const pods = await labelled(cluster, 'pods', 'kube-burner.io/uuid=by-flags');
    expect(pods.map(({ spec }) => `${spec.nodeName} ${spec.containers[0].image}`)).to.eql(
      Array(2).fill('node-1 mirror.example.com:5000/k8s/pause:3.10'),
    );
    expect(await namespace()).to.eql(before);
  });

  it('`burner run --print` gives a BurnerJob that the cluster takes', async () => {
    const { stdout } = await burner(['run', 'node-density', '--pods-per-node', '7', '--print']);
    const applied = await cluster.kubectl(['create', '--dry-run=server', '-o=json', '-f=-'], { input: stdout });
    expect(JSON.parse(applied).spec.workload).to.eql({ name: 'node-density', parameters: { podsPerNode: 7 } });
  });

  it('`burner run --write` gives files that can be edited and run, and overwrites none', async () => {
    const cwd = temporaryDirectory();
    const write = ['run', 'smoke', '--pods', '3', '--write', 'mine'];
    expect((await burner(write, cwd)).code).to.equal(0);
    const path = join(cwd, 'mine/pod.yml');
    writeFileSync(path, readFileSync(path, 'utf8').replace('smoke-', 'edited-'));
    expect((await burner(write, cwd)).stderr).to.include('exists already');
    const { stdout } = await burner(['render', '-c', 'mine/config.yml'], cwd);
    expect(stdout.match(/generateName: edited-/g)).to.have.length(3);
  });

  it('`burner workloads` lists them and their parameters, and a slip gets the nearest name', async () => {
    const { stdout } = await burner(['workloads']);
    for (const { name } of BUILT_INS) expect(stdout).to.match(new RegExp(`^${name} `, 'm'));
    expect((await burner(['workloads', 'node-density'])).stdout).to.match(
      /^podsPerNode +--pods-per-node +integer +50/m,
    );
    expect((await burner(['workloads', 'node'])).stderr).to.include('did you mean node-density?');
    expect((await burner(['run', 'node-densty'])).stderr).to.include('node-density');
    expect((await burner(['run', 'node-density', '--pod-per-node', '1'])).stderr).to.include('--pods-per-node');
  });
});
