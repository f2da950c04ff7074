import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { spawnBurner } from '../../../dev/processes/burner.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { Bench } from '../../measure/setup.js';

describe('burner measure', () => {
  let bench, cwd;

  const measure = (...args) => spawnBurner(['measure', '--kubeconfig', bench.cluster.kubeconfig, ...args], { cwd });
  const armed = (program) => eventually(() => program.stderr.includes('Measuring') || !program.running);
  const read = (path) => JSON.parse(readFileSync(join(cwd, path), 'utf8'));

  beforeEach(async () => ([bench, cwd] = [await Bench.open(await sharedCluster()), temporaryDirectory()]));

  it("times past objects with the manual's flags, and stores each kind of document where it is told", async () => {
    writeFileSync(join(cwd, 'user.yml'), 'team: perf');
    writeFileSync(
      join(cwd, 'config.yml'),
      `global: {measurements: [{name: podLatency, timeseriesIndexer: all, quantilesIndexer: few}]}
metricsEndpoints:
- {alias: all, indexer: {type: local, metricsDirectory: all}}
- {alias: few, indexer: {type: local, metricsDirectory: few}}
jobs: [{name: unused, objects: [{objectTemplate: missing.yml}]}]`,
    );
    await bench.podReadyAfter('chosen', 0, { metadata: { labels: { 'kube-burner.io/job': 'past' } } });
    await bench.podReadyAfter('other', 0);
    const flags = [
      `--namespaces=${bench.namespace},default`,
      '--selector=kube-burner-job=past',
      '--user-metadata=user.yml',
    ];
    const { code, stdout, stderr } = await measure('--uuid=u1', ...flags).exited;
    expect(code, stderr).to.equal(0);
    expect(stdout).to.match(/1 of 1 measured.*\nReady /s);
    const [pod, ...others] = read('all/podLatencyMeasurement-kube-burner-measure.json');
    expect(pod).to.nested.include({ podName: 'chosen', uuid: 'u1', coarse: true, 'metadata.team': 'perf' });
    expect(pod.metadata).to.include.keys('k8sVersion', 'totalNodes');
    expect(others).to.deep.equal([]);
    expect(read('few/podLatencyQuantilesMeasurement-kube-burner-measure.json')).to.have.length(4);
    expect(() => read('few/podLatencyMeasurement-kube-burner-measure.json')).to.throw('ENOENT');
  });

  it('prints only transition lines on stdout, logs JSON on stderr, and keeps its results on Ctrl-C', async () => {
    const program = measure('--type=podTransitions', '--duration=0', '--window=1m', '-n', bench.namespace);
    await armed(program);
    await bench.podReadyAfter('web', 50);
    await eventually(() => program.stdout.includes('web'));
    const { code, stdout, stderr } = await program.stop('SIGINT');
    expect(code, stderr).to.equal(0);
    expect(JSON.parse(stdout)).to.include({ kube_transition_metric_type: 'pod', pod_name: 'web' });
    const logs = stderr.trim().split('\n').map(JSON.parse);
    expect(logs.map(({ level }) => level)).to.deep.equal(['info', 'info']);
    expect(logs[1].quantiles[0]).to.include({ quantileName: 'Ready', count: 1 });
  });

  it('exits with 4 when a threshold has no samples after --duration', async () => {
    const thresholds = '[{conditionType: Ready, metric: P99, threshold: 1s}]';
    writeFileSync(join(cwd, 'slo.yml'), `global: {measurements: [{name: podLatency, thresholds: ${thresholds}}]}`);
    const { code, stderr } = await measure('-c', 'slo.yml', '--duration=200ms', '-l', 'nothing=here').exited;
    expect([code, stderr.includes('P99 Ready has no samples')], stderr).to.deep.equal([4, true]);
  });

  for (const [args, message] of [
    [['--type=podLatancy'], /use one of podLatency/],
    [['--type=apiLatency'], /cannot stand alone/],
    [['--mode=Snapshot', '--duration=1s'], /takes no --duration/],
    [['--selector== ='], /selector = =: /],
    [['-c', 'missing.yml'], /missing.yml: no such file/],
  ]) {
    it(`refuses ${args.join(' ')}`, async () => {
      const { code, stderr } = await measure(...args).exited;
      expect(code).to.equal(1);
      expect(stderr).to.match(message);
    });
  }
});
