import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { parse, parseAllDocuments, stringify } from 'yaml';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { newNamespace } from '../../kube/setup.js';
import { BURNER, runBurner } from '../../../dev/processes/burner.js';
import { output, run, temporaryDirectory } from '../../../dev/processes/processes.js';
import { systemTool } from '../../../dev/processes/system-tool.js';
import { createJob, init, madeBy, passing, TEMPLATES, workloadDirectory } from '../../tools/workloads.js';

const offline = (command, config, { files, args = [], env } = {}) =>
  runBurner([command, '-c', 'cfg.yml', ...args], { cwd: workloadDirectory(config, files), env });

describe('burner render', () => {
  const config = {
    jobs: [
      createJob(['configmap.yml', { objectTemplate: 'clusterrole.yml', runOnce: true }], {
        name: 'a',
        jobIterations: 2,
        namespacedIterations: true,
      }),
    ],
  };

  it('prints what init then sends', async () => {
    const cluster = await sharedCluster();
    const job = createJob('configmap.yml', { jobIterations: 2, namespacedIterations: true });
    const { stdout } = await offline('render', { jobs: [job] }, { args: ['--uuid', 'same', '-o', 'jsonl'] });
    await passing(cluster, { jobs: [job] }, { args: ['--uuid', 'same'] });
    const essence = ({ data, metadata: { name, namespace, labels } }) => ({
      data,
      name,
      namespace,
      labels: { ...labels, 'kube-burner.io/runid': 'any' },
    });
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => essence(JSON.parse(line))),
    ).to.eql((await madeBy(cluster, 'configmaps', job)).map(essence));
  });

  it('prints YAML, with a namespace only where one belongs', async () => {
    const objects = parseAllDocuments((await offline('render', config)).stdout).map((document) => document.toJS());
    expect(objects.map(({ kind, metadata }) => [kind, metadata.namespace])).to.eql([
      ['ConfigMap', 'a-0'],
      ['ClusterRole', undefined],
      ['ConfigMap', 'a-1'],
    ]);
  });

  it('ends quietly when its reader has had enough', async () => {
    const script = '"$0" "$1" render -c cfg.yml --set jobs.0.jobIterations=100000000 | head -n 1';
    expect(await run('sh', ['-c', script, process.execPath, BURNER], { cwd: workloadDirectory(config) })).to.include({
      stdout: '---\n',
      stderr: '',
    });
  });

  it('lets --user-data win over the environment, and --allow-missing excuse the rest', async () => {
    const text = 'jobs: [{name: "{{.A}}-{{.B}}{{ if .C }}-c{{ end }}", objects: [{objectTemplate: clusterrole.yml}]}]';
    const options = {
      files: { 'data.json': '{"A": "file"}' },
      env: { A: 'env', B: 'env' },
      args: ['--user-data', 'data.json'],
    };
    expect((await offline('render', text, options)).stderr).to.equal(
      'burner: cfg.yml:1: map has no entry for key "C"\n',
    );
    options.args.push('--allow-missing');
    expect((await offline('render', text, options)).stdout).to.include('name: file-env-0');
  });
});

describe('burner convert', () => {
  it('inlines a plain config, with every file that it needs and no other', async () => {
    const files = {
      'read.yml': `${TEMPLATES['secret.yml']}stringData: {a: {{ ReadFile "word.txt" }}, b: {{ env "USED" }}}`,
      'word.txt': 'word',
      'bin/hook.sh': 'true',
    };
    const config = { jobs: [createJob('read.yml', { hooks: [{ cmd: ['sh', 'bin/hook.sh'], when: 'afterGC' }] })] };
    const { stdout } = await offline('convert', config, {
      files,
      args: ['--name', 'mine', '-n', 'perf', '--set', 'jobs.0.qps=3'],
      env: { USED: 'used', UNUSED: 'unused' },
    });
    expect(parse(stdout)).to.eql({
      apiVersion: 'burner-operator.io/v1alpha1',
      kind: 'BurnerJob',
      metadata: { name: 'mine', namespace: 'perf' },
      spec: { jobs: [{ ...config.jobs[0], qps: 3 }], files, vars: { USED: 'used' } },
    });
  });

  it('keeps a templated config as a file with its variables, and warns of credentials', async () => {
    const text = 'jobs: [{name: "a-{{.UUID | trunc 4}}", qps: {{.QPS}}}]\n# {{.ES_PASSWORD}}\n';
    const { stdout, stderr } = await offline('convert', text, { env: { QPS: '5', ES_PASSWORD: 'word', OTHER: 'x' } });
    expect(parse(stdout).spec).to.eql({
      config: 'cfg.yml',
      files: { 'cfg.yml': text },
      vars: { QPS: '5', ES_PASSWORD: 'word' },
    });
    expect(stderr).to.include('holds credentials');
  });

  it('prints nothing for a faulty template', async () => {
    const { code, stdout, stderr } = await offline(
      'convert',
      { jobs: [createJob('t.yml', { name: 'a' })] },
      { files: { 't.yml': '\n{{ .typo }}' } },
    );
    expect([code, stdout, stderr]).to.eql([1, '', 'burner: job a: t.yml:2: map has no entry for key "typo"\n']);
  });
});

