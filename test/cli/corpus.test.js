import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect } from 'chai';
import { parse } from 'yaml';
import { localAccess } from '#src/workload/access.js';
import { loadPlan } from '#src/workload/load.js';
import { Handle, workplace } from '../operator/burner-job/setup.js';
import { startCluster } from '../../dev/cluster/cluster.js';
import { simulatedNode } from '../../dev/cluster/simulated-nodes.js';
import { runBurner } from '../../dev/processes/burner.js';
import { startKubeVirt } from '../tools/kubevirt.js';
import { startOperator } from '../tools/operator.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';

// kube-burner's own examples and tests, from the checkout that BURNER_CORPUS names.

const OFF = [
  'ES_INDEXING',
  'LOCAL_INDEXING',
  'TSDB_INDEXING',
  'ALERTING',
  'TIMESERIES_INDEXER',
  'SVC_LATENCY',
  'INCREMENTAL_LOAD',
];
const env = {
  ...Object.fromEntries(OFF.map((name) => [name, ''])),
  GC: 'false',
  JOBGC: 'false',
  CRD: 'true',
  PRELOAD_IMAGES: 'true',
  CHURN_CYCLES: '1',
  CHURN_MODE: 'objects',
  METRICS_FOLDER: 'metrics',
  JOB_NAME: 'corpus',
  JOB_ITERATIONS: '1',
  QPS: '20',
  BURST: '20',
  REPLICAS: '2',
  NAMESPACE: 'corpus',
  HOOKS_IMAGE: 'pause',
  LABEL_KEY: 'stage',
  LABEL_VALUE_START: 'start',
  LABEL_VALUE_END: 'end',
  STORAGE_CLASS_NAME: 'standard',
  VOLUME_SNAPSHOT_CLASS_NAME: 'standard',
  deploymentLabelFromFile: 'file',
  deploymentLabelFromEnv: 'env',
  deploymentLabelFromFileOverride: 'env',
};

/** Configs that are converted but not run, and why. */
const NOT_RUN = { 'udn-density-l3.yml': 'needs OVN-Kubernetes' };
/** Its two claims ask for one volume, and a volume binds only one. */
const NEVER_READY = 'cluster-scoped-sharing';
/** These need a kubelet, and must not connect to the made-up addresses of simulated pods. test/e2e has them. */
const NEED_A_NODE = ['serviceLatency', 'netpolLatency', 'pprof'];

function configsIn(root) {
  const examples = join(root, 'examples/workloads');
  const inFolder = (folder, pattern) =>
    readdirSync(folder)
      .filter((name) => pattern.test(name))
      .map((name) => join(folder, name));
  const all = [
    ...readdirSync(examples).flatMap((name) => inFolder(join(examples, name), /\.yml$/)),
    ...inFolder(join(root, 'test/k8s'), /^kube-burner.*\.yml$/),
  ];
  return all.filter((path) => /^jobs:/m.test(readFileSync(path, 'utf8')));
}

/** `--set` flags that cut sizes and pauses, and drop every outside server and probe. */
async function cutDown(path, { withHooks }) {
  const { config } = await loadPlan({ config: path, uuid: 'u' }, localAccess({ configPath: path, vars: env }));
  const standIns = (list = [], at) =>
    list.flatMap((each, index) =>
      NEED_A_NODE.includes(each.name)
        ? [...Object.keys(each).map((key) => `${at}.${index}.${key}=`), `${at}.${index}.name=apiLatency`]
        : [],
    );
  const ofJobs = config.jobs.flatMap((job, index) =>
    [
      'qps=50',
      'burst=50',
      'jobPause=',
      'jobIterationDelay=',
      'maxWaitTimeout=1m',
      `objectDelay=${job.objectDelay ? '500ms' : ''}`,
      ...(job.jobIterations > 6 ? ['jobIterations=2'] : []),
      ...(job.churnConfig?.duration ? ['churnConfig.cycles=1', 'churnConfig.delay='] : []),
      ...(job.name === NEVER_READY ? ['waitWhenFinished=false'] : []),
      ...(withHooks ? [] : ['hooks=']),
      ...standIns(job.measurements, 'measurements'),
    ].map((each) => `jobs.${index}.${each}`),
  );
  return ['metricsEndpoints=', ...standIns(config.global?.measurements, 'global.measurements'), ...ofJobs].flatMap(
    (each) => ['--set', each],
  );
}

