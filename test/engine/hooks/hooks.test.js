import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { bin } from '../../../dev/cluster/control-plane.js';
import { freePort } from '../../../dev/processes/free-port.js';
import { newNamespace } from '../../kube/setup.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { createJob, init, madeBy, passing, startInit } from '../../tools/workloads.js';

const STAGES = [
  'beforeJobExecution',
  'afterJobExecution',
  'onEachIteration',
  'beforeChurn',
  'afterChurn',
  'beforeCleanup',
  'afterCleanup',
  'beforeGC',
  'afterGC',
];
const shell = (script, when, background) => ({ cmd: ['sh', '-c', script], when, background });

describe('hooks in a shell', () => {
  let cluster, namespace;
  before(async () => {
    cluster = await sharedCluster();
    namespace = await newNamespace(cluster);
  });

  it('runs a script of the working directory by its bare name, though it is not executable', async () => {
    const hooks = ['note.sh', './note.sh'].map((script) => ({ cmd: [script, 'a; b'], when: 'afterJobExecution' }));
    const job = createJob('configmap.yml', { hooks, beforeCleanup: 'note.sh old words' });
    const { cwd } = await passing(cluster, { jobs: [job] }, { files: { 'note.sh': 'echo "$1" >> trace' } });
    expect(readFileSync(join(cwd, 'trace'), 'utf8')).to.equal('a; b\na; b\nold\n');
  });

  it("reach the run's own cluster, also when that is not the kubeconfig's current context", async () => {
    const config = JSON.parse(readFileSync(cluster.kubeconfig, 'utf8'));
    config.clusters.push({ name: 'other', cluster: { server: `https://127.0.0.1:${await freePort()}` } });
    config.contexts.push({ name: 'other', context: { cluster: 'other', user: 'local' } });
    const kubeconfig = join(temporaryDirectory('contexts'), 'kubeconfig');
    writeFileSync(kubeconfig, JSON.stringify({ ...config, 'current-context': 'other' }));
    const hook = { cmd: [bin.kubectl, 'create', 'configmap', 'by-hook', '-n', namespace], when: 'afterJobExecution' };
    const jobs = [createJob('generated.yml', { namespace, hooks: [hook] })];
    await passing({ kubeconfig }, { jobs }, { args: ['--kube-context', 'local'], env: { NO_PROXY: '*' } });
    expect((await cluster.get('configmap', 'by-hook', '-n', namespace)).kind).to.equal('ConfigMap');
  });

  it('run at all nine stages, in order', async () => {
    const hooks = STAGES.map((when) => shell('echo $BURNER_STAGE$BURNER_ITERATION >> trace', when));
    const job = createJob('generated.yml', {
      namespace,
      jobIterations: 2,
      hooks,
      gc: true,
      beforeCleanup: 'old.sh',
      churnConfig: { cycles: 1 },
    });
    const { cwd } = await passing(cluster, { jobs: [job] }, { files: { 'old.sh': 'echo script >> trace' } });
    expect(readFileSync(join(cwd, 'trace'), 'utf8').trim().split('\n')).to.eql([
      'beforeGC',
      'afterGC',
      'beforeJobExecution',
      'onEachIteration0',
      'onEachIteration1',
      'afterJobExecution',
      'beforeChurn',
      'afterChurn',
      'beforeCleanup',
      'script',
      'beforeGC',
      'afterGC',
      'afterCleanup',
    ]);
  });

  it('get their arguments as text, and the kubeconfig of the run', async () => {
    const hooks = [
      {
        cmd: ['sh', '-c', 'printf "%s|%s" "$1" "$KUBECONFIG" > seen', 'sh', '$(exit 1); `x` "y"'],
        when: 'afterJobExecution',
      },
    ];
    const { cwd } = await passing(cluster, { jobs: [createJob([], { hooks })] });
    expect(readFileSync(join(cwd, 'seen'), 'utf8')).to.equal(`$(exit 1); \`x\` "y"|${cluster.kubeconfig}`);
  });

  it('stop the job when they fail in the foreground, with the tail of their output', async () => {
    const job = createJob('generated.yml', { namespace, hooks: [shell('seq 5000; exit 7', 'beforeJobExecution')] });
    const { code, result } = await init(cluster, { jobs: [job] });
    expect([code, result.problems[0].reason]).to.eql([1, 'HookFailed']);
    expect(result.problems[0].message).to.match(/beforeJobExecution hook sh exited with 7: [^]{1000,1200}\n5000$/);
    expect(await madeBy(cluster, 'configmaps', job)).to.eql([]);
  });

  it('let the job go on in the background, and fail it afterwards', async () => {
    const hooks = [
      shell('until [ -e made ]; do sleep 0.05; done; exit 1', 'beforeJobExecution', true),
      shell('touch made', 'afterJobExecution'),
    ];
    const { result } = await init(cluster, { jobs: [createJob('generated.yml', { namespace, hooks })] });
    expect([result.jobs[0].phase, result.jobs[0].objects.succeeded, result.problems[0].reason]).to.eql([
      'Failed',
      1,
      'HookFailed',
    ]);
  });

  it('report a program that does not exist', async () => {
    const { result } = await init(cluster, {
      jobs: [createJob([], { hooks: [{ cmd: ['./nowhere'], when: 'beforeJobExecution' }] })],
    });
    expect(result.problems[0].message).to.match(/hook .\/nowhere did not run: .*ENOENT/);
  });

  it('are ended, with their children, by Ctrl-C', async () => {
    const pidFile = join(temporaryDirectory(), 'pid');
    const run = startInit(cluster, {
      jobs: [createJob([], { hooks: [shell(`sleep 600 & echo $! > ${pidFile}; wait`, 'beforeJobExecution', true)] })],
    });
    const pid = await eventually(() => Number(readFileSync(pidFile, 'utf8')) || false);
    process.kill(run.pid, 'SIGINT');
    expect((await run.finished).result.problems[0].reason).to.equal('Cancelled');
    await eventually(() => expect(() => process.kill(pid, 0)).to.throw());
  });
});