describe('burner init', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));
  const initWith = (...args) =>
    runBurner(['init', '--kubeconfig', cluster.kubeconfig, '--skip-log-file', ...args], { cwd: temporaryDirectory() });

  it('prints a summary table and keeps a log file', async () => {
    const job = createJob('configmap.yml', { jobIterations: 3 });
    const { stdout, stderr, cwd, result } = await passing(cluster, { jobs: [job] });
    expect(stdout).to.match(new RegExp(`${job.name} +create +Succeeded +3/3`));
    expect(stderr).to.not.include('\x1b');
    expect(readFileSync(join(cwd, `kube-burner-${result.uuid}.log`), 'utf8')).to.include(`job ${job.name}: Succeeded`);
  });

  it('draws a progress bar on a terminal', async function () {
    systemTool(this, 'script');
    const cwd = workloadDirectory({ jobs: [createJob('configmap.yml', { jobIterations: 6, qps: 2, burst: 1 })] });
    const { stdout } = await run('script', ['-qec', '"$NODE" "$BURNER" init -c cfg.yml', '/dev/null'], {
      cwd,
      env: { NODE: process.execPath, BURNER, KUBECONFIG: cluster.kubeconfig },
    });
    expect(stdout).to.match(/█+░+ {2}\S+ \d\/6/);
  });

  it('takes its config and templates from a URL', async () => {
    const job = createJob('templates/t.yml');
    const pages = { '/w/cfg.yml': stringify({ jobs: [job] }), '/w/templates/t.yml': TEMPLATES['configmap.yml'] };
    const server = createServer(({ url }, response) =>
      response.writeHead(pages[url] ? 200 : 404).end(pages[url]),
    ).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const base = `127.0.0.1:${server.address().port}/w`;
    const [found, missing] = [
      await initWith('-c', `http://${base}/cfg.yml`),
      await initWith('-c', `http://user:word@${base}/none.yml`),
    ];
    server.close();
    expect([found.code, (await madeBy(cluster, 'configmaps', job)).length]).to.eql([0, 1]);
    expect(missing.stderr).to.equal(`burner: http://${base}/none.yml: the server answered 404\n`);
  });

  it('takes them from a ConfigMap', async () => {
    const [namespace, job] = [await newNamespace(cluster), createJob('secret.yml')];
    const data = { 'config.yml': stringify({ jobs: [job] }), 'secret.yml': TEMPLATES['secret.yml'] };
    await cluster.request('POST', `/api/v1/namespaces/${namespace}/configmaps`, { metadata: { name: 'work' }, data });
    expect([
      (await initWith('--configmap', 'work', '-n', namespace)).code,
      (await madeBy(cluster, 'secrets', job)).length,
    ]).to.eql([0, 1]);
  });

  it("gives a ConfigMap's profiles, and those of the old flags, to the endpoints", async () => {
    const namespace = await newNamespace(cluster);
    const config = stringify({ global: { writeToFile: true }, jobs: [createJob([])] });
    const data = {
      'config.yml': config,
      'metrics.yml': '- {query: up, metricName: up}',
      'alerts.yml': '- {exrp: up}',
      'good.yml': '- {expr: up, description: up, severity: warning}',
      'bad.yml': '- {qeury: up}',
    };
    await cluster.request('POST', `/api/v1/namespaces/${namespace}/configmaps`, { metadata: { name: 'work' }, data });
    const dryRun = (...args) =>
      initWith('--configmap', 'work', '-n', namespace, '--dry-run', '-u', 'http://127.0.0.1:1', ...args);
    expect((await dryRun()).stderr).to.match(/alerts.yml:1: .*did you mean expr/);
    expect((await dryRun('-a', 'good.yml', '-m', 'bad.yml')).stderr).to.match(/bad.yml:1: .*did you mean query/);
    expect((await dryRun('-a', 'good.yml')).code).to.equal(0);
  });

  it('creates nothing with --dry-run', async () => {
    const job = createJob('configmap.yml', { jobIterations: 7 });
    const { stdout, cwd, result } = await passing(cluster, { jobs: [job] }, { args: ['--dry-run'] });
    expect(stdout).to.match(/7 {2}ConfigMap\n +1 {2}Namespace/);
    expect([await madeBy(cluster, 'namespaces', job), existsSync(join(cwd, `kube-burner-${result.uuid}.log`))]).to.eql([
      [],
      false,
    ]);
  });

  it('like health-check, refuses a cluster with a node that is not Ready', async () => {
    const check = () => runBurner(['health-check', '--kubeconfig', cluster.kubeconfig]);
    expect((await check()).code).to.equal(0);
    await cluster.request('POST', '/api/v1/nodes', { metadata: { name: 'sick' } });
    const job = createJob('configmap.yml');
    const [checked, { result }] = await Promise.all([
      check(),
      init(cluster, { global: { clusterHealth: true }, jobs: [job] }),
    ]).finally(() => cluster.request('DELETE', '/api/v1/nodes/sick'));
    expect(checked).to.include({ code: 1, stderr: 'burner: unhealthy nodes: sick (not Ready)\n' });
    expect([result.problems[0].reason, await madeBy(cluster, 'namespaces', job)]).to.eql(['ClusterUnhealthy', []]);
  });
});

describe('burner version and completion', () => {
  it('prints the version of the package', async () => {
    const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url)));
    expect((await runBurner(['version'])).stdout).to.include(`Version: ${version}\n`);
  });

  it('completes commands and flags in bash', async () => {
    const script = `${(await runBurner(['completion'])).stdout}\nCOMP_WORDS=(burner "$@"); COMP_CWORD=$#; _burner; echo "\${COMPREPLY[@]}"`;
    const complete = async (...words) => (await output('bash', ['-c', script, 'bash', ...words])).trim();
    expect([await complete('des'), await complete('init', '--user')]).to.eql([
      'destroy',
      '--user-data --user-metadata',
    ]);
  });
});
