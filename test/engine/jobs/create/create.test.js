import { expect } from 'chai';
import { sharedCluster } from '../../../../dev/cluster/cluster.js';
import { newNamespace } from '../../../kube/setup.js';
import { createJob, init, madeBy, namesOf, passing, TEMPLATES, uniqueName } from '../../../tools/workloads.js';

describe('a create job', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  it('spreads iterations and replicas over namespaces, and labels all of it', async () => {
    const job = createJob(
      [
        { objectTemplate: 'configmap.yml', replicas: 2 },
        { objectTemplate: 'secret.yml', replicas: 0 },
        { objectTemplate: 'secret.yml', runOnce: true },
      ],
      {
        jobIterations: 3,
        namespacedIterations: true,
        iterationsPerNamespace: 2,
        namespaceLabels: { team: 'perf' },
        namespaceAnnotations: { note: 'a: b' },
      },
    );
    const { result } = await passing(cluster, { jobs: [job] }, { args: ['--uuid', 'run-1'] });
    const configMaps = await madeBy(cluster, 'configmaps', job);
    expect(namesOf(configMaps)).to.eql(
      ['0/o-0-1', '0/o-0-2', '0/o-1-1', '0/o-1-2', '1/o-2-1', '1/o-2-2'].map((each) => `${job.name}-${each}`),
    );
    expect(configMaps.at(-1).metadata.labels).to.include({
      'kube-burner.io/uuid': 'run-1',
      'kube-burner.io/index': '0',
      'kube-burner.io/job-iteration': '2',
      'kube-burner.io/replica': '2',
    });
    const [secret, ...more] = await madeBy(cluster, 'secrets', job);
    expect([secret.metadata.labels['kube-burner.io/index'], more]).to.eql(['1', []]);
    const namespaces = await madeBy(cluster, 'namespaces', job);
    expect(namespaces.map(({ metadata }) => [metadata.labels.team, metadata.annotations.note])).to.eql([
      ['perf', 'a: b'],
      ['perf', 'a: b'],
    ]);
    expect(result.jobs[0].objects).to.eql({ expected: 7, succeeded: 7, failed: 0 });
  });

  it('measures the pods of its Deployments and batch Jobs', async () => {
    const job = createJob([{ objectTemplate: 'deployment.yml', inputVars: { pods: 3 } }, 'job.yml']);
    const { result } = await passing(cluster, { global: { measurements: [{ name: 'podLatency' }] }, jobs: [job] });
    expect(await madeBy(cluster, 'pods', job)).to.have.length(4);
    expect(result.jobs[0].measurements[0].samples).to.include({ expected: 4, measured: 4 });
  });

  it('creates each document of a template, also one that only some iterations give', async () => {
    const both = `${TEMPLATES['configmap.yml']}---\n{{ if eq .Iteration 2 }}\n${TEMPLATES['secret.yml']}{{ end }}`;
    const job = createJob('both.yml', { jobIterations: 3 });
    const { result } = await passing(cluster, { jobs: [job] }, { files: { 'both.yml': both } });
    expect(namesOf(await madeBy(cluster, 'secrets', job))).to.eql([`${job.name}/o-2-1`]);
    expect(result.jobs[0].objects).to.eql({ expected: 4, succeeded: 4, failed: 0 });
  });

  it('learns kind and namespace from the rendered text, and gc finds them', async () => {
    const namespace = await newNamespace(cluster);
    const template = `apiVersion: v1
kind: {{ if eq .Iteration 0 }}Secret{{ else }}ConfigMap{{ end }}
metadata:
  name: templated
  namespace: {{ .where }}
  annotations:
{{- range $i := until 2 }}
    key-{{ $i }}: "{{ $.Iteration }}"
{{- end }}
`;
    const job = createJob({ objectTemplate: 't.yml', inputVars: { where: namespace } }, { jobIterations: 2 });
    await passing(cluster, { jobs: [job] }, { files: { 't.yml': template } });
    const [configMap] = await madeBy(cluster, 'configmaps', job);
    expect(configMap.metadata).to.deep.include({ namespace, annotations: { 'key-0': '1', 'key-1': '1' } });
    expect(await madeBy(cluster, 'secrets', job)).to.have.length(1);
    expect(await madeBy(cluster, 'namespaces', job)).to.eql([]);
    await passing(cluster, { global: { gc: true }, jobs: [job] }, { files: { 't.yml': template } });
    expect([...(await madeBy(cluster, 'configmaps', job)), ...(await madeBy(cluster, 'secrets', job))]).to.eql([]);
  });

  it('creates a CRD and then its custom resources', async () => {
    const group = `${uniqueName()}.example.com`;
    const files = {
      'crd.yml': `apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: things.${group}}
spec:
  group: ${group}
  scope: Namespaced
  names: {kind: Thing, plural: things}
  versions: [{name: v1, served: true, storage: true, schema: {openAPIV3Schema: {type: object}}}]`,
      'thing.yml': `apiVersion: ${group}/v1\nkind: Thing\nmetadata: {name: "t{{.Iteration}}"}`,
    };
    const job = createJob([{ objectTemplate: 'crd.yml', runOnce: true }, 'thing.yml'], { jobIterations: 3 });
    await passing(cluster, { jobs: [job] }, { files });
    expect((await cluster.request('GET', `/apis/${group}/v1/things`)).items).to.have.length(3);
  });

  it('shares an object between iterations with repeatEveryNIterations', async () => {
    const job = createJob({ objectTemplate: 'clusterrole.yml', repeatEveryNIterations: 2 }, { jobIterations: 5 });
    await passing(cluster, { jobs: [job] });
    expect(namesOf(await madeBy(cluster, 'clusterroles', job))).to.eql([0, 1, 2].map((each) => `${job.name}-${each}`));
  });

  it('runs groups by ascending id, and deletes those with gc', async () => {
    const job = createJob(
      [
        { objectTemplate: 'configmap.yml', group: { id: 3 } },
        { objectTemplate: 'secret.yml', group: { id: 2, gc: true, pauseBeforeGC: '10ms' } },
        { objectTemplate: 'clusterrole.yml', group: { id: 1 } },
      ],
      { jobIterations: 3, preCreateNamespaces: true, namespacedIterations: true },
    );
    const { result } = await passing(cluster, { jobs: [job] });
    const versions = async (plural) =>
      (await madeBy(cluster, plural, job)).map(({ metadata }) => Number(metadata.resourceVersion));
    expect(Math.max(...(await versions('namespaces')))).to.be.below(Math.min(...(await versions('clusterroles'))));
    expect(Math.max(...(await versions('clusterroles')))).to.be.below(Math.min(...(await versions('configmaps'))));
    expect(await versions('secrets')).to.eql([]);
    expect(result.jobs[0].objects.succeeded).to.equal(9);
  });

  it('fails on a name that repeats, unless verification is off', async () => {
    const files = { 'same.yml': 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: same}' };
    const strict = await init(cluster, { jobs: [createJob('same.yml', { jobIterations: 3 })] }, { files });
    expect(strict.code).to.equal(1);
    expect(strict.result.jobs[0].errors[0]).to.include({ class: 'AlreadyExists', count: 2 });
    expect(strict.result.problems.map(({ reason }) => reason)).to.eql(['RequestsFailed', 'VerificationFailed']);
    const lenient = await passing(
      cluster,
      { jobs: [createJob('same.yml', { jobIterations: 3, errorOnVerify: false })] },
      { files },
    );
    expect(lenient.result.warnings.join()).to.include('found 1 of 3 ConfigMap');
  });

  it('preloads images through a DaemonSet that is gone before the job', async () => {
    const job = createJob('pod.yml', {
      preLoadImages: true,
      preLoadNodeLabels: { 'kubernetes.io/hostname': 'node-0' },
    });
    const since = (await cluster.request('GET', '/api/v1/namespaces')).metadata.resourceVersion;
    const { result } = await passing(cluster, { jobs: [job] });
    expect(result.warnings).to.eql([]);
    const replay = `/api/v1/pods?watch=1&resourceVersion=${since}&timeoutSeconds=2`;
    const events = (await cluster.kubectl(['get', '--raw', replay])).trim().split('\n').map(JSON.parse);
    const beforeJob = events.slice(
      0,
      events.findIndex(({ object }) => object.metadata.namespace === job.name),
    );
    const pulls = beforeJob.filter(({ object }) => object.metadata.ownerReferences?.[0].kind === 'DaemonSet');
    expect(pulls.filter(({ type }) => type === 'ADDED')).to.have.length(1);
    expect(pulls.map(({ object }) => object.status.phase)).to.include('Running');
    const { type, object } = pulls.at(-1);
    expect([type, object.spec.nodeName, object.spec.containers[0].image]).to.eql(['DELETED', 'node-0', 'pause']);
    expect(namesOf(await madeBy(cluster, 'namespaces', job))).to.eql([job.name]);
  });

  it('creates nothing when a later job is faulty', async () => {
    const first = createJob('configmap.yml');
    const files = {
      'bad.yml': 'apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: {{ .nmae }}',
      'kind.yml': 'apiVersion: v1\nkind: ConfigMpa\nmetadata: {name: a}',
    };
    const faults = [
      [createJob('bad.yml', { name: 'second' }), 'job second: bad.yml:4: map has no entry for key "nmae"'],
      [createJob('kind.yml', { name: 'second' }), 'job second: kind.yml: the cluster has no kind ConfigMpa in v1'],
      [
        createJob('secret.yml', { name: 'second', namespace: 'n'.repeat(62), namespacedIterations: true }),
        /cfg.yml:\d+: jobs\[1].namespace: job second would need/,
      ],
      [
        createJob('secret.yml', { name: 'second', namespace: undefined }),
        /cfg.yml:\d+: jobs\[1]: namespace is required/,
      ],
      [
        createJob({ objectTemplate: 'pod.yml', waitOptions: { customStatusPaths: [{ key: '.a |', value: 'x' }] } }),
        /cfg.yml:\d+: .*customStatusPaths: not a valid jq/,
      ],
    ];
    for (const [second, message] of faults) {
      const { code, stderr } = await init(cluster, { jobs: [first, second] }, { files });
      expect(code).to.equal(1);
      expect(stderr).to[typeof message === 'string' ? 'include' : 'match'](message);
    }
    expect(await madeBy(cluster, 'namespaces', first)).to.eql([]);
  });
});
