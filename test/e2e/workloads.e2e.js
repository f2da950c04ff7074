import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { runBurner } from '../../dev/processes/burner.js';
import { eventually } from '../../dev/processes/eventually.js';
import { runnerNamespace, startOperator } from '../tools/operator.js';
import { output, temporaryDirectory } from '../../dev/processes/processes.js';
import { IMAGES, realNode } from './node.js';
import { enforcePolicies } from './policy-enforcer.js';

const CORPUS = process.env.BURNER_CORPUS;
const POD_NETWORK = '10.244.0.0/24';

const podTemplate = (image) => `apiVersion: v1
kind: Pod
metadata: {name: "pod-{{.Iteration}}"}
spec: {terminationGracePeriodSeconds: 1, containers: [{name: main, image: "${image}"}]}`;

describe('workloads on a real node', () => {
  let node, cluster;

  before(async () => {
    node = await realNode();
    cluster = node.cluster;
    await node.alias(IMAGES.tools, 'docker.io/library/node:24-alpine');
  });

  describe('as a BurnerJob', () => {
    const namespace = 'workloads';
    const dataDirectory = temporaryDirectory();
    let operator;

    async function run(name, spec) {
      await cluster.apply({
        apiVersion: 'burner-operator.io/v1alpha1',
        kind: 'BurnerJob',
        metadata: { name, namespace },
        spec,
      });
      await cluster.kubectl([
        'wait',
        '--for=condition=Finished',
        `burnerjob/${name}`,
        '-n',
        namespace,
        '--timeout=200s',
      ]);
      const { status } = await cluster.get('burnerjob', name, '-n', namespace);
      return { ...status, verdict: status.conditions.find(({ type }) => type === 'Ready') };
    }

    const withHooks = (name, hooks, files) =>
      run(name, {
        hookImage: IMAGES.tools,
        global: { gc: true },
        files: { 'map.yml': '{apiVersion: v1, kind: ConfigMap, metadata: {name: map}}', ...files },
        jobs: [{ name, namespace: name, hooks, objects: [{ objectTemplate: 'map.yml' }] }],
      });

    const expectNoHookPod = () =>
      eventually(async () =>
        expect(await cluster.kubectl(['get', 'pods,configmaps', '-n', namespace, '-o', 'name'])).not.to.include(
          'hooks',
        ),
      );

    before(async () => {
      await runnerNamespace(cluster, namespace);
      await cluster.kubectl(['label', 'namespace', namespace, 'pod-security.kubernetes.io/enforce=restricted']);
      operator = await startOperator(cluster, {
        args: ['--data-dir', dataDirectory],
        env: { OPERATOR_ONLY: 'secret' },
      });
    });

    after(async () => {
      await cluster.kubectl(['delete', 'burnerjobs', '--all', '-n', namespace]);
      await operator.stop();
    });

    it("runs hooks in one pod that has the run's account and files, and nothing of the operator's", async () => {
      const script = `#!/bin/sh
        set -e
        account=/var/run/secrets/kubernetes.io/serviceaccount
        api() { curl -sf --cacert $account/ca.crt -H "Authorization: Bearer $(cat $account/token)" --json "$2" "https://$KUBERNETES_SERVICE_HOST$1"; }
        user=$(api /apis/authentication.k8s.io/v1/selfsubjectreviews {} | grep -o 'system:serviceaccount:[a-z:-]*')
        seen="$user $BURNER_STAGE $1 $(cat data/note.txt /tmp/earlier | xargs) [$OPERATOR_ONLY]"
        api /api/v1/namespaces/default/configmaps '{"metadata": {"name": "from-hook"}, "data": {"seen": "'"$seen"'"}}'`;
      const hooks = [
        { when: 'beforeJobExecution', cmd: ['sh', '-c', 'echo same-pod > /tmp/earlier'] },
        { when: 'afterJobExecution', cmd: ['./report.sh', '$(id);x'] },
      ];
      const { verdict } = await withHooks('hooked', hooks, { 'report.sh': script, 'data/note.txt': 'mounted\n' });
      expect(verdict.status, verdict.message).to.equal('True');
      expect((await cluster.get('configmap', 'from-hook')).data.seen).to.equal(
        `system:serviceaccount:${namespace}:burner-runner afterJobExecution $(id);x mounted same-pod []`,
      );
      await expectNoHookPod();
    });

    it("shows the tail of a failed hook's output", async () => {
      const cmd = ['sh', '-c', 'seq 100000; echo the last words; exit 7'];
      const { verdict } = await withHooks('failing', [{ when: 'beforeJobExecution', cmd }]);
      expect(verdict.reason).to.equal('HookFailed');
      expect(verdict.message)
        .to.match(/exited with 7: .*100000\s+the last words/s)
        .and.have.length.below(2000);
      await expectNoHookPod();
    });

    it("fetches a profile with a token from a Secret into the run's own directory", async () => {
      await cluster.kubectl([
        'create',
        'secret',
        'generic',
        'profiler',
        '-n',
        namespace,
        `--from-literal=t=${cluster.token}`,
      ]);
      await cluster.kubectl(['run', 'curl', '--image', IMAGES.tools]);
      await cluster.kubectl(['wait', '--for=condition=Ready', 'pod/curl', '--timeout=90s']);
      const target = {
        name: 'api',
        namespace: 'default',
        labelSelector: { run: 'curl' },
        url: `${cluster.server}/debug/pprof/heap`,
      };
      const pprofTargets = [{ ...target, bearerTokenSecretRef: { name: 'profiler', key: 't' } }];
      const status = await run('profiled', {
        global: { gc: true, measurements: [{ name: 'pprof', pprofDirectory: '/var/tmp/profiles', pprofTargets }] },
        files: { 'pod.yml': podTemplate(IMAGES.busybox) },
        jobs: [
          { name: 'profiled', namespace: 'profiled', preLoadImages: false, objects: [{ objectTemplate: 'pod.yml' }] },
        ],
      });
      expect(status.verdict.status, status.verdict.message).to.equal('True');
      const profiles = readdirSync(dataDirectory, { recursive: true }).filter((path) => path.endsWith('.pprof'));
      expect(profiles.map((path) => path.split(status.uuid)[1])).to.have.members(
        ['start', 'end'].map((when) => `/var/tmp/profiles/api-curl-profiled-${when}.pprof`),
      );
      expect(JSON.stringify(status) + operator.stderr).not.to.include(cluster.token);
    });

    for (const preLoadImages of [true, false]) {
      it(`${preLoadImages ? 'keeps a pull out of the job by preloading' : 'measures the pull without preloading'}`, async () => {
        const name = `preload-${preLoadImages}`;
        const image = await node.publish(name);
        expect(await output('ctr', ['-n', 'k8s.io', 'images', 'list'])).not.to.include(image);
        const { verdict, jobs } = await run(name, {
          global: { gc: true, measurements: [{ name: 'podTransitions' }] },
          files: { 'pod.yml': podTemplate(image) },
          jobs: [{ name, namespace: name, preLoadImages, objects: [{ objectTemplate: 'pod.yml' }] }],
        });
        expect(verdict.status, verdict.message).to.equal('True');
        const [{ quantiles, samples, skipped }] = jobs[0].measurements;
        expect(samples).to.include({ expected: 1, measured: 1 });
        expect(quantiles.some(({ quantileName }) => quantileName === 'ImagePull')).to.equal(!preLoadImages);
        expect(skipped?.[0].reason).to.equal(preLoadImages ? 'image already present' : undefined);
        expect(operator.stdout.includes(`Successfully pulled image \\"${image}`)).to.equal(!preLoadImages);
        expect(await cluster.kubectl(['get', 'namespaces'])).not.to.include('preload-kube-burner');
      });
    }
  });

  describe("kube-burner's examples", () => {
    before(function () {
      if (CORPUS) return;
      console.log("      skipped: set BURNER_CORPUS to a checkout of kube-burner's examples/ and test/");
      this.skip();
    });

    /** Runs a copy whose images are local ones, and gives the documents of its first local indexer. */
    async function init(example, config, metricFile, settings) {
      const cwd = temporaryDirectory();
      cpSync(join(CORPUS, 'examples/workloads', example), cwd, { recursive: true });
      for (const file of readdirSync(join(cwd, 'templates')).map((name) => join(cwd, 'templates', name))) {
        const text = readFileSync(file, 'utf8').replace(/quay\.io\S*netpolvalidator\S*/, IMAGES.busybox);
        writeFileSync(
          file,
          text.replace(/quay\.io\S+/g, IMAGES.web).replaceAll('PullPolicy: Always', 'PullPolicy: Never'),
        );
      }
      const indexer = ['metricsEndpoints.0.indexer.type=local', 'metricsEndpoints.0.indexer.metricsDirectory=out'];
      const flags = [...indexer, 'global.gc=true', ...settings].flatMap((setting) => ['--set', setting]);
      const { code, stderr } = await runBurner(['init', '-c', config, '--kubeconfig', cluster.kubeconfig, ...flags], {
        cwd,
      });
      expect(code, stderr).to.equal(0);
      return JSON.parse(readFileSync(join(cwd, 'out', metricFile), 'utf8'));
    }

    it('service-latency gives one sample for each Service', async () => {
      const documents = await init(
        'service-latency-example',
        'service-latency.yml',
        'svcLatencyMeasurement-service-latency.json',
        ['jobs.0.jobIterations=2', 'jobs.0.objects.0.inputVars.podReplicas=1'],
      );
      const expected = [0, 1].flatMap((namespace) =>
        [1, 2, 3].map((replica) => `service-latency-${namespace}/service-latency-${replica}`),
      );
      expect(documents.map(({ namespace, service }) => `${namespace}/${service}`)).to.have.members(expected);
      for (const { ready } of documents) expect(ready).to.be.within(1, 30e9);
    });

    it('network-policy measures each policy of its second job', async () => {
      const effectOf = async ({ metadata: { name, namespace } }) => {
        if (!name.startsWith('ingress-')) return [];
        const { items } = await cluster.request('GET', '/api/v1/pods?labelSelector=num');
        const server = items.find(({ metadata }) => metadata.namespace === namespace && metadata.labels.num === '1');
        const from = items.map(({ status }) => status.podIP);
        return [{ from, to: server.status.podIP, afterMs: 800 }];
      };
      const enforcer = await enforcePolicies(cluster, [POD_NETWORK], effectOf);
      const sizes = [
        'jobs.0.jobIterations=3',
        'jobs.1.jobIterations=3',
        'jobs.1.objects.0.inputVars.namespaces=3',
        'jobs.1.jobPause=0s',
      ];
      const documents = await init(
        'network-policy',
        'network-policy.yml',
        'netpolLatencyMeasurement-network-policy-perf.json',
        sizes,
      ).finally(enforcer.stop);
      expect(documents.map(({ netpol }) => netpol)).to.have.members(['ingress-0-1', 'ingress-1-1', 'ingress-2-1']);
      for (const { netpol, ready } of documents) expect(ready).to.be.closeTo(enforcer.openedAfter[netpol][0], 300);
    });
  });
});
