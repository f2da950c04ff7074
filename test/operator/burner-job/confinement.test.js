import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { startCluster } from '../../../dev/cluster/cluster.js';
import { runBurner } from '../../../dev/processes/burner.js';
import { runnerNamespace, startOperator } from '../../tools/operator.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { createJob, madeBy, TEMPLATES, uniqueName } from '../../tools/workloads.js';
import { workplace } from './setup.js';

const withValue = (expression) =>
  `${TEMPLATES['secret.yml'].replace('Secret', 'ConfigMap')}data: {value: {{ ${expression} | quote }}}`;
const READ = ['get', 'list', 'watch'];

async function serve(handle) {
  const server = createServer((request, response) => handle(request, response, server.hits++)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return Object.assign(server, { hits: 0, host: `127.0.0.1:${server.address().port}` });
}

describe("what a BurnerJob's author can reach", () => {
  let cluster, operator, home, allowed, other;
  before(async () => {
    cluster = await startCluster();
    other = await serve((_, response) => response.end(TEMPLATES['configmap.yml']));
    allowed = await serve(({ url }, response) => {
      if (url === '/away') response.writeHead(302, { location: `http://${other.host}/t.yml` });
      response.end(TEMPLATES['configmap.yml']);
    });
    operator = await startOperator(cluster, {
      args: ['--allow-host', allowed.host],
      env: { OPERATOR_ONLY: 'private-value' },
    });
    home = await workplace(cluster);
  });
  after(async () => {
    for (const server of [allowed, other]) server?.close();
    await operator?.stop();
    await cluster?.stop();
  });
  const problemOf = async (spec, place = home) => (await (await place.start(spec)).finished()).problems?.[0];

  it('ends Forbidden, naming verb and resource, before anything is created', async () => {
    const narrow = await workplace(cluster, [
      { apiGroups: [''], resources: ['configmaps', 'namespaces'], verbs: ['*'] },
    ]);
    const job = createJob(['configmap.yml', 'secret.yml']);
    const { reason, message } = await problemOf({ jobs: [job] }, narrow);
    expect(reason).to.equal('Forbidden');
    expect(message).to.include(
      `system:serviceaccount:${narrow.namespace}:burner-runner may not create secrets in namespace ${job.name}`,
    );
    expect(await madeBy(cluster, 'namespaces', job)).to.eql([]);
  });

  it('works with no more than a Role in one namespace', async () => {
    const local = await workplace(
      cluster,
      [{ apiGroups: [''], resources: ['pods'], verbs: [...READ, 'create', 'delete'] }],
      { clusterWide: false },
    );
    const job = createJob('pod.yml', { namespace: local.namespace, jobIterations: 3, preLoadImages: true });
    const handle = await local.start({ global: { measurements: [{ name: 'podLatency' }] }, jobs: [job] });
    const { jobs, warnings } = await handle.succeeded();
    expect(jobs[0].measurements[0].samples.measured).to.equal(3);
    expect(warnings.join()).to.include('images are not preloaded');
    await handle.delete();
    expect(await madeBy(cluster, 'pods', job)).to.eql([]);
  });

  it('names the namespace that it may not create', async () => {
    const narrow = await workplace(cluster, [{ apiGroups: [''], resources: ['configmaps'], verbs: ['*'] }]);
    const { reason, message } = await problemOf({ jobs: [createJob('configmap.yml')] }, narrow);
    expect([reason, /cannot create resource "namespaces"/.test(message)]).to.eql(['Forbidden', true]);
  });

  it("does not see the operator's environment", async () => {
    const job = createJob('t.yml');
    await (
      await home.start({
        jobs: [job],
        files: { 't.yml': withValue('print (env "OPERATOR_ONLY") (expandenv "$OPERATOR_ONLY") (env "OWN")') },
        vars: { OWN: 'own' },
      })
    ).succeeded();
    expect((await madeBy(cluster, 'configmaps', job))[0].data).to.eql({ value: 'own' });
    expect(
      (await problemOf({ config: 'c.yml', files: { 'c.yml': 'jobs: [{name: {{ .OPERATOR_ONLY }}}]' } })).message,
    ).to.include('no entry for key');
  });

  it("does not read or write the operator's files", async () => {
    const path = join(temporaryDirectory(), 'private.yml');
    writeFileSync(path, TEMPLATES['configmap.yml']);
    const specs = [
      { jobs: [createJob(path)] },
      { config: path },
      { jobs: [createJob('t.yml')], files: { 't.yml': withValue(`ReadFile "${path}"`) } },
      { jobs: [createJob([])], global: { functionTemplates: [`../../../../../../..${path}`] } },
    ];
    for (const problem of await Promise.all(specs.map((spec) => problemOf(spec))))
      expect(problem.message).to.include('not in spec.files');
    const metricsEndpoints = [{ indexer: { type: 'local', metricsDirectory: '../elsewhere' } }];
    expect((await problemOf({ jobs: [createJob([])], metricsEndpoints })).message).to.include(
      "outside the run's directory",
    );
  });

  it("does not use another namespace's Secret, or an account that the operator may not act as", async () => {
    const name = uniqueName();
    await cluster.apply({
      apiVersion: 'v1',
      kind: 'Secret',
      metadata: { name, namespace: 'default' },
      stringData: { a: 'b' },
    });
    const jobs = [createJob('configmap.yml')];
    for (const reference of [name, `../../default/secrets/${name}`]) {
      expect((await problemOf({ jobs, varsFrom: [{ secretRef: { name: reference } }] })).reason).to.be.oneOf([
        'InvalidSpec',
        'RequestsFailed',
      ]);
    }
    await runnerNamespace(cluster, home.namespace, undefined, { name: 'admin' });
    expect((await problemOf({ jobs, serviceAccountName: 'admin' })).message).to.include('cannot impersonate');
    const refusal = await home.start({ jobs, serviceAccountName: 'default:burner-runner' }).catch((error) => error);
    expect(refusal.status).to.equal(422);
    expect(await madeBy(cluster, 'configmaps', jobs[0])).to.eql([]);
  });

  it('does not read a Secret of its own namespace that its account may not', async () => {
    const narrow = await workplace(cluster, [{ apiGroups: [''], resources: ['configmaps'], verbs: ['*'] }]);
    await cluster.apply({ apiVersion: 'v1', kind: 'Secret', metadata: { name: 's', namespace: narrow.namespace } });
    expect(
      (await problemOf({ jobs: [createJob([])], varsFrom: [{ secretRef: { name: 's' } }] }, narrow)).reason,
    ).to.equal('Forbidden');
  });

  it('reaches only hosts on the allow-list, also by redirect', async () => {
    expect(await problemOf({ jobs: [createJob(`http://${allowed.host}/t.yml`)] })).to.equal(undefined);
    const specs = [
      { jobs: [createJob(`http://${other.host}/t.yml`)] },
      { jobs: [createJob(`http://${allowed.host}/away`)] },
      { config: `http://${allowed.host}@${other.host}/cfg.yml` },
      {
        jobs: [createJob([])],
        metricsEndpoints: [{ indexer: { type: 'opensearch', esServers: [`http://${other.host}`], defaultIndex: 'a' } }],
      },
    ];
    for (const problem of await Promise.all(specs.map((spec) => problemOf(spec))))
      expect(problem.message).to.include('allow-list');
    const converted = `http://${other.host}/converted.yml`;
    expect(await problemOf({ jobs: [createJob(converted)], files: { [converted]: TEMPLATES['secret.yml'] } })).to.equal(
      undefined,
    );
    expect(other.hits).to.equal(0);
  });

  it('shows no secret in its status, Events, results or the log', async () => {
    const [name, secret] = [uniqueName(), 'Hunter2_Password'];
    await cluster.apply({
      apiVersion: 'v1',
      kind: 'Secret',
      metadata: { name, namespace: home.namespace },
      stringData: { WORD: secret },
    });
    const config = `jobs: [{name: a, namespace: ${home.namespace}, namespacedIterations: false, objects: [{objectTemplate: t.yml, inputVars: {word: {{.WORD}}}}]}]`;
    const files = { 'c.yml': config, 't.yml': 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: {{.word}}}' };
    const handle = await home.start({ config: 'c.yml', files, varsFrom: [{ secretRef: { name } }] });
    const status = await handle.finished();
    expect(status.problems[0].message).to.include('Invalid value: "[redacted]"');
    const report = await runBurner([
      'report',
      handle.name,
      '-n',
      home.namespace,
      '-o',
      'json',
      '--kubeconfig',
      cluster.kubeconfig,
    ]);
    expect(report.code).to.equal(0);
    expect(JSON.stringify([status, await handle.events(), operator.stderr, report.stdout])).to.not.include(secret);
  });

  it('is refused before any load when a hook calls a program that the default image lacks', async () => {
    const hooks = [{ cmd: ['./after.sh'], when: 'afterJobExecution' }];
    const job = createJob('configmap.yml', { namespace: home.namespace, hooks });
    const { reason, message } = await problemOf({ jobs: [job], files: { 'after.sh': '#!/bin/sh\nkubectl get pods' } });
    expect(reason).to.equal('InvalidSpec');
    expect(message).to.match(/calls kubectl.*spec\.hookImage/);
    expect(await madeBy(cluster, 'configmaps', job)).to.eql([]);
  });

  it('fails alone with a template that never ends or fills the memory', async () => {
    const bystander = await home.start({ jobs: [createJob('generated.yml', { jobIterations: 60, qps: 10 })] });
    const runaways = [
      '{{ range until 100000 }}{{ range until 100000 }}{{ end }}{{ end }}',
      '{{ range until 100000 }}{{ repeat 100000 "x" }}{{ end }}',
      '{{ $s := "x" }}{{ range until 64 }}{{ $s = print $s $s }}{{ end }}',
      '{{ define "a" }}{{ template "a" }}{{ end }}{{ template "a" }}',
    ];
    const problems = await Promise.all(
      runaways.map((text) => problemOf({ jobs: [createJob('t.yml')], files: { 't.yml': text } })),
    );
    for (const { reason, message } of problems)
      expect([reason, /t.yml:1: /.test(message)], message).to.eql(['InvalidSpec', true]);
    expect((await bystander.succeeded()).progress).to.equal('60/60');
  });

  it('is stopped, and cleaned up after, when a jq expression never ends', async () => {
    const waitOptions = { customStatusPaths: [{ key: 'if .phase then last(repeat(1)) else 0 end', value: 'x' }] };
    const job = createJob({ objectTemplate: 'pod.yml', waitOptions }, { namespace: home.namespace });
    expect((await problemOf({ global: { gc: true }, jobs: [job] })).reason).to.equal('LimitExceeded');
    expect(await madeBy(cluster, 'pods', job)).to.eql([]);
  });
});
