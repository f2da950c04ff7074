import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { sinkAt } from '../sink/sink-client.js';
import { eventually } from '../../dev/processes/eventually.js';
import { runnerNamespace, startOperator } from '../tools/operator.js';
import { output, start, temporaryDirectory } from '../../dev/processes/processes.js';
import { copyOfCheckout } from '../../dev/release/source.js';

const QUIETLY = ['--prefer-offline', '--no-audit', '--no-fund'];

/** The files of the checkout as they stand, committed or not, as a git repository of their own. */
async function repositoryOfCheckout() {
  const directory = await copyOfCheckout();
  const git = (...args) =>
    output('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd: directory });
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '--no-verify', '--message=Checkout');
  return directory;
}

/** Both commands fail on a package whose dependency is not the version that it asks for. */
async function expectSoundTree(cwd) {
  expect(await output('npm', ['ls', '--all'], { cwd })).to.include('@dot-i/k8s-operator@');
  const { components } = JSON.parse(await output('npm', ['sbom', '--sbom-format=cyclonedx'], { cwd }));
  const clients = components.filter(({ name }) => name === '@kubernetes/client-node');
  expect([...new Set(clients.map(({ version }) => version))]).to.eql(['1.4.0']);
}

const SOURCES = {
  async tarball() {
    const cwd = await repositoryOfCheckout();
    await output('npm', ['ci', '--include=dev', '--ignore-scripts', ...QUIETLY], { cwd });
    const tarball = (await output('npm', ['pack', '--silent'], { cwd })).trim().split('\n').at(-1);
    await expectSoundTree(cwd);
    return join(cwd, tarball);
  },
  git: async () => `git+${pathToFileURL(await repositoryOfCheckout())}`,
};

describe('the package, installed outside the checkout', () => {
  for (const [source, prepare] of Object.entries(SOURCES)) {
    it(`runs a BurnerJob and an EventSink when it came as ${source}`, async function () {
      this.timeout(600_000);
      const cwd = temporaryDirectory('installed');
      writeFileSync(join(cwd, 'package.json'), '{"name": "user", "version": "1.0.0"}');
      await output('npm', ['install', ...QUIETLY, await prepare()], { cwd });
      const command = (name) => join(cwd, 'node_modules/.bin', name);
      expect(await output(command('kubectl-burner'), ['--help'])).to.include('operator');
      await expectSoundTree(cwd);

      const cluster = await sharedCluster();
      const namespace = await runnerNamespace(cluster, `from-${source}`);
      const kubectl = (...args) => cluster.kubectl([...args, '-n', namespace], { cwd });
      const spawn = (args) => start(command('burner'), args, { cwd });
      const operator = await startOperator(cluster, { spawn });
      try {
        await kubectl('apply', '-f', 'node_modules/burner-operator/deploy/examples/event-sink.yaml');
        await kubectl('apply', '-f', 'node_modules/burner-operator/deploy/argocd/post-sync-gate.yaml');
        await kubectl('wait', 'bj/startup-gate', '--for=condition=Finished', '--timeout=120s');
        const { status } = await cluster.get('bj/startup-gate', '-n', namespace);
        expect(status.phase, JSON.stringify(status.conditions)).to.equal('Succeeded');
        expect(status.jobs[0].measurements[0].samples.measured).to.equal(20);
        const sink = await cluster.get('esink/events', '-n', namespace);
        await eventually(async () => (await sinkAt(sink.status.url).post('a=b')).status === 200);
      } finally {
        await kubectl('delete', 'burner', '--all', '--timeout=120s').finally(() => operator.stop());
      }
    });
  }
});