describe("kube-burner's own workloads", function () {
  if (!process.env.BURNER_CORPUS) return void it('need BURNER_CORPUS, the path of a kube-burner checkout');
  this.timeout(240_000);
  const root = temporaryDirectory('corpus');
  cpSync(process.env.BURNER_CORPUS, root, { recursive: true });
  for (const entry of ['', ...readdirSync(root, { recursive: true })]) chmodSync(join(root, entry), 0o755);
  mkdirSync(join(root, 'test/hooks'), { recursive: true });
  writeFileSync(join(root, 'test/hooks/simple-hook.sh'), 'echo "$1"\n');

  // A cluster for each way, so that both can run at once under the same names.
  let shell, operated, operator, home, standIns;
  before(async () => {
    [shell, operated] = await Promise.all([startCluster(), startCluster()]);
    for (const cluster of [shell, operated])
      await cluster.apply([0, 1, 2].map((index) => simulatedNode(`worker-${index}`)));
    standIns = await Promise.all([shell, operated].map(startKubeVirt));
    operator = await startOperator(operated);
    home = await workplace(operated);
  });
  after(async () => {
    for (const part of [operator, ...(standIns ?? []), shell, operated]) await part?.stop();
  });
  const convert = (path, args = []) => runBurner(['convert', '-c', path, '-n', home.namespace, ...args], { env });

  async function runBurnerJob(manifest) {
    await operated.apply(manifest);
    const handle = new Handle(operated, home.namespace, parse(manifest).metadata.name);
    const status = await handle.succeeded({ timeout: 200_000 });
    await handle.delete();
    return status;
  }

  async function runInShell(path) {
    const options = { cwd: dirname(path), env };
    const common = ['-c', path, '--kubeconfig', shell.kubeconfig, '--skip-log-file'];
    const { code, stderr } = await runBurner(
      ['init', ...common, '--report', 'run.json', ...(await cutDown(path, { withHooks: true }))],
      options,
    );
    expect(code, stderr).to.equal(0);
    expect((await runBurner(['destroy', ...common], options)).code).to.equal(0);
    return JSON.parse(readFileSync(join(options.cwd, 'run.json'))).result;
  }

  it('kubelet-density, unchanged, ends Succeeded with 25 samples', async () => {
    const status = await runBurnerJob(
      (await convert(join(root, 'examples/workloads/kubelet-density/kubelet-density.yml'))).stdout,
    );
    expect(status.jobs[0].measurements[0].samples).to.eql({ expected: 25, measured: 25, unfinished: 0, coarse: 0 });
  });

  for (const path of configsIn(root)) {
    const excuse = NOT_RUN[basename(path)];
    it(`${basename(path)} converts${excuse ? ` (it ${excuse})` : ', and runs in a shell and as a BurnerJob'}`, async () => {
      const { code, stdout, stderr } = await convert(path);
      expect(code, stderr).to.equal(0);
      await operated.kubectl(['create', '--dry-run=server', '-f', '-'], { input: stdout });
      if (excuse) return;
      // A simulated hook pod runs nothing.
      const small = await convert(path, await cutDown(path, { withHooks: false }));
      const outcomes = await Promise.all([runInShell(path), runBurnerJob(small.stdout)]);
      for (const { jobs } of outcomes) expect(jobs.filter(({ objects }) => objects.succeeded > 0)).to.not.eql([]);
      const counts = outcomes.map(({ jobs }) =>
        jobs.filter(({ jobType }) => jobType === 'create').map(({ objects }) => objects),
      );
      if (!readFileSync(path, 'utf8').includes('randInt')) expect(counts[0]).to.eql(counts[1]);
    });
  }
});
